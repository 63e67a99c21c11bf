var y;
varexo e;
model;
y = e;
y = 0.5*y(-1);
end;
