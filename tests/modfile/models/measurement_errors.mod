// Measurement errors and correlations, some calibrated and some estimated.
@#include "parts/economy.inc"
shocks;
var output; stderr 0.3;
var rate = 0.02;
corr output, rate = 0.3;
corr e_u, e_r = -0.2;
end;
estimated_params;
stderr inflation, 0.2, inv_gamma_pdf, 0.1, 2;
stderr output, 0.25, inv_gamma_pdf, 0.1, 2;
stderr e_u, 0.3, inv_gamma_pdf, 0.1, 2;
corr inflation, output, -0.25, normal_pdf, 0, 0.3;
corr e_u, e_g, 0.4, beta_pdf, 0, 0.3, -1, 1;
end;
estimation(datafile='sample.csv', mode_compute=0);
