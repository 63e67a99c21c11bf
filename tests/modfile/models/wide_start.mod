@#include "parts/economy.inc"
@#include "parts/priors.inc"
shocks; var output; stderr 0.3; end;
estimation(datafile='sample.csv', lik_init=2, presample=2, mode_compute=0);
