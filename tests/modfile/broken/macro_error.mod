@#ifndef variant
@#error "choose a variant"
@#endif
