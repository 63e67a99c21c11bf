@#include "parts/base.inc"
varobs y;
estimated_params; rho, beta_pdf, 0.5, 0.2; end;
estimation(datafile=absent);
