// An `int` converts to `float` in arithmetic.
int count = 10;
float size;
bool wanted = true;
if (count > 5 and wanted) {
    size = count + 3.14;
    print(size);
}

// args: --run --passes= -w --format=short
// expected stdout: 13.14
