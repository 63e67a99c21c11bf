@#include "parts/base.inc"
M_.params(2) = 0.5;
