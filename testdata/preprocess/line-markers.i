# 1 "original.c"
# 40 "original.c"
int x = missing;

// args: --passes= --format=short
// expected exit status: 1
// expected stderr: original.c:40:9: error: `missing` is not declared [undeclared]
