// Keywords in any case. Names keep theirs.
VAR y Y;
VarExo e;
PARAMETERS rho RHO;
rho = 0.5; RHO = SQRT(0.81);
MODEL;
LOG(y) = rho*Log(y(-1)) + e;
Y = RHO*Y(-1) + EXP(y - STEADY_STATE(y));
END;
INITVAL; y = 1; Y = 9; End;
SHOCKS; VAR e; STDERR 0.1; END;
STEADY;
STOCH_SIMUL(ORDER=1, IRF=5, NOGRAPH);
