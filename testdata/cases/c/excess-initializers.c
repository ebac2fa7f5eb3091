// A value with no place is dropped, and a later designator still counts.
// flags: -std=gnu17
int fixed[2] = {1, 2, 3, 4, [0] = 9}; // want: nonconforming

int main(void) {
    struct { int a; } local = {1, 2, .a = 7}; // want: nonconforming
    return fixed[0] * 10 + local.a;
}

// exit: 97
