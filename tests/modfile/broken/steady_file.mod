@#include "parts/base.inc"
