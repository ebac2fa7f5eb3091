// An assignment in dead code reaches nothing, and a read in dead code is no fault.
int main() {
    int x;
    int y;
    if (false) {
        x = y;
    }
    return x;
}

// args: --passes=uninit --format=short --dialect=minic
// expected exit status: 1
// expected stderr:
// testdata/uninit/dead-assignment.mc:8:12: error: `x` is read before it is assigned [uninit]
// testdata/uninit/dead-assignment.mc:3:9: note: declared here without a value

