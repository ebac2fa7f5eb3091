// C89 has neither keyword.
static __inline int next(int *__restrict p) { return *p + 1; }
int main(void) {
    int inline = 1, restrict = 2;
    inline += restrict;
    restrict = next(&inline);
    return restrict;
}

// args: -ansi --run
// expected exit status: 4
