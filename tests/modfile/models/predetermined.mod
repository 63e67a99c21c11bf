// Capital is dated at the start of the period. The steady state is found from guesses.
var c k a;
varexo e;
parameters alpha beta delta;
predetermined_variables k;
alpha = 0.33; beta = 0.99; delta = 0.025;
model;
# output = exp(a)*k^alpha;
# gross_return = alpha*exp(a(+1))*k(+1)^(alpha - 1) + 1 - delta;
1/c = beta*gross_return/c(+1);
k(+1) = output + (1 - delta)*k - c;
a = 0.9*a(-1) + e;
end;
initval; k = 25; c = k^alpha - delta*k; end;
steady(tolf=1e-13);
shocks; var e; stderr 0.01; end;
stoch_simul(order=1);
