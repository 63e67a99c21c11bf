var y;
varexo e;
parameters level rho;
model;
y = level*y(-1)^rho*exp(e);
end;
load_params_and_steady_state('parts/levels.txt');
stoch_simul(order=1);
