int a = 0;
int i = 0;
while (i < 3) { i = i + 1; }
if (i == 3) print(1); // want: constant-condition
float half = 1 / 2;
print(3.0 / half); // want: div-by-zero
int big = 9223372036854775807;
print(big + 1); // want: overflow
print(7 / a); // want: div-by-zero
