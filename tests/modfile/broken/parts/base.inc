var y c;
varexo e;
parameters beta rho;
beta = 0.99; rho = 0.9;
model;
y = rho*y(-1) + e;
c = beta*c(+1) + y;
end;
shocks; var e = 1; end;
