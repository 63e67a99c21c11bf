// Powers of zero, as in an adjustment cost, and the side that each kink takes.
var x cost;
varexo e;
parameters two one;
two = 2; one = 1;
model;
x = 0.5*x(-1) + e;
cost = (x - x(-1))^two + x^one + x^2.5 + max(x, 0) + 2*min(x, 0) + 4*max(0, x) + 8*abs(x);
end;
stoch_simul(order=1);
