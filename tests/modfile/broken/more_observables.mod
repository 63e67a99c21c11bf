@#include "parts/base.inc"
varobs y c;
estimated_params; rho, beta_pdf, 0.5, 0.2; end;
estimation(datafile='parts/data.csv');
