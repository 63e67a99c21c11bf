// Two observables share one unit root.
@#include "parts/walk.inc"
varobs level twin inflation;
observation_trends; level (drift); twin (2*drift); end;
estimation(datafile='sample.csv', diffuse_filter, mode_compute=0);
