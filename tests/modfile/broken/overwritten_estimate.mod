@#include "parts/base.inc"
steady_state_model; rho = 0.5; end;
varobs y;
estimated_params; rho, beta_pdf, 0.5, 0.2; end;
estimation(datafile='parts/data.csv');
