// Unknown code can change the globals that it can name or reach, and no others.
void assert(int);
void unknown(void);

int exported;
static int hidden, reached;

void callback(void) { reached = 1; }

int main(void) {
    exported = hidden = reached = 7;
    unknown();
    assert(hidden == 7);
    assert(exported == 7);
    assert(reached == 7);
    return 0;
}

// args: --passes=assertions --warn=assert-unproved --format=short
// expected stderr:
// testdata/assertions/globals.c:14:12: warning: assertion `exported == 7` is not proved [assert-unproved]
// testdata/assertions/globals.c:15:12: warning: assertion `reached == 7` is not proved [assert-unproved]
// 1 of 3 assertions proved

