// A volatile object may be given one with unassigned parts, and may differ at each read.
#include <assert.h>
struct small { char c; int i; long l; };
struct large { long words[40]; char tail; };
extern volatile struct small small;
extern volatile struct large large;
extern struct holder { volatile int flag; } holder;

void partly(void) { struct small s; s.c = 1; small = s; }
void mostly_not(void) { struct large l; l.words[0] = 1; large = l; }
void not_at_all(void) { struct small s; small = s; }
void twice(void) { struct small a = small, b = small; assert(a.i == b.i); }
void member(void) { struct holder a = holder, b = holder; assert(a.flag == b.flag); }

// args: --format=short --warn=maybe-uninit,assert-unproved
// expected stderr:
// testdata/c/volatile-findings.c:11:41: warning: `s` is read before it is assigned [uninit]
// testdata/c/volatile-findings.c:11:38: note: declared here without a value
// testdata/c/volatile-findings.c:12:62: warning: assertion `a.i == b.i` is not proved [assert-unproved]
// testdata/c/volatile-findings.c:13:66: warning: assertion `a.flag == b.flag` is not proved [assert-unproved]
// 0 of 2 assertions proved

