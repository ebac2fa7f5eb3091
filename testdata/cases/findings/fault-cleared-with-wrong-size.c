// dialect: pcc
void *memset(void *to, int byte, unsigned long size);

struct user { char name[8]; long id; };

void reset(struct user *u) {
    memset(u->name, 0, sizeof *u); // want: out-of-bounds
}
