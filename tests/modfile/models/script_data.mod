// The data are a MATLAB script, named without its extension.
@#include "parts/economy.inc"
@#include "parts/priors.inc"
estimation(datafile=quarters, mode_compute=0, mh_replic=0, mh_jscale=0.3, optim=('MaxIter', 10)) y;
