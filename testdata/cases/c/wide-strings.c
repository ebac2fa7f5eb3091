// Prefixes, escapes and the joining of literals.
// flags: -w
#include <stddef.h>
#include <stdio.h>
#include <uchar.h>

int main(void) {
    wchar_t wide[] = L"a\u00e9" "€";
    char16_t pairs[] = u"😀";
    const char32_t *whole = U"😀";
    char narrow[] = u8"é\x41" "1\101\0z";
    printf("%zu %x %x\n", sizeof wide, wide[1], wide[2]);
    printf("%zu %x %x %x\n", sizeof pairs, pairs[0], pairs[1], whole[0]);
    printf("%zu %s %d %d\n", sizeof narrow, narrow + 2, L'€', '\e');
    int \u00e9t\u00e9 = 3, a$b<:1:> = <%4%>;
    return été + a$b[0];
}

// out: 16 e9 20ac
// out: 6 d83d de00 1f600
// out: 8 A1A 8364 27
// exit: 7
