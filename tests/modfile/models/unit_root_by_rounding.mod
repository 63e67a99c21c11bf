// Any debt is a steady state, since beta*(1 + r) is one but for rounding. initval picks the level.
var c debt y ratio;
varexo e;
parameters beta r;
beta = 0.995; r = (1 - beta)/beta;
model;
c^-2 = beta*(1 + r)*c(+1)^-2;
debt = (1 + r)*debt(-1) + c - y;
log(y) = 0.5*log(y(-1)) + e;
ratio = debt/y;
end;
initval; y = 1; debt = 3; c = y - r*debt; ratio = 3; end;
stoch_simul(order=1);
