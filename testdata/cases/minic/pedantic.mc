// flags: -pedantic-errors
int main() {
    int n = 3;
    while (n) { n = n - 1; } // want: error:int-condition
    return n;
}
