// The flag comes before the extension.
void main() { assert(true); }

// args: --passes= --format=short --dialect=ens
