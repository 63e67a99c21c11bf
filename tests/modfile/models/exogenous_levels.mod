// initval gives a shock, and a deterministic variable, a level other than zero.
var y;
varexo g;
varexo_det tax;
model;
y = 0.3*y(-1) + 0.2*y(+1) + (1 - tax)*g^2;
end;
initval; g = 3; tax = 0.25; y = 13.5; end;
shocks; var g = 0.01; end;
stoch_simul(order=1);
