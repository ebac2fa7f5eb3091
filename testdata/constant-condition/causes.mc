int grade(int score) {
    if (score > 50) { return 1; }
    if (score > 90) { return 2; }
    return 0;
}

int main() {
    int limit = 3;
    int twice = limit * 2;
    while (twice < 5) { print(twice); }
    return grade(twice);
}

// args: --passes=constant-condition,dead-code
// expected stderr:
// warning[constant-condition]: `score > 90` is always false
//  --> testdata/constant-condition/causes.mc:3:9
//   |
// 2 |     if (score > 50) { return 1; }
//   |         ---------- `score > 50` is false on the way there
// 3 |     if (score > 90) { return 2; }
//   |         ^^^^^^^^^^    --------- so this never runs
// 
// warning[constant-condition]: `twice < 5` is always false
//   --> testdata/constant-condition/causes.mc:10:12
//    |
//  8 |     int limit = 3;
//    |         --------- `limit` is 3 here
//  9 |     int twice = limit * 2;
//    |         ----------------- `twice` is 6 here
// 10 |     while (twice < 5) { print(twice); }
//    |            ^^^^^^^^^    ------------- so this never runs

