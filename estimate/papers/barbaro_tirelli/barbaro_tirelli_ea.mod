// Barbaro and Tirelli (2021), the EA model: all firms choose capital after the shocks.

@#define FIRMS = "EA"
@#include "barbaro_tirelli.mod"
