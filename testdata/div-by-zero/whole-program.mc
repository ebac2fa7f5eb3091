// Only `risky` ever gets a divisor that may be zero.
int safe(int d) { return 100 / d; }
int risky(int d) { return 100 / d; }
int fatal(int d) { return 100 / d; }
int unused(int d) { return 100 / d; }

int main() {
    int i = -2;
    while (i < 2) {
        print(safe(3) + safe(-3) + risky(i));
        i = i + 1;
    }
    return fatal(1) + fatal(0);
}

// args: --passes=div-by-zero --whole-program --format=short
// expected exit status: 1
// expected stderr:
// testdata/div-by-zero/whole-program.mc:3:33: warning: possible division by zero: `d` may be 0 [maybe-div-by-zero]
// testdata/div-by-zero/whole-program.mc:3:33: note: its range here is [-2, 1]
// testdata/div-by-zero/whole-program.mc:3:33: note: divide only after a test that rules out zero
// testdata/div-by-zero/whole-program.mc:13:23: error: these arguments make `fatal` divide by zero [div-by-zero]
// testdata/div-by-zero/whole-program.mc:4:27: note: the fault is here, in `fatal`
