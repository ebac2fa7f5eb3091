int main(int argc, char **argv) {
    return (int)(argc * 1e10);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/conversion.c:2:18: error: 10000000000.0 is outside the range of this 32-bit integer type [runtime-fault]

