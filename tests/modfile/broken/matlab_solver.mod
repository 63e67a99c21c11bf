@#include "parts/base.inc"
root = fzero(@(x) x^2 - 0.5, 1);
rho = root;
