int printf(const char *, ...);
void *volatile frames[3];
volatile int count;

__attribute__((noinline)) void walk(void) {
    void **frame = __builtin_frame_address(0);
    for (int i = 0; i < 3; i++, frame = *frame) frames[i] = frame;
}
__attribute__((noinline)) void last_call(void) { count++; walk(); }

int main(void) {
    last_call();
    printf("%d\n", frames[2] == __builtin_frame_address(0));
}
