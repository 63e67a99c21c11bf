// A real business cycle model with news about productivity, for Figure 1.5 of Barbaro (2019).
//
// The thesis does not specify its benchmark, so this one is our own. It has the households of
// chapter 1 and a representative firm with constant returns. News raises the growth of productivity
// from the next quarter on, and fades at the rate at which technology spreads in chapter 1.
// Quantities are divided by the deterministic trend g^t.

var
  Y     $Y$    (units='goods', long_name='Output')
  C     $C$    (units='goods', long_name='Consumption')
  I     $I$    (units='goods', long_name='Investment')
  K     $K$    (units='goods', long_name='Capital')
  L     $L$    (units='time',  long_name='Hours')
  W     $W$    (units='goods', long_name='Wage')
  rk    $r^k$  (units='rate',  long_name='Rental rate of capital')
  TFP   $A$    (units='index', long_name='Total factor productivity')
  news  $n$    (units='rate',  long_name='Growth of productivity next quarter, above trend')
;

varexo e_n $\varepsilon^n$ (long_name='News');

parameters
  beta   $\beta$    (long_name='Discount factor')
  varphi $\varphi$  (long_name='Inverse Frisch elasticity')
  delta  $\delta$   (long_name='Depreciation rate')
  alpha  $\alpha$   (long_name='Share of capital')
  g      $g$        (long_name='Gross growth of the trend')
  rho_n  $\rho_n$   (long_name='Persistence of news')
  L_ss   $L_{ss}$   (long_name='Steady-state hours')
  psi    $\psi$     (long_name='Disutility of work')
;

beta = 0.99;  varphi = 0.25;  delta = 0.025;  alpha = 0.33;  g = 1.0025;  L_ss = 0.33;
rho_n = 0.975;

model;
  [name='labour supply']
  W = psi*L^varphi*C;
  [name='Euler equation']
  1/C = beta/g*(rk(+1) + 1 - delta)/C(+1);
  [name='capital']
  K = (1-delta)*K(-1)/g + I;
  [name='output']
  Y = TFP*(K(-1)/g)^alpha*L^(1-alpha);
  [name='demand for capital']
  rk*K(-1)/g = alpha*Y;
  [name='demand for labour']
  W*L = (1-alpha)*Y;
  [name='resources']
  Y = C + I;
  [name='productivity']
  log(TFP) = log(TFP(-1)) + news(-1);
  [name='news']
  news = rho_n*news(-1) + e_n;
end;

steady_state_model;
  TFP = 1;  news = 0;  L = L_ss;  rk = g/beta - (1-delta);
  K = g*L*(alpha/rk)^(1/(1-alpha));
  Y = rk*K/(g*alpha);
  W = (1-alpha)*Y/L;
  I = (1 - (1-delta)/g)*K;
  C = Y - I;
  psi = W/(L^varphi*C);
end;

shocks;
  var e_n; stderr 0.001;
end;

steady;

stoch_simul(order=1, irf=100, nograph, nofunctions, nomoments) Y C I K L W rk TFP;
