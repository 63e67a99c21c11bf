var y_1 y_2;
varexo e_1;
parameters rho;
model;
@#for i in 1:2
@#include "parts/equation.inc"
@#endfor
end;
