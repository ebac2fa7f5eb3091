float x = 3;
while (x > 0.5) {
    print(1 / x);
    x = x / 2;
}
print(1 / x);
float zero = 2.5 - 2.5;
print(1 / zero);

// args: --passes=div-by-zero --warn=maybe-div-by-zero --format=short
// expected stderr:
// testdata/div-by-zero/floats.ml:6:11: warning: possible division by zero: `x` may be 0 [maybe-div-by-zero]
// testdata/div-by-zero/floats.ml:6:11: note: divide only after a test that rules out zero
// testdata/div-by-zero/floats.ml:8:11: warning: division by zero: `zero` is 0 [div-by-zero]
// testdata/div-by-zero/floats.ml:7:7: note: `zero` is 0 here

