@#include "parts/walk.inc"
varobs level inflation;
estimation(datafile='sample.csv', lik_init=2, mode_compute=0);
