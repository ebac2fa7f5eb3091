int helper(void) { return 1; }

// args: --run -w --format=short
// expected exit status: 1
// expected stderr: minicopt: error: there is no `main` to run [invalid-main]
