// dialect: pcc

static int fallback;

int read_or_default(int *source) {
    if (!source)
        source = &fallback;
    return *source;
}
