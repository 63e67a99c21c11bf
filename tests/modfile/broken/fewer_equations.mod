var y c;
varexo e;
model;
y = e;
end;
