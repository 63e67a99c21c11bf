// The file names its parameters, in another order than ours.
@#include "parts/economy.inc"
@#include "parts/priors.inc"
estimation(datafile='sample.csv', mode_file='parts/named_mode', mode_compute=0);
