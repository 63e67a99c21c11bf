// A random walk, and a price level. Both stay at their values in initval.
var a p pi;
varexo e u;
model;
a = a(-1) + e;
pi = 0.5*pi(+1) + 0.1*(a - a(-1)) + u;
log(p) = log(p(-1)) + pi;
end;
initval; a = 2; p = 3; end;
stoch_simul(order=1);
