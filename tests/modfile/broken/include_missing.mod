@#include "absent.inc"
