// dialect: pcc
void *malloc(unsigned long size);
int puts(char *text);
void *memcpy(void *to, void *from, unsigned long size);

char *copy_of(char *text, unsigned long size) {
    char small[16];
    char *room = small;
    if (size > 16)
        room = malloc(size);
    memcpy(room, text, size);
    puts(room);
    if (room != small)
        return room;
    return 0;
}
