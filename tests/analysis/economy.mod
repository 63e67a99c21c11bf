// A small New Keynesian economy with what makes analysis hard: a unit root (p), a trend (y),
// a second lag, correlated shocks, a measurement error, and a variable that never moves.
var y (trend='g') pie r g u p dy flat;
varexo e_g e_u e_r;
parameters kappa phi rho_g rho_u rho_r drift target;
kappa = 0.2; phi = 1.5; rho_g = 0.6; rho_u = 0.7; rho_r = 0.5; drift = 0.4; target = 0.5;

model;
y = 0.6*y(+1) + 0.4*y(-1) - 0.5*(r - 1 - pie(+1)) + (g(+1) - drift);
pie - target = 0.99*(pie(+1) - target) + kappa*y + u;
r = rho_r*r(-1) + (1 - rho_r)*(1 + target + phi*(pie - target)) + e_r;
g = drift + rho_g*(g(-1) - drift) + e_g;
u = rho_u*u(-1) - 0.1*u(-2) + e_u;
p = p(-1) + pie - target;
dy = y - y(-1) + g;
flat = 2;
end;

steady_state_model;
y = 0; pie = target; r = 1 + target; g = drift; u = 0; p = 0; dy = drift; flat = 2;
end;

varobs dy pie r;

shocks;
var e_g; stderr 0.5;
var e_u; stderr 0.2;
var e_r; stderr 0.3;
corr e_g, e_r = 0.4;
var dy; stderr 0.25;
end;

shock_groups;
supply = e_g, e_u;
end;
