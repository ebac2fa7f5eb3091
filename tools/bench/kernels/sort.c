// Sorts random numbers by quicksort, with insertion sort for short runs.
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

static int numbers[500000];

static void insertion_sort(int *items, int count) {
    for (int i = 1; i < count; i = i + 1) {
        int item = items[i];
        int j = i;
        for (; j > 0 && items[j - 1] > item; j = j - 1) items[j] = items[j - 1];
        items[j] = item;
    }
}

static void quicksort(int *items, int count) {
    while (count > 16) {
        int pivot = items[count / 2];
        int low = 0;
        int high = count - 1;
        while (low <= high) {
            while (items[low] < pivot) low = low + 1;
            while (items[high] > pivot) high = high - 1;
            if (low > high) break;
            int swapped = items[low];
            items[low] = items[high];
            items[high] = swapped;
            low = low + 1;
            high = high - 1;
        }
        quicksort(items, high + 1);
        items = items + low;
        count = count - low;
    }
    insertion_sort(items, count);
}

int main(void) {
    unsigned long checksum = 0;
    for (int round = 0; round < 6; round = round + 1) {
        for (int i = 0; i < 500000; i = i + 1) numbers[i] = (int) (next_random() % 1000000);
        quicksort(numbers, 500000);
        for (int i = 0; i < 500000; i = i + 1) checksum = checksum * 31 + numbers[i];
    }
    show(checksum);
    return 0;
}
