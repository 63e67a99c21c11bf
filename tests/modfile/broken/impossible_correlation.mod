@#include "parts/base.inc"
varexo u;
shocks; var u = 1; var e, u = 2; end;
