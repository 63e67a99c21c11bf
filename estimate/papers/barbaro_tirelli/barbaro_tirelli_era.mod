// Barbaro and Tirelli (2021), the ERA model: capital is resold after the shocks.
// The paper gives only this model's steady state; the dates of its equations are ours.

@#define FIRMS = "ERA"
@#include "barbaro_tirelli.mod"
