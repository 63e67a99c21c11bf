// Two unit roots in one observable.
var level slope;
varexo e u;
model(linear);
level = level(-1) + slope(-1) + e;
slope = slope(-1) + u;
end;
shocks; var u = 0.01; end;
varobs level;
estimated_params; stderr e, 0.6, inv_gamma_pdf, 0.5, 2; end;
estimation(datafile='sample.csv', diffuse_filter, mode_compute=0);
