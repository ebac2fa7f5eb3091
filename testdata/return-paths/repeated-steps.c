// A test that the path passes in several rounds is shown once for each outcome.
void output(int value);

int count(int limit) {
    for (int i = 0; i < 3; i++) output(i);
    if (limit > 5) return 1;
}

// expected stderr:
// warning[missing-return]: `count` can reach its end without returning a value
//  --> testdata/return-paths/repeated-steps.c:7:1
//   |
// 5 |     for (int i = 0; i < 3; i++) output(i);
//   |                     ----- (1) when this is false
// 6 |     if (limit > 5) return 1;
//   |         --------- (2) when this is false
// 7 | }
//   | ^
//   |
//   = help: add a `return` here

