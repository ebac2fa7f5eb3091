// An empty argument keeps the space before it, and nothing is pasted across it.
// flags: -std=gnu2x
// out: [1 ]|<x >|( k)|int count|a b|pq
// exit: 0
#include <stdio.h>
#define TEXT(...) #__VA_ARGS__
#define SHOW(...) TEXT(__VA_ARGS__)
#define NOTHING
#define PAIR(a, b) [a b]
#define LAST(a) x a
#define ROUND(a) (a)
#define DECLARE(prefix, ...) __VA_OPT__(int prefix) ## count
#define AFTER(prefix, ...) a ## __VA_OPT__(prefix b)
#define IF_ANY(...) p ## __VA_OPT__(x) ## q
int main(void) {
    puts(SHOW(PAIR(1, )|<LAST()>|ROUND(NOTHING k)|DECLARE(, 1)|AFTER(, 1)|IF_ANY( NOTHING )));
}
