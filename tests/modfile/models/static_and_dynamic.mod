// The dynamic equation has a unit root, and the static one picks the level.
var b c;
varexo e;
model;
[dynamic] b = b(-1) + e;
[static] b = 3;
[name='consumption'] c = 0.5*c(+1) + b^2;
end;
initval; b = 1; c = 1; end;
steady(tolf=1e-13);
stoch_simul(order=1);
