static int share(int amount, int people) { return amount / people; }
static int tip(int people) { return share(20, people); }

int main(void) {
    int guests = 0;
    return tip(guests);
}

// args: --passes=div-by-zero
// expected stderr:
// warning[div-by-zero]: these arguments make `tip` divide by zero
//  --> testdata/div-by-zero/at-the-call.c:6:12
//   |
// 1 | static int share(int amount, int people) { return amount / people; }
//   |                                                   --------------- (2) the fault is here, in `share`
// 2 | static int tip(int people) { return share(20, people); }
//   |                                     ----------------- (1) `tip` calls `share` here
// ...
// 5 |     int guests = 0;
//   |         ---------- `guests` is 0 here
// 6 |     return tip(guests);
//   |            ^^^^^^^^^^^

