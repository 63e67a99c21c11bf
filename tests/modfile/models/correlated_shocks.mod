// Each way to state a covariance. A later block amends an earlier one.
var x y z w;
varexo a b c d;
parameters s;
s = 0.2;
model;
x = 0.5*x(-1) + a; y = x + b; z = y(-1) + c; w = d;
end;
shocks; var d = 7; var a, d = 1; var a = 1; end;
shocks(overwrite);
corr a, b = -0.4;
var a; stderr s;
var b = s^2/4;
var c; stderr 2*s;
var c, a = 0.01;
end;
shocks; var b = 0.09; end;
stoch_simul(order=1);
