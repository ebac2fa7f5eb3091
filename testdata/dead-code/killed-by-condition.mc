// No finding on the condition will name the dead code, so that gets its own.
int main() {
    int debug = 0;
    if (debug > 0) { print(1); }
    return 0;
}

// args: --passes=dead-code --format=short
// expected stderr:
// testdata/dead-code/killed-by-condition.mc:4:22: warning: this code never runs [unreachable]
// testdata/dead-code/killed-by-condition.mc:4:9: note: this is always false
// testdata/dead-code/killed-by-condition.mc:3:9: note: `debug` is 0 here

