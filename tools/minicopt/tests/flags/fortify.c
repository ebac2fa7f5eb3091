// The argument names the call that writes one byte too many.
#include <fcntl.h>
#include <poll.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <syslog.h>
#include <unistd.h>
#include <wchar.h>

struct record { char name[8]; char rest[8]; };
struct open_ended { int size; char bytes[1]; };
char global[8];
const char *chosen = "";
void *volatile seen;
static const char digits[] = "0123456789abcdef";

__attribute__((noinline)) size_t size(const char *name) { return 8 + !strcmp(name, chosen); }
static const char *text(const char *name) { return digits + sizeof digits - size(name); }

int main(int argc, char **argv) {
    char b[8], wide[12], small[4];
    struct record r;
    if (argc > 1) chosen = argv[1];
    seen = memcpy(b, digits, size("memcpy"));
    seen = strcpy(b, text("strcpy"));
    b[0] = 0;
    seen = strcat(b, text("strcat"));
    sprintf(b, "%s", text("sprintf"));
    snprintf(b, size("snprintf"), "%d", argc);
    if (read(open("/dev/zero", O_RDONLY), b, size("read")) < 8) return 1;
    memset(global, 1, size("global"));
    char *p = wide + 4;
    seen = memmove(p, digits, size("pointer"));
    seen = strncpy(argc > 9 ? small : b, digits, size("either"));
    char *heap = calloc(2, sizeof(int));
    seen = memset(heap, 0, size("heap"));
    seen = strcpy(r.name, text("member"));
    char *sized = malloc(size("none"));
    seen = memset(sized, 0, size("sized"));
    struct open_ended *tail = malloc(64);
    seen = strcpy(tail->bytes, text("trailing"));

    char *cursor = wide;
    memcpy(cursor++, digits, 2);
    void *(*volatile copy)(void *, const void *, size_t) = memcpy;
    fd_set set;
    FD_ZERO(&set);
    FD_SET(argc, &set);
    wchar_t letters[4];
    wcscpy(letters, L"abc");
    bzero(small, sizeof small);
    printf("%s %d\n", (char *)copy(b, "fits", 5), cursor == wide + 1 && FD_ISSET(argc, &set));
}
