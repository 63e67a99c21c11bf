// The data see only the square of b, so the posterior has a peak at each sign. The prior of rho
// reaches beyond 1, where there is no stable solution, and `idle` enters nothing that is observed.
var x z;
varexo e;
parameters b rho idle;
b = 1;
rho = 0.9;
idle = 0.5;

model(linear);
  x = rho * x(-1) + b * e;
  z = idle * x;
end;

shocks;
  var e; stderr 1;
end;

estimated_params;
  b, normal_pdf, 0, 1;
  rho, normal_pdf, 0.9, 0.2;
  idle, beta_pdf, 0.5, 0.2;
end;

varobs x;
