// flags: -std=gnu17
// exit: 4
int main(void) { return sizeof "??!"; }
