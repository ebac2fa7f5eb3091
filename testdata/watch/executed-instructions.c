// A call counts although it never returns.
void exit(int);

static int square(int x) { return x * x; }

int main(void) {
    int sum = 0;
    for (int i = 0; i < 5; i++) sum += square(i);
    exit(sum - 30);
}

// args: --run --stats --passes=copy-prop
