// Long leads and lags, on shocks too.
var a y p q;
varexo e news u;
model;
log(a) = 0.5*log(a(-1)) + 0.2*log(a(-5)) + e - 0.4*e(-1) + news(-4);
y = 0.3*y(+1) + 0.2*y(3)*a(+2) + a(0) + u(+1) + u(+2);
p = 0.4*p(+4) + 0.1*p(-3) + log(y(-2)/y(+2)) + u;
q = exp(news(-2) + e(+1))*a(-7);
end;
initval; a = 1; y = 2; q = 1; end;
stoch_simul(order=1);
