// Neither read follows from the other, so each has a finding.
int twice(bool c) {
    int x;
    if (c) {
        return x;
    } else {
        return x + 1;
    }
}

int main() {
    return 0;
}

// args: --passes=uninit --format=short --dialect=minic
// expected exit status: 1
// expected stderr:
// testdata/uninit/reads-in-both-arms.mc:5:16: error: `x` is read before it is assigned [uninit]
// testdata/uninit/reads-in-both-arms.mc:3:9: note: declared here without a value
// testdata/uninit/reads-in-both-arms.mc:7:16: error: `x` is read before it is assigned [uninit]
// testdata/uninit/reads-in-both-arms.mc:3:9: note: declared here without a value

