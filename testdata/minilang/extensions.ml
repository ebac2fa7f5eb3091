// `<=`, `>=`, `for`, `do`, and functions that recurse and see the globals above them.
int calls = 0;
function int factorial(int n) {
    calls = calls + 1;
    if (n <= 1) return 1;
    return n * factorial(n - 1);
}
for (int i = 3; i >= 2; i = i - 1) print(factorial(i));
int i = 0;
for (; i < 1;) i = i + 1;
do { factorial(1); } while (false);
print(calls);

// args: --run --passes= -w --format=short --extensions
// expected stdout:
// 6
// 2
// 6

