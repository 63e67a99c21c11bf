@#include "parts/base.inc"
varobs y;
estimated_params; rho, beta_pdf, 0.5, 0.6; end;
estimation(datafile='parts/data.csv');
