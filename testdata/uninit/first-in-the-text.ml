// MiniLang's own rule has rejected this read, so the check adds nothing.
int i = 0;
int late;
while (i < 2) {
    print(late);
    late = i;
    i = i + 1;
}

// args: --passes=uninit --format=short
// expected exit status: 1
// expected stderr:
// testdata/uninit/first-in-the-text.ml:5:11: error: `late` is read before it is assigned [uninit]
// testdata/uninit/first-in-the-text.ml:3:5: note: declared here without a value
// testdata/uninit/first-in-the-text.ml:5:11: note: MiniLang needs an assignment earlier in the text than every read

