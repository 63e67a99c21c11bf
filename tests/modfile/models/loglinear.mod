var y c;
varexo e;
model;
y = 2*y(-1)^0.5*exp(e);
c = 0.5*c(+1) + y(-2);
end;
steady_state_model; y = 4; c = 8; end;
shocks; var e = 0.01; end;
stoch_simul(order=1, loglinear);
