#include <stdio.h>
#include <stdlib.h>
#define SHOW(p) printf(#p ": %ld %ld %ld\n", __builtin_object_size(p, 0), \
    __builtin_object_size(p, 1), __builtin_object_size(p, 2))

struct record { char first[10]; int middle; char last[10]; } global;
extern struct flexible { int size; char bytes[]; } elsewhere;
struct record *volatile unknown = &global;

int main(int argc, char **argv) {
    long numbers[5];
    char *heap = malloc(3 * sizeof(int)), *inside = heap + 2, *cursor = heap;
    struct record *somewhere = unknown;
    char *member = global.first;
    SHOW(numbers);
    SHOW(&numbers[4]);
    SHOW(numbers + 5);
    SHOW("text");
    SHOW(&global.first[1]);
    SHOW(&global.middle);
    SHOW(global.last);
    SHOW(somewhere->first);
    SHOW(somewhere->last);
    SHOW(elsewhere.bytes);
    SHOW(inside);
    SHOW(member + 1);
    SHOW(&somewhere[0]);
    SHOW(argv[0]);
    SHOW(cursor++);
    char *sized = malloc(argc + 20);
    printf("%d %ld %ld\n", cursor == heap, __builtin_object_size(sized, 0),
        __builtin_dynamic_object_size(sized + argc, 0));
}
