// Every construct of MiniC.
int max(int a, int b) {
    int m;
    if (a > b) {
        m = a;
    } else {
        m = b;
    }
    return m;
}

bool divides(int d, int n) {
    return d != 0 && n - d * (n / d) == 0;
}

int main() {
    int count = 0;
    int n = 1;
    while (n <= 12) {
        bool skip = !divides(n, 12) || n >= 12;
        if (skip == false) {
            count = count + 1;
        }
        n = n + 1;
    }
    {
        int n = -count;
        print(max(n, -7) * 2);
    }
    print(count < 6);
    return 0;
}

// args: --run --passes=
// expected stdout:
// -10
// true

