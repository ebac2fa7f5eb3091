// dialect: pcc

struct name { char letters[8]; };

char *letters_of(struct name n) {
    return n.letters; // want: dangling-pointer
}
