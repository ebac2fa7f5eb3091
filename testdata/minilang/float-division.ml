// Dividing a float by zero is a fault.
float zero = 0;
print(1.5 / zero);

// args: --run --passes= -w --format=short
// expected exit status: 70
// expected stderr:
// testdata/minilang/float-division.ml:3:7: error: division by zero [runtime-fault]

