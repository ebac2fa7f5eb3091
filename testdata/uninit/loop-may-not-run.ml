// An assignment precedes the read in the text, but not on every path.
function float last(int n) {
    float x;
    for (int i = 0; i < n; i = i + 1) x = 0.5;
    return x;
}
print(last(2));

// args: --passes=uninit --format=short --extensions
// expected stderr:
// testdata/uninit/loop-may-not-run.ml:5:12: warning: `x` may be read before it is assigned [maybe-uninit]
// testdata/uninit/loop-may-not-run.ml:3:11: note: declared here without a value
// testdata/uninit/loop-may-not-run.ml:4:21: note: when this is false, an assignment is skipped

