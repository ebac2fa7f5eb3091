// An inner block may shadow, and a variable is in scope from the end of its declaration.
int main() {
    int x = 1;
    {
        int x = x + 1;
        print(x);
        {}
    }
    print(x);
    return 0;
}

// args: --run --passes= -w --format=short
// expected stdout:
// 2
// 1

