@#include "parts/levels.inc"
estimation(datafile='sample.csv', loglinear, logdata, mode_compute=0);
