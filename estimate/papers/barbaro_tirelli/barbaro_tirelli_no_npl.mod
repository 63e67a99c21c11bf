// Barbaro and Tirelli (2021), the No_NPL model: banks never forbear.

@#define FIRMS = "No_NPL"
@#include "barbaro_tirelli.mod"
