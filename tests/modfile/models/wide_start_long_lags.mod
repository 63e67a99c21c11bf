// The start is wide over the auxiliary variables too, so ours must be Dynare's.
var output rate;
varexo e u;
parameters rho;
model;
output = 5 + rho*output(-1) + (0.5 - rho)*output(-3) + e + 0.4*e(-2);
rate = 0.2*output(+2) + 0.25*EXPECTATION(-2)(output) + u;
end;
steady_state_model; output = 10; rate = 4.5; end;
shocks; var e = 1; var u = 0.2; end;
varobs output rate;
estimated_params; rho, 0.3, beta_pdf, 0.5, 0.2; end;
estimation(datafile='sample.csv', lik_init=2, mode_compute=0);
