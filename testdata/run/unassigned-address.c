int table[4];
int main(int argc, char **argv) {
    int index;
    if (argc > 5)
        index = 1;
    return table[index];
}

// args: --run -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/run/unassigned-address.c:6:12: error: an unassigned value is used as an address [runtime-fault]
// testdata/run/unassigned-address.c:6:12: note: `index` holds no assigned value

