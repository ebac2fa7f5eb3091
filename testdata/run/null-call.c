int (*handler)(void);
int main(void) {
    return handler();
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/null-call.c:3:12: error: call through a null pointer [runtime-fault]

