// Compresses the file argv[1] at three levels for argv[2] rounds, and checks the way back. The
// first round's results go to standard output in hexadecimal. BZIP2 selects that in place of zlib.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CAPACITY = 1 << 20 };
static char plain[CAPACITY], packed[2 * CAPACITY], restored[CAPACITY];

#ifdef BZIP2
#include "bzlib.h"

static size_t pack(size_t size, int level) {
    unsigned length = sizeof packed;
    return BZ2_bzBuffToBuffCompress(packed, &length, plain, size, level, 0, 0) ? 0 : length;
}

static size_t unpack(size_t size) {
    unsigned length = sizeof restored;
    return BZ2_bzBuffToBuffDecompress(restored, &length, packed, size, 0, 0) ? 0 : length;
}
#else
#include "zlib.h"

static size_t pack(size_t size, int level) {
    uLongf length = sizeof packed;
    return compress2((Bytef *) packed, &length, (Bytef *) plain, size, level) ? 0 : length;
}

static size_t unpack(size_t size) {
    uLongf length = sizeof restored;
    return uncompress((Bytef *) restored, &length, (Bytef *) packed, size) ? 0 : length;
}
#endif

int main(int argc, char **argv) {
    FILE *file = argc == 3 ? fopen(argv[1], "rb") : NULL;
    if (!file) return 2;
    size_t size = fread(plain, 1, sizeof plain, file);
    fclose(file);
    for (int round = 0; round < atoi(argv[2]); round++) {
        for (int level = 1; level <= 9; level += 4) {
            size_t length = pack(size, level);
            if (unpack(length) != size || memcmp(plain, restored, size) != 0) return 1;
            for (size_t i = 0; round == 0 && i < length; i++) {
                putchar("0123456789abcdef"[packed[i] >> 4 & 15]);
                putchar("0123456789abcdef"[packed[i] & 15]);
            }
        }
    }
    return 0;
}
