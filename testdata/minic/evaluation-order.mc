// Left to right, with short circuits, and with functions that are defined further down.
int main() {
    print(note(1) - note(2) * note(3));
    print(false && note(4) > 0 || true || note(5) > 0);
    print(-7 / 2);
    return 300;
}
int note(int n) { print(n); return n; }

// args: --run --passes= -w --format=short
// expected exit status: 44
// expected stdout:
// 1
// 2
// 3
// -5
// true
// -3

