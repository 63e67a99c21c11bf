// The least that a model can be: one random walk, one parameter, and no long names.
var x;
varexo e;

model(linear);
  x = x(-1) + e;
end;

shocks;
  var e; stderr 1;
end;

estimated_params;
  stderr e, inv_gamma_pdf, 1, 2;
end;

varobs x;
