//! What the optimiser and the prover may assume of the C library.

#[allow(dead_code)]
mod support;

use std::process::Command;

use minicopt_lab::process::succeed;
use support::{assert_says, command, folder, minicopt};

/// Lends the library a buffer, a callback and a generator's state, all from another file.
const HOOKS: &str = r#"
    #define _GNU_SOURCE
    #include <stdio.h>
    #include <stdlib.h>
    extern char text[16], state[32];
    void note(void);
    static ssize_t sink(void *cookie, const char *bytes, size_t count) { note(); return count; }
    static ssize_t source(void *cookie, char *bytes, size_t count) { note(); return *bytes = 'x', 1; }
    __attribute__((constructor)) static void install(void) {
        stdout = fmemopen(text, sizeof text, "w");
        stderr = fopencookie(0, "w", (cookie_io_functions_t){.write = sink});
        stdin = fopencookie(0, "r", (cookie_io_functions_t){.read = source});
        setbuf(stdout, 0), setbuf(stderr, 0);
        initstate(1, state, sizeof state);
    }
"#;

/// Its status has a bit for each change that it misses.
const CLIENT: &str = r#"
    #include <stdio.h>
    #include <stdlib.h>
    char text[16], state[32];
    static int notes;
    void note(void) { notes++; }
    int main(void) {
        text[0] = text[2] = 0;
        printf("%d", 42);
        int missed = text[0] != '4';
        putchar('!');
        missed |= (text[2] != '!') << 1;
        notes = 0;
        getchar();
        missed |= (notes != 1) << 2;
        notes = 0;
        perror("x");
        missed |= (notes == 0) << 3;
        state[4] = 0;
        srand(77);
        return missed | (state[4] == 0) << 4;
    }
"#;

#[test]
fn hooks_of_another_file_are_seen() {
    let folder = folder(&[("hooks.c", HOOKS), ("client.c", CLIENT)]);
    for line in ["-w -O2 -c hooks.c", "-w -O2 -c client.c", "hooks.o client.o -o program"] {
        succeed(&mut command(folder.path(), line)).unwrap();
    }
    succeed(&mut Command::new(folder.path().join("program"))).unwrap();
}

#[test]
fn output_spares_a_program_that_provably_has_no_hooks() {
    let verdict = |storage: &str, call: &str, flags: &str| {
        let text = format!(
            "#include <assert.h>\n#include <stdio.h>\nvoid other(void);\n{storage} int count;\n\
             static void bump(void) {{ count++; }}\n{storage} void (*handler)(void) = bump;\n\
             int main(void) {{ {call}; count = 0; puts(\"\"); assert(count == 0); }}"
        );
        minicopt(&folder(&[("a.c", &text)]), &format!("--warn=assert-unproved {flags} a.c"))
    };
    assert_says(&verdict("static", "", ""), 0, "1 of 1");
    assert_says(&verdict("", "", "--whole-program"), 0, "1 of 1");
    assert_says(&verdict("", "", ""), 0, "0 of 1");
    assert_says(&verdict("static", "other()", ""), 0, "0 of 1");
    let lend = "extern void (*hook)(void); hook = bump";
    assert_says(&verdict("static", lend, ""), 0, "0 of 1");
    assert_says(&verdict("", "setbuf(stdout, 0)", "--whole-program"), 0, "0 of 1");
}

#[test]
fn the_prover_copes_with_any_number_of_globals() {
    let globals: String = (0..200)
        .map(|n| {
            format!("int g{n}; int swap{n}(int v) {{ int old = g{n}; g{n} = v; return old; }}\n")
        })
        .collect();
    let sum: String = (0..100).map(|n| format!(" + g{n}")).collect();
    let text = format!(
        "#include <assert.h>\n{globals}void last(void) {{ g199 = 0; while (g199 < 9) g199++; assert(g199 == 9); }}\n\
         int all(unsigned char a, int *p) {{ int x = 0; for (int i = 0; i < a; i++) x += ++*p & 3;\n\
         assert(x < 760); return 0{sum}; }}"
    );
    assert_says(&minicopt(&folder(&[("a.c", &text)]), "--warn=assert-unproved a.c"), 0, "1 of 2");
}
