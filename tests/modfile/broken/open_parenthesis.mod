var y;
varexo e;
model;
y = 0.9*(y(-1)
    + e;
end;
