int main() {
    int n = 1;
    while (n != 0) {
        n = n * 3;
    }
    return 0;
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/overflow.mc:4:13: error: signed overflow: 1162261467 * 3 does not fit in 32 bits [runtime-fault]

