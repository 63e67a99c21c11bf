// The steady state stays in the measurement equation, whatever this option says.
@#include "parts/economy.inc"
@#include "parts/priors.inc"
estimation(datafile='sample.csv', noconstant, mode_compute=0);
