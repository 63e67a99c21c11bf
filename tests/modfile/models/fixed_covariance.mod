// A covariance stays as stated while other standard deviations are estimated.
@#include "parts/economy.inc"
@#include "parts/priors.inc"
shocks; var e_u, e_r = 0.005; end;
estimation(datafile='sample.csv', mode_compute=0);
