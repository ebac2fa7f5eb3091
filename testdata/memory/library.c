// Library functions are judged by how many bytes they need.
char *strcpy(char *to, char *from);
unsigned long strlen(char *text);
void *memset(void *to, int byte, unsigned long size);
struct user { char name[8]; long id; };

void too_long(void) { char word[4]; strcpy(word, "four"); }

void member(struct user *u) { memset(u->name, 0, sizeof *u); }

unsigned long unterminated(void) { char word[2] = "ab"; return strlen(word); }

unsigned long null(void) { return strlen(0); }

// args: --passes=memory --format=short
// expected stderr:
// testdata/memory/library.c:7:37: warning: `strcpy` needs 5 bytes of `word`, which has 4 bytes [out-of-bounds]
// testdata/memory/library.c:7:28: note: `word` is declared here
// testdata/memory/library.c:9:31: warning: `memset` needs 16 bytes of `u->name`, which has 8 bytes [out-of-bounds]
// testdata/memory/library.c:11:64: warning: `strlen` reads past the end of `word`, which has no terminator [out-of-bounds]
// testdata/memory/library.c:11:41: note: `word` is declared here
// testdata/memory/library.c:13:35: warning: `strlen` is given `0`, which is null [null-deref]

