@#include "parts/base.inc"
occbin_constraints; name 'floor'; bind y < 0; end;
