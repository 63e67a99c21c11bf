var y gap share;
varexo e;
model;
y = 2 + 0.6*y(-1) + e;
gap = log(y/STEADY_STATE(y));
share = y(+1)/steady_state(y^2 + y(-1)) + gap;
end;
initval; y = 5; share = 1/6; end;
stoch_simul(order=1);
