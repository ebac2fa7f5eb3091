int main(void) {
    int *p;
    {
        int inner = 1;
        p = &inner;
    }
    return *p;
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/use-after-scope.c:7:12: error: read of `inner` after its life has ended [runtime-fault]
// testdata/run/use-after-scope.c:4:13: note: declared here

