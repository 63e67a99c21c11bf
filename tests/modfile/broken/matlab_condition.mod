@#include "parts/base.inc"
if exist('results.mat', 'file')
    shocks; var e = 2; end;
end
