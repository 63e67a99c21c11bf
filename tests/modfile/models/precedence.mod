// Operators, in the model and in a parameter's formula.
var x p1 p2 p3 p4 p5 p6;
varexo e;
parameters a b c;
a = -2^2 + 2^-1*3 - 8/4/2;
b = (1 < 2 == 1) + (3 - 1 - 1 >= 1)*2 + (2 != 2);
c = 1.5e-1 + .5E1 + 2.;
model;
x = 1 + 0.5*x(-1) + e;
p1 = -x^2 + a;
p2 = x^-2*3 + b;
p3 = 1/x/3*x(-1) - -x + +c;
p4 = (x > 1)*x + (x <= 1)*5 + (x + 1 < 2*x == 1);
p5 = (x^2)^3 - x^(2^0.5) - x - 1;
p6 - x*-x(1);
end;
initval; x = 2; end;
stoch_simul(order=1);
