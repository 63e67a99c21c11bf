external_function(name=utility);
@#include "parts/base.inc"
