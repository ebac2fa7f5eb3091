// Builds a binary search tree, and walks it.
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

struct node {
    struct node *left;
    struct node *right;
    int key;
};

static struct node pool[30000];
static int used;

static struct node *insert(struct node *root, int key) {
    if (!root) {
        struct node fresh = {0, 0, key};
        pool[used] = fresh;
        used = used + 1;
        return &pool[used - 1];
    }
    if (key < root->key) root->left = insert(root->left, key);
    else if (key > root->key) root->right = insert(root->right, key);
    return root;
}

static int height(struct node *root) {
    if (!root) return 0;
    int left = height(root->left);
    int right = height(root->right);
    return 1 + (left > right ? left : right);
}

static long sum_between(struct node *root, int low, int high) {
    if (!root) return 0;
    if (root->key < low) return sum_between(root->right, low, high);
    if (root->key > high) return sum_between(root->left, low, high);
    return sum_between(root->left, low, high) + root->key + sum_between(root->right, low, high);
}

int main(void) {
    unsigned long total = 0;
    for (int round = 0; round < 25; round = round + 1) {
        struct node *root = 0;
        used = 0;
        for (int i = 0; i < 30000; i = i + 1) root = insert(root, (int) (next_random() % 1000000));
        total = total + height(root);
        for (int low = 0; low < 900000; low = low + 5000)
            total = total + sum_between(root, low, low + 100000);
    }
    show(total);
    return 0;
}
