@#include "parts/base.inc"
rho = 1.5;
