int positive(int n) {
    if (n > 0)
        return 1;
}
int main(void) {
    positive(0);
    return positive(0);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/unassigned-status.c:7:5: error: an unassigned value becomes the exit status [runtime-fault]
// testdata/run/unassigned-status.c:7:12: note: this call gives no assigned value

