y_@{country} = @{i} + @{persistence/i}*y_@{country}(-1) + e_@{country};
