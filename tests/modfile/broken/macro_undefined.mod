@#define sectors = 2
@#if sector > 1
@#endif
