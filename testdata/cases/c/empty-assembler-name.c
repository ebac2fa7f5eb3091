int here __asm__("") = 1; // want: error
