float d = 2.0;
while (d > -1.0) {
    print(1.0 / d);
    d = d - 1.0;
}

// args: --run -w --format=short --allow=div-by-zero
// expected exit status: 70
// expected stdout:
// 0.5
// 1.0


// expected stderr: testdata/run/float-division.ml:3:11: error: division by zero [runtime-fault]
