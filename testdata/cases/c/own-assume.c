// No finding that calls code useless rests on what `assume` is taken to mean in proofs.
void assume(int);
int seen;
int f(int x) {
    seen = 1;
    assume(x > 0);
    seen = 2;
    if (x <= 0) return 0;
    return 1;
}
