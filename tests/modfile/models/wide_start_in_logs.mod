// Under loglinear, the auxiliary variables for long lags are in logs too.
var output;
varexo e;
parameters rho;
model;
output = 5 + rho*output(-1) + (0.5 - rho)*output(-3) + e;
end;
steady_state_model; output = 10; end;
shocks; var e = 1; end;
varobs output;
estimated_params; rho, 0.3, beta_pdf, 0.5, 0.2; end;
estimation(datafile='sample.csv', lik_init=2, loglinear, mode_compute=0);
