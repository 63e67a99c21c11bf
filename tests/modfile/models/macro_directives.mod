// Loops, conditions, continuation lines and includes.
@#define countries = ["home", "abroad"]
@#define weights = [0.7, \\
                    0.3]
@#ifndef persistence
  @#define persistence = 0.8
@#endif
@#includepath "parts"

var world
@#for country in countries
  y_@{country}
@#endfor
;
varexo
@#for country in countries
  e_@{country}
@#endfor
;
model;
@#for i in 1:length(countries)
  @#define country = countries[i]
  @#include "country.inc"
@#endfor
world = 0
@#for (country, weight) in [(countries[i], weights[i]) for i in 1:2]
  @#if weight > 0.9
    + 100
  @#elseif country == "home" && !defined(absent)
    + @{weight}*y_@{country}
  @#else
    - @{weight}*y_@{country}(-1)
  @#endif
@#endfor
@#ifdef absent
  @#error "not reached"
@#endif
;
end;
stoch_simul(order=1);
