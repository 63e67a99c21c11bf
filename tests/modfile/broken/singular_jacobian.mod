var y c i;
varexo e;
model;
y = 0.9*y(-1) + e;
[name='resources'] y = c + i;
[name='saving'] 2*i = 2*(y - c);
end;
