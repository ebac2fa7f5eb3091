// `int` has 64 bits, and a float prints as the shortest text that reads back to it.
print(3000000000 * 3);
print(7 / 2);
print(7 / 2.0);
float whole = 2;
print(whole);
print(0.1 + 0.2);
print(2 == whole and whole == 2);
print(not true == false);
print(true or 1 / 0 > 0);

// args: --run --passes= -w --format=short
// expected stdout:
// 9000000000
// 3
// 3.5
// 2.0
// 0.30000000000000004
// true
// true
// true

