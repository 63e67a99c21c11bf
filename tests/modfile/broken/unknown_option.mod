@#include "parts/base.inc"
stoch_simul(ordre=1);
