@#include "parts/base.inc"
perfect_foresight_setup(periods=100);
