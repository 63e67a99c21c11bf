@#include "parts/economy.inc"
@#include "parts/priors.inc"
observation_trends; output (pibar/20); rate (-0.01); end;
estimation(datafile='sample.csv', first_obs=4, mode_compute=0);
