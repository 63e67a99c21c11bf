// Scalar assignments are followed, printing is passed over, and the first stoch_simul counts.
close all
var y z;
varexo e;
parameters rho a b c d;
half_life = 4
scale = 2; offset = scale^-1 + pi;
table = [0.1 0.2; 0.3, 0.4];
settings.weight = 3;
rho = 0.5^(1/half_life);
a = offset;
b = 0;
if half_life > 5
    set_param_value('b', 1);
elseif scale == 2 && ~(offset < 0)
    set_param_value('b', table(2, 1) + ...
        settings.weight);
else
    set_param_value('b', 2);
end
middle = mean([rho, a, 1]) + sum([1, 2]);
c = middle;
load parts/saved
stored = load('parts/saved.mat');
from_file = slope*stored.loadings(2);
d = from_file;
unused = rand(3)*eye(3);
fprintf('rho is %g; d is %g\n', rho, d);
verbatim;
disp('more MATLAB');
end;
model;
y = a + rho*y(-1) + b*e;
z = c*y + d*y(-1);
end;
shocks; var e; stderr scale; end;
stoch_simul(order=1);
rho = 0.1;
stoch_simul(order=1);
plot(oo_.irfs.y_e);
