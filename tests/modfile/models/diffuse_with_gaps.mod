@#include "parts/walk.inc"
varobs inflation level;
shocks; var level; stderr 0.2; end;
estimation(datafile='gaps.csv', diffuse_filter, kalman_algo=4, presample=3, mode_compute=0);
