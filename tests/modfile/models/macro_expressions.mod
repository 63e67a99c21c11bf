// Each macro expression becomes the steady state of a variable.
@#define A = [1, 2, 3, 4]
@#define B = 3:6
@#define word = "dynare"
@#define hypot(x, y) = sqrt(x^2 + y^2)
@#define values = [ \\
  1 + 2*3 - 4/8, -2^2, 2^-1, hypot(3, 4), mod(7, 3), mod(-7, 3), round(2.5), round(-2.5), \\
  floor(-1.5), ceil(1.2), trunc(-1.7), sign(-3), max(1, 2), min(1, 2), cbrt(27), log10(1000), \\
  ln(2), exp(1), erf(0.3), erfc(0.3), gamma(4.5), lgamma(4.5), normpdf(0.5), normcdf(0.5), \\
  sum(A + B), sum(A - B), sum(A | B), sum(A & B), length(A*B), length(A^2), sum(A[2:3]), \\
  sum(10:-3:1), sum(0:0.25:1), length(4:1), sum([x^2 for x in A when x != 3]), \\
  sum([x in B when mod(x, 2) == 0]), length(word + "5"), (real) "2.5", (real) (3 in A), \\
  (real) (word[2:3] == "yn"), (real) ("a" < "b" || false), (real) isempty([]), \\
  (real) isarray(A), (real) isstring(A), (real) istuple((1, 2)), length((string) 1.25), 1/3]
var
@#for i in 1:length(values)
  x@{i}
@#endfor
  y;
varexo e;
model;
@#for i in 1:length(values)
  x@{i} = @{values[i]};
@#endfor
  y = 0.5*y(-1) + e;
end;
stoch_simul(order=1);
