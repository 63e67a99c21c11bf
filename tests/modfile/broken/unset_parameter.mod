var y;
varexo e;
parameters rho;
model;
y = rho*y(-1) + e;
end;
