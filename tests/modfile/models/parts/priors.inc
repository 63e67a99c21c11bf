estimated_params;
kappa, 0.15, gamma_pdf, 0.1, 0.05;
pibar, 0.4, normal_pdf, 0.5, 0.2;
stderr e_g, 0.35, inv_gamma_pdf, 0.3, 2;
end;
