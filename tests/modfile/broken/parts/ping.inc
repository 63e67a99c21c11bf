@#include "parts/pong.inc"
