// The statements after a stray brace stay in their function.
int main() {
    int n = 3;
    }
    return n;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/minic/surplus-brace.mc:4:5: error: this `}` closes nothing [syntax]
// testdata/minic/surplus-brace.mc:4:5: note: remove it
