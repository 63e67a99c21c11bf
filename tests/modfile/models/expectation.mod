// Sticky information.
var m p news;
varexo e;
model;
m = 0.2 + 0.8*m(-1) + e;
p = 0.5*m + 0.3*EXPECTATION(-1)(m + 0.2*p(+1)) + 0.2*EXPECTATION(-3)(m^2);
news = p - EXPECTATION(-1)(p) + EXPECTATION(0)(m(+1));
end;
initval; m = 1; p = 1/0.94; news = 1; end;
stoch_simul(order=1);
