// Dynare allows prefilter only where the observables' steady state is zero.
var output inflation;
varexo e u;
parameters rho;
model;
output = rho*output(-1) + e;
inflation = 0.5*inflation(+1) + 0.1*output + u;
end;
shocks; var e = 1; var u = 0.2; end;
varobs output inflation;
estimated_params; rho, 0.6, beta_pdf, 0.5, 0.2; end;
estimation(datafile='gaps.csv', prefilter=1, first_obs=3, nobs=22, presample=2, mode_compute=0);
