var y;
varexo e;
parameters beta;
model;
y = 0.5*y(-1)
    + cbeta*y(+1) + e;
end;
