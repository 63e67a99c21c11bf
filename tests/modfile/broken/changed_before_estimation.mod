@#include "parts/base.inc"
stoch_simul(order=1);
beta = 0.9;
varobs y;
estimated_params; rho, beta_pdf, 0.5, 0.2; end;
estimation(datafile='parts/data.csv');
