// Moves five bodies under gravity.
int putchar(int c);

static void show(unsigned long n) {
    if (n > 9) show(n / 10);
    putchar('0' + (int) (n % 10));
}

static unsigned long seed = 88172645463325252ul;

static unsigned next_random(void) {
    seed = seed * 6364136223846793005ul + 1442695040888963407ul;
    return (unsigned) (seed / 8589934592ul);
}

double sqrt(double x);

struct body {
    double position[3];
    double velocity[3];
    double mass;
};

static void advance(struct body *bodies, int count, double dt) {
    for (int i = 0; i < count; i = i + 1) {
        struct body *p = &bodies[i];
        for (int j = i + 1; j < count; j = j + 1) {
            struct body *q = &bodies[j];
            double d[3];
            double squared = 0.01;
            for (int k = 0; k < 3; k = k + 1) {
                d[k] = p->position[k] - q->position[k];
                squared = squared + d[k] * d[k];
            }
            double pull = dt / (squared * sqrt(squared));
            for (int k = 0; k < 3; k = k + 1) {
                p->velocity[k] = p->velocity[k] - d[k] * q->mass * pull;
                q->velocity[k] = q->velocity[k] + d[k] * p->mass * pull;
            }
        }
    }
    for (int i = 0; i < count; i = i + 1)
        for (int k = 0; k < 3; k = k + 1)
            bodies[i].position[k] = bodies[i].position[k] + dt * bodies[i].velocity[k];
}

int main(void) {
    struct body bodies[5];
    for (int i = 0; i < 5; i = i + 1) {
        for (int k = 0; k < 3; k = k + 1) {
            bodies[i].position[k] = next_random() % 200 / 20.0;
            bodies[i].velocity[k] = 0;
        }
        bodies[i].mass = 1 + i;
    }
    for (int step = 0; step < 3000000; step = step + 1) advance(bodies, 5, 0.0001);
    show((unsigned long) (bodies[0].position[0] * bodies[0].position[0] * 1000));
    return 0;
}
