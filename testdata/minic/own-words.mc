// Other dialects' words are names here, and `--` is two signs.
int main() {
    int for = 5;
    int break = for--1;
    int float = break;
    return float;
}

// args: --run --passes= -w --format=short
// expected exit status: 6
