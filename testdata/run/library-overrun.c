#include <string.h>
int main(void) {
    char name[4];
    strcpy(name, "four");
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/library-overrun.c:4:5: error: out-of-bounds write in `strcpy`: 5 bytes at offset 0 of `name`, which has 4 bytes [runtime-fault]
// testdata/run/library-overrun.c:3:10: note: declared here

