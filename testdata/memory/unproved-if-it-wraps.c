// The test passes for the greatest `i`, since the sum wraps around to 0.
int table[8];

int entry(unsigned i) {
    return i + 1 < 8 ? table[i] : 0;
}

// args: --passes=memory --warn=maybe-out-of-bounds --format=short
// expected stderr:
// testdata/memory/unproved-if-it-wraps.c:5:24: warning: this index into `table` is not shown to be from 0 to 7 [maybe-out-of-bounds]
// testdata/memory/unproved-if-it-wraps.c:5:30: note: this may be above 7
// testdata/memory/unproved-if-it-wraps.c:2:5: note: the object comes from here

