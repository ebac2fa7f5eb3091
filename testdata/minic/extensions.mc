// `else if`, `%`, recursion and calls as statements.
int gcd(int a, int b) {
    if (b == 0) { print(a); return a; } else if (b < 0) { return gcd(a, -b); }
    return gcd(b, a % b);
}
int main() {
    gcd(12, -18);
    return 0;
}

// args: --run --passes= -w --format=short --extensions
// expected stdout: 6
