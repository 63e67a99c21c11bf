// As files were written for Dynare 3.
periods 2000;
var y, c;
varexo e, u;
parameters rho, phi;
rho=.9;phi=.1;
model(linear);
y=rho*y(-1)+e;
c=phi*c(1)+y+u;
end;
initval;y=0;c=0;e=0;u=0;end;
steady(solve_algo=2);
check;
Sigma_e = [0.04 (phi*0.1);
                0.09];
stoch_simul(order=1,irf=10,nomoments) y, c;
