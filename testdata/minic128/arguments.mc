// `main` may take the command line.
integer main(integer argc, char[][] argv) {
    return argc + (argv[0][0] != 0);
}

// args: --run --passes= -w --format=short
// expected exit status: 2
