// Third and fourth parameters, and a scale for Dynare's sampler after them.
@#include "parts/economy.inc"
estimated_params;
kappa, 0.12, gamma_pdf, 0.1, 0.05, 0.02;
phi, 1.7, beta_pdf, 1.6, 0.25, 1, 3, 0.3;
rho_g, 0.7, normal_pdf, 0.5, 0.4, 0, 0.95;
rho_u, 0.3, uniform_pdf, , , -0.5, 0.9;
rho_r, 0.5, beta_pdf, 0.4, 0.1, , 0.8;
pibar, 0.45, inv_gamma2_pdf, 0.5, 0.3, 0.1;
stderr e_g, 0.25, inv_gamma_pdf, 0.3, 0.2, 0.05;
stderr e_u, 0.22, gamma_pdf, 0.2, 0.1, , , 0.5;
end;
estimation(datafile='sample.csv', mode_compute=0);
