/* A block comment; with a semicolon,
   // a line comment inside, and an apostrophe's mark */
var y $y_t$ (long_name='Output; 100% of it // really'), // a comment
    c ${\hat c}$ (long_name='Consumption');             % another; it's MATLAB's
varexo e $\varepsilon$ (long_name='Technology');
parameters rho $\rho$ (long_name='Persistence');
rho = /* 0.1 */ 0.9;  % rho = 0.2;
// rho = 0.3;
model;
[name='Law of motion; y']
y = rho*y(-1) % + 5
    + e;      // end;
c = y /* * 3 */ / 2;
end;
shocks; var e = 0.04; /* var e = 1; */ end;
stoch_simul(order=1, irf=8) c;
