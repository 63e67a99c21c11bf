// Starts and bounds in blocks of their own. Bounds do not rescale a prior.
@#include "parts/economy.inc"
width = 0.05;
estimated_params;
kappa, gamma_pdf, 2*width, width;
phi, normal_pdf, 1.2, 0.5;
rho_g, beta_pdf, 0.5, 0.2;
stderr e_g, inv_gamma_pdf, 0.5, 2;
stderr e_u, inv_gamma_pdf, 0.5, 2;
end;
estimated_params_init(use_calibration);
kappa, 0.2;
stderr e_u, 1/4;
end;
estimated_params_bounds;
phi, 1.1, 1.6;
stderr e_g, 0.2, 0.4;
end;
estimation(datafile='sample.csv', mode_compute=0);
