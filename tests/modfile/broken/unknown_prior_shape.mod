@#include "parts/base.inc"
estimated_params; rho, betta_pdf, 0.5, 0.2; end;
