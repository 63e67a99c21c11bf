@#include "parts/ping.inc"
