@#include "parts/base.inc"
middle = mean([1 -0.5, 1]);
rho = middle;
