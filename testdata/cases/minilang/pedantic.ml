// flags: -pedantic-errors
int a = 1; // Not a /* comment.
/* A comment. */ // want: error:not-in-dialect
print(a);
