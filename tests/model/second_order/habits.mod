// A growth model with every kind of timing that the second-order solution accepts:
// a lag of two, a lagged shock, a lead of two that enters linearly, and correlated shocks.
var c k a g lam bond U;
varexo e_a e_g;
parameters alpha beta delta gamma h;
alpha = 0.33; beta = 0.98; delta = 0.05; gamma = 3; h = 0.4;

model;
lam = (c - h*c(-2))^(-gamma);
lam = beta*lam(+1)*(alpha*exp(a(+1))*k^(alpha-1) + 1 - delta);
k = exp(a)*k(-1)^alpha + (1-delta)*k(-1) - c - 0.2*steady_state(c)*(exp(g) - 1);
a = 0.9*a(-1) + e_a;
g = 0.5*g(-1) + e_g - 0.3*e_g(-1);
bond = beta^2*lam(+2)/lam*exp(g(+1));
U = (c - h*c(-2))^(1-gamma)/(1-gamma) + beta*U(+1);
end;

steady_state_model;
a = 0; g = 0; bond = beta^2;
k = (alpha/(1/beta - 1 + delta))^(1/(1-alpha));
c = k^alpha - delta*k;
lam = ((1-h)*c)^(-gamma);
U = ((1-h)*c)^(1-gamma)/(1-gamma)/(1-beta);
end;

shocks;
var e_a; stderr 0.02;
var e_g; stderr 0.05;
corr e_a, e_g = 0.4;
end;

// habits.json holds what Dynare gives for stoch_simul(order=2, pruning).
