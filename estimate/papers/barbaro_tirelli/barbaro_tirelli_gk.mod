// A benchmark after Gertler and Karadi (2011), for Barbaro and Tirelli (2021). It is OUR OWN, since the
// paper writes none down: one firm with constant returns, the paper's parameters, and no variable
// utilisation of capital.

@#define FIRMS = "GK"
@#include "barbaro_tirelli.mod"
