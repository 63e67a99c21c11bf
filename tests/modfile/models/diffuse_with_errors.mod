// Without kalman_algo=4, Dynare 5.3 differs from its own value for these errors written as shocks.
@#include "parts/walk.inc"
varobs level twin inflation;
shocks; var level = 0.1; var twin = 0.2; corr level, twin = 0.4; end;
estimation(datafile='sample.csv', diffuse_filter, kalman_algo=4, mode_compute=0);
