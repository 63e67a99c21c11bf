// Dynare takes logs of the data.
@#include "parts/levels.inc"
observation_trends; output (0.001); end;
estimation(datafile='sample.csv', loglinear, mode_compute=0);
