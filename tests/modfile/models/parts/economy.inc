// A small New Keynesian model, which the files on estimation share.
var y pi r g u output inflation rate;
varexo e_g e_u e_r;
parameters kappa phi rho_g rho_u rho_r pibar;
kappa = 0.1; phi = 1.5; rho_g = 0.8; rho_u = 0.4; rho_r = 0.6; pibar = 0.5;
model(linear);
y = y(+1) - (r - pi(+1)) + g;
pi = 0.99*pi(+1) + kappa*y + u;
r = rho_r*r(-1) + (1 - rho_r)*phi*pi + e_r;
g = rho_g*g(-1) + e_g;
u = rho_u*u(-1) + e_u;
output = 10 + y;
inflation = 3 + pibar + pi;
rate = 4 + pibar + r;
end;
shocks; var e_g = 0.09; var e_u = 0.04; var e_r = 0.01; end;
varobs rate output inflation;
