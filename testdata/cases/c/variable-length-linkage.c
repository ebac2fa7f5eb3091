void declares(int first, int n) {
    extern int (*rows)[n]; // want: error:invalid-declaration
    int (*make(void))[n]; // want: error:invalid-declaration
}

int (*rows)[];
int (*make(void))[];

int main(void) {
    int size = sizeof *rows; // want: error:type-mismatch
    return size + sizeof *make(); // want: error:type-mismatch
}
