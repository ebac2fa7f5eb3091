// A declared `print` tells nothing.
void print(int n);
int main() { for (;;) { print(1); } }

// args: --passes= --format=short
