#include <stdio.h>
int main(int argc, char **argv) {
    for (char **arg = argv; *arg; arg++)
        puts(*arg);
    fputs("to standard error\n", stderr);
    return argc;
}

// args: --run
// args after: -- one "and two"
// expected exit status: 3
// expected stdout:
// testdata/run/arguments.c
// one
// and two


// expected stderr: to standard error
