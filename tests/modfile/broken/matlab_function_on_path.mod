@#include "parts/base.inc"
addpath(genpath('parts'));
unused = calibrate();
