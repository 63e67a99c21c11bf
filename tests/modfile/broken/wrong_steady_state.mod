@#include "parts/base.inc"
steady_state_model; y = 0; c = 1; end;
