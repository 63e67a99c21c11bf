// Every shape by its mean and standard deviation. Without a start, Dynare takes the mean.
@#include "parts/economy.inc"
estimated_params;
kappa, 0.12, gamma_pdf, 0.1, 0.05;
phi, NORMAL_PDF, 1.6, 0.25;
rho_g, 0.7, 0.01, 0.99, beta_pdf, 0.5, 0.2;
rho_u, 0.3, uniform_pdf, 0.5, 0.2;
rho_r, 0.5, weibull_pdf, 0.6, 0.1;
pibar, 0.45, inv_gamma2_pdf, 0.5, 0.3;
stderr e_g, 0.25, inv_gamma_pdf, 0.3, inf;
stderr e_u, 0.22, inv_gamma1_pdf, 0.2, 0.1;
stderr e_r, 0.15, inv_gamma2_pdf, 0.1, Inf;
end;
estimation(datafile='sample.csv', mode_compute=0);
