// A variable that a function shares is still checked for reads before an assignment.
int early;
bool flag;
int inner;
int called;
int guarded;
int unrelated;
int overwritten = 1;
int n = 0;
while (n * n < 1000) n = n + 7;
function int set() { early = 1; flag = true; called = 2; return 0; }
function int setThroughAnother() { return set(); }
if (n > 40) inner = 1;
if (n > 30) guarded = 1;
if (n > 50) unrelated = 1;
function int getInner() { return inner; }
function int sum() { return guarded + unrelated + overwritten; }
overwritten = 2;
if (n == 35) print(early);
if (n == 35) print(flag);
print(setThroughAnother());
print(called);
if (n > 30) print(guarded);
print(unrelated);
print(getInner());
guarded = 3;
print(sum());

// args: --extensions --format=short
// expected exit status: 1
// expected stderr:
// testdata/minilang/shared-variables.ml:8:5: warning: the value assigned to `overwritten` is never read [dead-store]
// testdata/minilang/shared-variables.ml:18:1: note: overwritten here
// testdata/minilang/shared-variables.ml:19:20: error: `early` is read before it is assigned [uninit]
// testdata/minilang/shared-variables.ml:2:5: note: declared here without a value
// testdata/minilang/shared-variables.ml:20:20: error: `flag` is read before it is assigned [uninit]
// testdata/minilang/shared-variables.ml:3:6: note: declared here without a value
// testdata/minilang/shared-variables.ml:24:7: warning: `unrelated` may be read before it is assigned [maybe-uninit]
// testdata/minilang/shared-variables.ml:7:5: note: declared here without a value
// testdata/minilang/shared-variables.ml:15:5: note: when this is false, an assignment is skipped
// testdata/minilang/shared-variables.ml:25:7: warning: `inner` may be read by `getInner` before it is assigned [maybe-uninit]
// testdata/minilang/shared-variables.ml:4:5: note: declared here without a value
// testdata/minilang/shared-variables.ml:13:5: note: when this is false, an assignment is skipped
// testdata/minilang/shared-variables.ml:16:34: note: `getInner` reads it here

