// In C89 only braces make a scope.
// flags: -std=gnu89
// ignore: constant-condition, unreachable
// exit: 23
enum { A = 1, B = 1 };
int main(void) {
    if (sizeof(enum { A = 2 })) (void) sizeof(enum { B = 3 });
    return A * 10 + B;
}
