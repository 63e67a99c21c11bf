// Every function of the model block, with its derivative.
var x f1 f2 f3 f4 f5 f6 f7 f8 f9 f10 f11;
varexo e;
model;
x = 0.2 + 0.5*x(-1) + e;
f1 = exp(x) + log(x) + 2*ln(x) + log10(x);
f2 = sqrt(x) + cbrt(x) + 2*cbrt(x + 3);
f3 = sin(x) + 2*cos(x) + 3*tan(x);
f4 = asin(x) + 2*acos(x) + 3*atan(x);
f5 = abs(x - 1) + 3*abs(x) + sign(x - 1)*x;
f6 = max(x, 0.1) + 2*max(x^2, 1) + 4*min(x, x(-1)^2);
f7 = normcdf(x) + normcdf(1, x, 2*x);
f8 = normpdf(x) + normpdf(1, x, 2*x);
f9 = erf(x);
f10 = x^x + 2^x;
f11 = diff(x) + diff(log(x(-1)));
end;
initval; x = 0.4; end;
stoch_simul(order=1);
