var y;
parameters y;
