// A callee without other suspects is still judged for its arguments, whatever its size.
// ignore: unused-function
int add(int a, int b) { return a + b; }
int show(int a) { print(a * 1000000); return 0; }
int twice(int a) { return add(a, a); }
int big(int a, int b) {
  int s = a * b;
  if (b > 3) { print(1); print(2); } else { print(3); }
  if (b > 4) { print(1); print(2); } else { print(3); }
  if (b > 5) { print(1); print(2); } else { print(3); }
  if (b > 6) { print(1); print(2); } else { print(3); }
  if (b > 7) { print(1); print(2); } else { print(3); }
  if (b > 8) { print(1); print(2); } else { print(3); }
  if (b > 9) { print(1); print(2); } else { print(3); }
  if (b > 10) { print(1); print(2); } else { print(3); }
  if (b > 11) { print(1); print(2); } else { print(3); }
  if (b > 12) { print(1); print(2); } else { print(3); }
  return s;
}
int f1() { return add(2147483647, 1); } // want: error:overflow
int f2() { return show(5000); } // want: error:overflow
int f3() { return twice(2000000000); } // want: error:overflow
int f4() { return big(100000, 100000); } // want: error:overflow
int main() { return 0; }
