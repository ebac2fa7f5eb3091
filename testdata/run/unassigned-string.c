#include <string.h>
int main(void) {
    char name[8];
    name[0] = 'a';
    return strlen(name);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/unassigned-string.c:5:12: error: use in `strlen` of byte 1 of `name`, which is unassigned [runtime-fault]
// testdata/run/unassigned-string.c:3:10: note: declared here

