// The three-equation New Keynesian model, with a demand and a cost-push shock.
// A sixth of the prior lies where the rule is too passive for a unique equilibrium.
var y pi r d u;
varexo e_d e_u;
parameters beta kappa phi rho;
beta = 0.99; kappa = 0.3; phi = 1.5; rho = 0.6;

model(linear);
  y = y(+1) - (r - pi(+1)) + d;
  pi = beta * pi(+1) + kappa * y + u;
  r = phi * pi;
  d = rho * d(-1) + e_d;
  u = 0.5 * u(-1) + e_u;
end;

shocks;
  var e_d; stderr 1;
  var e_u; stderr 0.5;
end;

varobs y pi;

estimated_params;
  kappa, gamma_pdf, 0.3, 0.15;
  phi, normal_pdf, 1.5, 0.5;
  rho, beta_pdf, 0.6, 0.2;
  stderr e_d, gamma_pdf, 1, 0.5;
  stderr e_u, gamma_pdf, 0.5, 0.25;
end;
