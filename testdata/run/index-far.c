// A pointer that strays by a whole window of addresses still names its own object.
char first[8], second[8];
int main(int argc, char **argv) {
    return first[(long)argc << 39];
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/index-far.c:4:12: error: out-of-bounds read: index 549755813888 of `first`, which has 8 elements [runtime-fault]
// testdata/run/index-far.c:2:6: note: declared here

