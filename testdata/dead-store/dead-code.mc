// args: --passes=dead-store
// Nothing is reported in dead code, or because only dead code reads a value.
int main() {
    int x = 1;
    int y = 2;
    if (false) {
        int spare;
        print(x);
        x = 3;
    }
    return 0;
    print(y);
}
