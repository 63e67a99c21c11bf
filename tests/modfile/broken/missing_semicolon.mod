var y c;
varexo e;
model;
y = 0.9*y(-1) + e
c = y;
end;
