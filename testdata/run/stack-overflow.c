int deeper(int n) {
    char frame[100000000];
    frame[n] = 1;
    return deeper(n + frame[n]);
}
int main(void) {
    return deeper(0);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/stack-overflow.c:4:12: error: stack overflow [runtime-fault]
// testdata/run/stack-overflow.c:4:12: note: `deeper` is called here, in `deeper` (9 times)
// testdata/run/stack-overflow.c:7:12: note: `deeper` is called here, in `main`
// testdata/run/stack-overflow.c:4:12: note: the call stack is 11 deep: deeper < deeper < main
// testdata/run/stack-overflow.c:4:12: note: the limits are 2000000 calls, 512 MiB of their values, 1024 MiB of local objects and what the system has

