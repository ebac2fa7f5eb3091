// MiniC. It runs, and has two faults that a run does not show.
int average(int total, int count) {
    return total / count; // want: maybe-div-by-zero
}

int grade(int score) {
    int points;
    if (score >= 50) {
        points = score / 10;
    }
    return points; // want: maybe-uninit
}

int main() {
    int total = 0;
    int score = 60;
    while (score <= 90) {
        total = total + grade(score);
        score = score + 15;
    }
    print(average(total, 3));
    return 0;
}
// out: 7
// exit: 0
