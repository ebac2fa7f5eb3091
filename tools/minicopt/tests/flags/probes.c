// Runs large frames on a small stack, which has one guard page and other memory below it.
#include <execinfo.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <ucontext.h>
#define APART __attribute__((noinline))
enum { PAGE = 4096, LARGE = 50 * PAGE + 100 };

volatile int large = LARGE;
char *volatile seen;
sigjmp_buf back;
APART void touch(char *p) { seen = p; *seen = 1; }
APART void fixed(void) { char b[LARGE]; touch(b); }
APART void dynamic(void) { char b[large]; touch(b); }
void caught(int signal) { siglongjmp(back, 1); }

const char *attempt(void (*work)(void)) {
    static ucontext_t outer, inner;
    char *memory = mmap(0, 100 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(memory + 89 * PAGE, PAGE, PROT_NONE);
    getcontext(&inner);
    inner.uc_stack = (stack_t){.ss_sp = memory + 90 * PAGE, .ss_size = 10 * PAGE};
    inner.uc_link = &outer;
    makecontext(&inner, work, 0);
    if (sigsetjmp(back, 1)) return "caught";
    swapcontext(&outer, &inner);
    return "skipped";
}

APART int depth(void) { void *frames[16]; return backtrace(frames, 16); }
APART int below_fixed(int i) { char b[LARGE]; touch(b); return depth() + i * b[0]; }
APART int below_both(void) { char b[large]; touch(b); return below_fixed(1) * b[0]; }

int main(void) {
    static char spare[16 * PAGE];
    sigaltstack(&(stack_t){.ss_sp = spare, .ss_size = sizeof spare}, 0);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = caught, .sa_flags = SA_ONSTACK}, 0);
    printf("%s %s %d\n", attempt(fixed), attempt(dynamic), below_both() - depth());
}
