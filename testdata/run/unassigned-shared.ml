// A variable that a function shares does not start as zero.
int total;
function int set() { total = 1; return 0; }
function int get() { return total; }
function int twice() { return 2 * get(); }
print(twice());

// args: --extensions --run --passes= --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/unassigned-shared.ml:6:1: error: an unassigned value is printed [runtime-fault]
// testdata/run/unassigned-shared.ml:6:7: note: this call gives no assigned value

