// Parameters get slots too, and the findings are those of the usual lowering.
int half(int n) {
    int result;
    if (n > 0) { result = n / 2; }
    return result;
}

int main() { return half(4); }

// args: --no-ssa --emit=ir --format=short
