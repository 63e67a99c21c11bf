// A level with a stochastic trend and a drift, and a second series that shares the trend.
var trend cycle level twin inflation;
varexo e_trend e_cycle e_twin e_pi;
parameters rho drift;
rho = 0.7; drift = 0.1;
model(linear);
trend = trend(-1) + e_trend;
cycle = rho*cycle(-1) - 0.1*cycle(-2) + e_cycle;
level = trend + cycle;
twin = 2*trend + e_twin;
inflation = 3.5 + 0.3*cycle(-1) + e_pi;
end;
steady_state_model; inflation = 3.5; end;
shocks; var e_trend = 0.09; var e_cycle = 0.25; var e_twin = 1; var e_pi = 0.2; end;
estimated_params;
rho, 0.6, beta_pdf, 0.5, 0.2;
drift, 0.12, normal_pdf, 0.1, 0.1;
stderr e_trend, 0.4, inv_gamma_pdf, 0.3, 2;
end;
