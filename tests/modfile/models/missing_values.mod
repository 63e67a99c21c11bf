@#include "parts/economy.inc"
@#include "parts/priors.inc"
estimation(datafile='gaps.csv', mode_compute=0);
