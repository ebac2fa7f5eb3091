// MiniLang: the square root of two, by Newton's method.
float root = 1.0;
int round = 0;
while (round < 4) {
    root = (root + 2 / root) / 2;
    round = round + 1;
}
print(root);
// out: 1.4142135623746899
// exit: 0
