// steady_state_model.mod without a closed form: psi is a variable, which a target for hours sets.
var c k l a psi;
varexo e;
parameters alpha beta delta;
alpha = 0.33; beta = 0.99; delta = 0.025;
model;
1/c = beta/c(+1)*(alpha*exp(a(+1))*(l(+1)/k)^(1 - alpha) + 1 - delta);
psi*c/(1 - l) = (1 - alpha)*exp(a)*(k(-1)/l)^alpha;
k = exp(a)*k(-1)^alpha*l^(1 - alpha) + (1 - delta)*k(-1) - c;
a = 0.9*a(-1) + e;
[static] l = 1/3;
[dynamic] psi = STEADY_STATE(psi);
end;
initval; c = 0.8; k = 9; l = 0.3; psi = 2; end;
steady(tolf=1e-13);
stoch_simul(order=1);
