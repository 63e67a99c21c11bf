@#include "parts/economy.inc"
@#include "parts/priors.inc"
estimation(datafile='sample.csv', first_obs=5, nobs=20, presample=3, mode_compute=0);
