// flags: -std=c89
// exit: 7
#define u "x"
int main(void) {
    return sizeof(u"a") + 8 //* C89 has no line comments. */ 2
        ;
}
