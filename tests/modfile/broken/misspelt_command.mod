@#include "parts/base.inc"
stoch_simull(order=1);
