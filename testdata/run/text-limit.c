#include <stdio.h>
int main(void) {
    return snprintf(NULL, 0, "a%134217728d", 1);
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/text-limit.c:3:12: error: this call formats or reads more text than fits in 128 MiB and what the system has [runtime-fault]

