#ifdef ANYTHING
#else

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/preprocess/unclosed.c:1:1: error: this conditional has no `#endif` [preprocessor]

