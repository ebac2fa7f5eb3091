// dialect: pcc

static int *watched;

static void watch(int *cell) {
    watched = cell;
}

int peek(void) {
    return watched ? *watched : 0;
}

void start(void) {
    int count = 0;
    watch(&count); // want: dangling-pointer
}
