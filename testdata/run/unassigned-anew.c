// Each round of a loop has a fresh array.
int main(void) {
    for (int round = 0; round < 2; round++) {
        int a[2];
        if (round == 0)
            a[1] = 0;
        if (a[1])
            return 1;
    }
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/unassigned-anew.c:7:13: error: an unassigned value decides a branch [runtime-fault]
// testdata/run/unassigned-anew.c:7:13: note: this memory holds no assigned value

