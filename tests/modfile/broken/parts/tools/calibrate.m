function x = calibrate()
set_param_value('rho', 0.5); x = 1;
