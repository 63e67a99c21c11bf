@#include "parts/economy.inc"
estimated_params;
phi, 1.7, weibull_pdf, 1.6, 0.25, 1;
end;
estimation(datafile='sample.csv', mode_compute=0);
