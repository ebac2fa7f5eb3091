int *leak(int n) {
    int local[n];
    local[0] = 1;
    return local;
}
int main(void) {
    return *leak(2);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/use-after-return.c:7:12: error: read of `local` after its life has ended [runtime-fault]
// testdata/run/use-after-return.c:2:9: note: declared here

