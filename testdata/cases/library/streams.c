// The indicators and errors of streams, and what the library keeps between calls.
#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

extern char **environ;

static void refused(long result) {
    printf("%ld %s\n", result, strerror(errno));
    errno = 0;
}

int main(void) {
    char *line = "no block";
    size_t room = 0;
    long length = getline(&line, &room, stdin);
    printf("%ld %zu %s", length, room, line);
    refused(fputs("text", stdin));
    refused(fgetc(stderr));
    refused(write(77, "text", 4));
    refused(getline(&line, NULL, stdin));
    refused(clock_gettime(99, &(struct timespec){0}));
    refused(setlocale(99, "C") != NULL);
    free(line);
    printf("%d %d %d", ferror(stdin), ferror(stdout), ferror(stderr));
    clearerr(stderr);
    printf(" %d %d\n", ferror(stderr), setvbuf(stderr, NULL, 9, 0) != 0);
    printf("%s, %s\n", strerror(ENOENT), strerror(EINVAL));
    environ = (char *[]){"AB=1", "=2", "A=3", NULL};
    printf("%s %d %d\n", getenv("A"), getenv("") == NULL, getenv("PATH") == NULL);
    return 0;
}

// in: one line
// out: 9 120 one line
// out: -1 Bad file descriptor
// out: -1 Bad file descriptor
// out: -1 Bad file descriptor
// out: -1 Invalid argument
// out: -1 Invalid argument
// out: 0 Invalid argument
// out: 1 0 1 0 1
// out: No such file or directory, Invalid argument
// out: 3 1 1
// exit: 0
