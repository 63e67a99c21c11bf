@#include "parts/base.inc"
for value = 0.1:0.1:0.9
    set_param_value('rho', value);
    stoch_simul(order=1);
end
