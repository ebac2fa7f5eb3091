// dialect: pcc
int input(void);

int kept[4];

int keep_some(void) {
    int count = 0;
    for (int i = 0; i < 100; i = i + 1) {
        int next = input();
        if (next > 0 && count < 4) {
            kept[count] = next;
            count = count + 1;
        }
    }
    return count > 0 ? kept[count - 1] : 0;
}
