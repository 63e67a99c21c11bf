var y;
model; y = 2^y^2; end;
