int printf(const char *, ...);
void missing(int);
int kept = 3, unused_data = 4, unused_zeros[100];
const char unused_constant[] = "text";
_Thread_local int own = 1, unused_own;

void unused_function(int i) {
    switch (i) {
    case 0: missing(unused_data); break;
    case 1: missing(unused_zeros[i]); break;
    case 2: missing(unused_own); break;
    case 3: printf(unused_constant); break;
    case 4: kept++; break;
    }
}

int main(void) { printf("%s %d %d\n", __FILE__, kept, own); }
