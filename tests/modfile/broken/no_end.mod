var y;
varexo e;
model;
y = e;
