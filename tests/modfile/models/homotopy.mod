// The model ends at the homotopy's last values.
var y;
varexo e;
parameters level;
level = 1;
model;
y = level*y(-1)^0.5*exp(e);
end;
initval; y = 1; end;
homotopy_setup; level, 1.5; end;
steady(homotopy_mode=1, homotopy_steps=10, tolf=1e-13);
stoch_simul(order=1);
