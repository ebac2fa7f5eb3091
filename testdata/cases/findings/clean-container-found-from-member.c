// dialect: c
#include <stddef.h>

struct record { long id; char name[8]; int rank; };

long id_of(struct record *r) {
    char *name = r->name;
    return ((struct record *) (name - offsetof(struct record, name)))->id + (r == NULL);
}
