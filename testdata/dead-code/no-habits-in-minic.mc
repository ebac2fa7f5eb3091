int twice() {
    return 1;
    return 2;
}

int main() {
    return twice();
    int late;
}

// args: --passes=dead-code --format=short
// expected stderr:
// testdata/dead-code/no-habits-in-minic.mc:3:5: warning: this code never runs [unreachable]
// testdata/dead-code/no-habits-in-minic.mc:2:5: note: the function returns here
// testdata/dead-code/no-habits-in-minic.mc:8:5: warning: this code never runs [unreachable]
// testdata/dead-code/no-habits-in-minic.mc:7:5: note: the function returns here

