// The literal says which fields are filled, so only a caller that passes unknown options is in doubt.
struct status { int line; int depth; };
int current_line(void);

static int describe(const char *options, struct status *status) {
    for (; *options; options++) {
        if (*options == 'l') status->line = current_line();
        else if (*options == 'd') status->depth = 1;
    }
    return 1;
}

int line(void) {
    struct status status;
    describe("dl", &status);
    return status.line;
}

int line_if_asked(const char *options) {
    struct status status;
    describe(options, &status);
    return status.line; // miss: maybe-uninit
}
