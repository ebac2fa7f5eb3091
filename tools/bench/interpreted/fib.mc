// A Fibonacci number, by double recursion.
integer fib(integer n) {
    if (n < 2) return n;
    return fib(n - 1) + fib(n - 2);
}

integer main() {
    printf("%d\n", fib(32));
    return 0;
}
