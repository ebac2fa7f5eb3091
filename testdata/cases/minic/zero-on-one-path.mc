// The specification makes only a certain zero an error, even while the warning is off.
// flags: --allow=maybe-div-by-zero
int divide(int c, int d) {
    if (c > 0) {
        d = 0;
    }
    return 10 / d;
}

int main() {
    return divide(0, 5);
}
// exit: 2
