var y;
/* varexo e;
model; y = 0; end;
