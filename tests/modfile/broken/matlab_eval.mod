@#include "parts/base.inc"
eval('set_param_value(''rho'', 0.5)');
