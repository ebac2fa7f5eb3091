// dialect: pcc
struct outer {
    struct { int a; }; // want: error:not-in-dialect
};
