// Reading from standard input and from strings.
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int a = 0, b = 0, c = 0, used = 0;
    unsigned char small = 0;
    float single = 0;
    double real = 0;
    long double wide = 0;
    char word[16] = "", rest[16] = "", letter = 0;
    int count = scanf("%d %i,%x %hhu", &a, &b, &c, &small);
    printf("%d: %d %d %d %d\n", count, a, b, c, small);
    count = scanf("%f%lf%Lf %c", &single, &real, &wide, &letter);
    printf("%d: %g %g %.20Lg %c\n", count, single, real, wide, letter);
    count = scanf(" %3s%*d%[^\n]%n", word, rest, &used);
    printf("%d: [%s] [%s] %d\n", count, word, rest, used);
    printf("%d\n", scanf("%d", &a));
    ungetc(getchar() + 1, stdin);
    printf("%s|", fgets(word, 4, stdin));
    char *line = NULL;
    size_t room = 0;
    long length = getline(&line, &room, stdin);
    printf("%ld %s", length, line);
    free(line);
    printf("%zu", fread(word, 2, 8, stdin));
    printf(" %d", feof(stdin));
    printf(" %d %d\n", scanf("%d", &a), getchar());
    count = sscanf("12%ab-]9 x", "%1d%d%%%[]a-c-]%d y%d", &a, &b, word, &c, &used);
    printf("%d: %d %d %s %d %d\n", count, a, b, word, c, sscanf(" ", "%d", &a));
    return 0;
}

// in: -12 0x1f,ff 300
// in: 1.5e3 -inf 0.1 z
// in: abc77 tail end
// in: not a number
// in: last
// out: 4: -12 31 255 44
// out: 4: 1500 -inf 0.1 z
// out: 2: [abc] [ tail end] 15
// out: 0
// out: oot|10  a number
// out: 2 1 -1 -1
// out: 4: 1 2 ab-] 9 -1
// exit: 0
