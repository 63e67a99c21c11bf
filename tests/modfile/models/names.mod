// Keywords and constants of Python, SymPy and MATLAB are just names.
var pi E I lambda N S oo zoo def None;
varexo eps e;
parameters gamma beta is from import;
gamma = 0.5; beta = 0.99; is = 0.1; from = 2; import = gamma*beta;
model;
pi = beta*pi(+1) + is*E;
E = E(+1) - (I - pi(+1))/from + lambda;
I = (1 + gamma)*pi + e;
lambda = import*lambda(-1) + eps;
N = exp(E) + pi; S = N*I; oo = S + 1; zoo = oo^2; def = zoo(-1); None = def + N;
end;
initval; N = 1; oo = 1; zoo = 1; def = 1; None = 2; end;
stoch_simul(order=1);
