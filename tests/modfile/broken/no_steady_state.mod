var y;
varexo e;
model;
y = exp(y(-1)) + e;
end;
