// Every construct of MiniLang.
int n = 1;
float total = 0;
bool done = false;
while (not done) {
    float step = 1.0 / n;
    if (n > 3 or step < 0.1) {
        done = true;
    } else if (n != 3 and not (step == 0)) {
        total = total + step * 2;
    } else
        print(-n);
    n = n + 1;
}
print(total);
print(done);

// args: --run --passes=
// expected stdout:
// -3
// 3.0
// true

