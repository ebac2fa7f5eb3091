// dialect: c

#define COUNT(list) if (list) (list)->uses++

struct list { int uses; int first; };

int first(struct list *list) {
    COUNT(list);
    return list->first;
}
