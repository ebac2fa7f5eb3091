// Each unsupported type is one error, however often it is used.
typedef int lanes __attribute__((vector_size(16)));
struct pair { lanes low; int tag; };
int main(void) {
    lanes v = {1, 2, 3, 4};
    struct pair p = {1, 2, 3, 4, 5};
    __float128 q = 1;
    v = v + p.low;
    return v[1] + (int) q;
}

// args: --passes= --format=short
// expected exit status: 1
// expected stderr:
// testdata/c/unsupported-type.c:5:16: error: a value of type `vector_size` is not supported [unsupported]
// testdata/c/unsupported-type.c:7:20: error: a value of type `__float128` is not supported [unsupported]

