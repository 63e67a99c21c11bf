// Dynare removes the declared trend.
parameters alpha beta mean_g;
var g;
trend_var(growth_factor=g) A;
var(deflator=A) c k;
varexo e;
alpha = 0.3; beta = 0.98; mean_g = 1.01;
model;
c + k = k(-1)^alpha*A^(1 - alpha);
1/c = beta*alpha*k^(alpha - 1)*A(+1)^(1 - alpha)/c(+1);
log(g/mean_g) = 0.5*log(g(-1)/mean_g) + e;
end;
steady_state_model;
g = mean_g;
k = (alpha*beta/g^alpha)^(1/(1 - alpha));
c = (k/g)^alpha - k;
end;
stoch_simul(order=1);
