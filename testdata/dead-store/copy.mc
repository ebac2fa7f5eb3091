// The copy is dead although the value that it copies is read.
int same(int a) {
    int b = a;
    return a;
}

int main() {
    return same(1);
}

// args: --passes=dead-store --format=short
// expected stderr:
// testdata/dead-store/copy.mc:3:9: warning: the value assigned to `b` is never read [dead-store]
// testdata/dead-store/copy.mc:3:9: note: no path from here reads `b`
// testdata/dead-store/copy.mc:3:9: note: remove the initialiser

