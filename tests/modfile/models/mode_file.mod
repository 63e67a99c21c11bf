// The start comes from the file, in which standard deviations stand first.
@#include "parts/economy.inc"
@#include "parts/priors.inc"
estimation(datafile='sample.csv', mode_file='parts/plain_mode', mode_compute=0);
