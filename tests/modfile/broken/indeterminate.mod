@#include "parts/base.inc"
beta = 1.5;
