// `t` is dead where the arms meet, and so gets no parameter there.
int f(int a) {
    int t = 0;
    if (a < 0) { t = 0 - a; a = t; }
    return a;
}

int main() { return f(1); }

// args: --no-ssa --passes=mem2reg --trace=mem2reg --function=f
