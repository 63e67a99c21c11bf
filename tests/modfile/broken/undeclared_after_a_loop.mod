@#for i in 1:5
var y_@{i};
@#endfor
model;
y_1 = y1;
end;
