// Only one way through the test has the fault, and the finding names it.
void free(void *block);

void finish(char *line, int status) {
    if (status < 0)
        free(line);
    free(line);
}

// args: --passes=memory
// expected stderr:
// warning[double-free]: `line` is freed a second time
//  --> testdata/memory/one-branch.c:7:5
//   |
// 5 |     if (status < 0)
//   |         ---------- when this is true
// 6 |         free(line);
//   |         ---------- the block is freed here
// 7 |     free(line);
//   |     ^^^^^^^^^^

