// A line of a model block.
y_@{i} = rho*y_@{i}(-1) + e_@{i};
