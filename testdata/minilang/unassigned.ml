// A read needs an assignment earlier in the text, whatever the flags say.
int never;
int later;
int sometimes;
while (true) {
    print(never);
    print(later);
    later = 1;
    if (later > 0) sometimes = 1;
    print(sometimes);
}

// args: --passes= --format=short --allow=uninit
// expected exit status: 1
// expected stderr:
// testdata/minilang/unassigned.ml:6:11: error: `never` is read before it is assigned [uninit]
// testdata/minilang/unassigned.ml:2:5: note: declared here without a value
// testdata/minilang/unassigned.ml:6:11: note: MiniLang needs an assignment earlier in the text than every read
// testdata/minilang/unassigned.ml:7:11: error: `later` is read before it is assigned [uninit]
// testdata/minilang/unassigned.ml:3:5: note: declared here without a value
// testdata/minilang/unassigned.ml:7:11: note: MiniLang needs an assignment earlier in the text than every read

