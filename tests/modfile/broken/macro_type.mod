@#define x = "a" + 1
