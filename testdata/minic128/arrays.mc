// Both spellings, any rank, zeros at the start, and passing by reference.
integer[2][3][4] cube;
mark(integer[][3][4] c, integer row[]) { c[1][2][3] = 7; row[1] = 8; }
integer main() {
    integer[3] first, second;
    integer flat[2];
    mark(cube, flat);
    second[2] = 9;
    printf("%d %d %d %d %d\n", cube[1][2][3], cube[0][0][0], flat[1], first[2], second[2]);
    return 0;
}

// args: --run --passes= -w --format=short
// expected stdout: 7 0 8 0 9
