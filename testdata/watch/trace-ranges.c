// The range of `i` is widened past all that the loop can give it, and then narrowed.
int f(int n) {
    int i = 0;
    while (n--) {
        if (i * 2 < 20) i += 3;
        else i = 1;
    }
    return i;
}

// args: '--passes=print<ranges>' --trace=ranges
