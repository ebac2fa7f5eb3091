// dialect: pcc
int input(void);
void free(void *block);

void until_negative(int *scratch, int rounds) {
    for (int i = 0; i < rounds; i = i + 1)
        if (input() < 0) {
            free(scratch);
            break;
        }
    free(scratch); // want: double-free
}
