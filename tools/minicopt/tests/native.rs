//! Native output as the system's tools see it: the assembler, the linker, the loader and `gdb`.

#[path = "support/folder.rs"]
mod folder;

use anyhow::Result;
use minicopt_lab::process::{self, Finished};

use self::folder::Folder;

const MINICOPT: &str = env!("CARGO_BIN_EXE_minicopt");
const LEVELS: [&str; 2] = ["-O0", "-O2"];

impl Folder {
    fn file_count(&self) -> Result<usize> {
        Ok(self.0.path().read_dir()?.count())
    }
}

const LIBRARY: &str = r#"
    int counter = 1;
    _Thread_local int shared_slot = 10;
    static _Thread_local long own_slot;
    __attribute__((visibility("hidden"))) int hook(void) { return 100; }
    __attribute__((noinline)) int replaced(void) { return -1; }
    __attribute__((constructor)) static void start(void) { counter += 1; }
    int *counter_address = &counter;
    long step(void) { return ++own_slot + shared_slot++ + *counter_address + hook(); }
    int (*replaced_address(void))(void) { return replaced; }
"#;

const CLIENT: &str = r#"
    int printf(const char *, ...);
    int pthread_create(unsigned long *, void *, void *(*)(void *), void *);
    int pthread_join(unsigned long, void **);
    extern int counter;
    extern _Thread_local int shared_slot;
    extern int absent __attribute__((weak));
    long step(void);
    int (*replaced_address(void))(void);
    int hook(void) { return -1; }
    int replaced(void) { return 7; }
    __attribute__((destructor)) static void stop(void) { printf("end"); }
    static void *work(void *unused) { return (void *) step(); }
    int main(void) {
        unsigned long thread;
        void *result;
        counter += 1000;
        long first = step(), second = step();
        pthread_create(&thread, 0, work, 0);
        pthread_join(thread, &result);
        printf("%ld %ld %ld %d ", first, second, (long) result, shared_slot);
        printf("%d %d ", replaced_address()(), &absent == 0);
    }
"#;

#[test]
fn symbols_bind_across_a_shared_library() -> Result<()> {
    let folder = Folder::with(&[("library.c", LIBRARY), ("client.c", CLIENT)])?;
    for (level, extension) in LEVELS.into_iter().flat_map(|level| [(level, "o"), (level, "s")]) {
        let flags = format!("{level} -w -g --verify-each --source-comments");
        folder.run(MINICOPT, &format!("{flags} -fPIC library.c -o library.{extension}"))?;
        folder.run(MINICOPT, &format!("{flags} client.c -o client.{extension}"))?;
        folder.run(MINICOPT, &format!("-shared library.{extension} -o libours.so"))?;
        folder.run(MINICOPT, &format!("client.{extension} -L. -lours -pthread -o client"))?;
        assert_eq!(folder.run("client", "")?, "1113 1115 1113 12 7 1 end", "{level} {extension}");
    }
    Ok(())
}

#[test]
fn a_project_s_own_assume_and_assert_are_called() -> Result<()> {
    let library = r#"
        int printf(const char *, ...);
        void assume(int holds) { printf("assume %d, ", holds); }
        int assert(int holds) { return printf("assert %d, ", holds); }
    "#;
    let client = r#"
        int printf(const char *, ...), assert(int);
        void assume(int);
        int main(int argc, char **argv) {
            assume(argc > 1);
            int length = assert(argc - 1);
            printf("%d %d", argc > 1, length);
        }
    "#;
    let folder = Folder::with(&[("library.c", library), ("client.c", client)])?;
    let wanted = "assume 0, assert 0, 0 10";
    for level in LEVELS {
        folder.run(MINICOPT, &format!("{level} -w client.c -o client.o"))?;
        folder.run("cc", "client.o library.c -o client")?;
        assert_eq!(folder.run("client", "")?, wanted, "{level}");
        assert_eq!(folder.run(MINICOPT, &format!("{level} -w --run client.c library.c"))?, wanted);
    }
    Ok(())
}

#[test]
fn a_function_keeps_its_alignment_in_saved_ir_and_assembly() -> Result<()> {
    let text = "void before(void) {}
        __attribute__((aligned(512))) void aligned(void) {}
        int main(void) { volatile long address = (long) aligned; return address % 512; }";
    let folder = Folder::with(&[("aligned.c", text)])?;
    folder.run(MINICOPT, "-w aligned.c -o aligned.ir")?;
    folder.run(MINICOPT, "aligned.ir -o aligned.s")?;
    folder.run("cc", "aligned.s -o aligned")?;
    folder.run("aligned", "")?;
    assert!(folder.run(MINICOPT, "aligned.ir --emit=llvm")?.contains(" align 512 {"));
    Ok(())
}

/// Frames of each kind: with a quick way out, with saved registers, and with a moving stack.
const NESTED: &str = "\
int backtrace(void **, int), printf(const char *, ...);
__attribute__((noinline)) int inner(int n) {
    void *frames[16];
    return backtrace(frames, 16) + n;
}
__attribute__((noinline)) int middle(int n) {
    if (n < 0) return n;
    return inner(n) * (n + 1);
}
__attribute__((noinline)) int outer(int n) {
    volatile char room[n + 100];
    room[0] = 0;
    return middle(n) + room[0];
}
int main(int argc, char **argv) {
    return printf(\"%d\", outer(argc - 1) - inner(argc - 1)) < 0;
}
";

#[test]
fn the_unwinder_walks_every_kind_of_frame() -> Result<()> {
    let folder = Folder::with(&[("nested.c", NESTED)])?;
    for level in LEVELS {
        folder.run(MINICOPT, &format!("{level} -w nested.c -o direct"))?;
        folder.run(MINICOPT, &format!("{level} -w nested.c -o nested.s"))?;
        folder.run("cc", "nested.s -o assembled")?;
        assert_eq!(
            [folder.run("direct", "")?, folder.run("assembled", "")?],
            ["2", "2"],
            "{level}"
        );
    }
    Ok(())
}

#[test]
fn an_object_links_to_the_same_code_as_the_assembly() -> Result<()> {
    let folder = Folder::with(&[("nested.c", NESTED), ("library.c", LIBRARY)])?;
    let code = |extension| {
        for name in ["nested", "library"] {
            folder.run(MINICOPT, &format!("-O2 -w -fPIC {name}.c -o {name}.{extension}"))?;
        }
        folder.run("cc", &format!("nested.{extension} library.{extension} -o linked"))?;
        folder.run("objdump", "--disassemble --section=.text linked")
    };
    assert_eq!(code("o")?, code("s")?);
    Ok(())
}

#[test]
#[ignore = "needs gdb"]
fn gdb_shows_a_backtrace_with_lines() -> Result<()> {
    let folder =
        Folder::with(&[("nested.c", NESTED), ("script", "break nested.c:4\nrun\nbacktrace\n")])?;
    for level in LEVELS {
        folder.run(MINICOPT, &format!("{level} -g -w nested.c -o nested"))?;
        let shown = folder.run("gdb", "-batch -nx -x script ./nested")?;
        for (name, line) in [("inner", 4), ("middle", 8), ("outer", 13), ("main", 16)] {
            assert!(
                shown.contains(&format!("{name} () at nested.c:{line}\n")),
                "{level}:\n{shown}"
            );
        }
    }
    Ok(())
}

const NAMESAKES: &str = r#"
    int printf(const char *, ...);
    static int puts(const char *text) { return 1; }
    static double sqrt(double x) { return 2; }
    double cbrt(double x) { return 3; }
    int intrinsic(void) __asm__("llvm.trap"), marked(void) __asm__("\1plain");
    int intrinsic(void) { return 4; }
    int marked(void) { return 5; }
    int plain(void) { return 6; }
    int main(void) {
        printf("%d %g %g %d %d %d", puts(""), sqrt(0), cbrt(0), intrinsic(), marked(), plain());
        printf(" end\n");
    }
"#;

#[test]
#[ignore = "needs clang-19"]
fn llvm_takes_no_function_of_the_program_for_one_that_it_knows() -> Result<()> {
    let folder = Folder::with(&[("a.c", NAMESAKES)])?;
    folder.run(MINICOPT, "-w a.c -o a.ll")?;
    folder.run("clang-19", "-O2 a.ll -o a")?;
    assert_eq!(folder.run("a", "")?, "1 2 3 4 5 6 end\n");
    Ok(())
}

#[test]
fn a_failed_link_says_so_and_leaves_no_file() -> Result<()> {
    let folder =
        Folder::with(&[("a.c", "int lacking(void); int main(void) { return lacking(); }")])?;
    let Finished { status, errors, .. } =
        process::run(&mut folder.command(MINICOPT, "a.c -o a"), "")?;
    assert!(errors.contains("lacking") && errors.contains("linking failed"), "{errors}");
    assert_eq!((status, folder.file_count()?), (Some(1), 1));
    Ok(())
}

#[test]
fn only_linking_needs_a_c_compiler() -> Result<()> {
    let folder = Folder::with(&[("a.c", "int main(void) { return 0; }")])?;
    let without_cc = |args| process::run(folder.command(MINICOPT, args).env("CC", "./absent"), "");
    let Finished { status, errors, .. } = without_cc("a.c -o a")?;
    assert!(errors.contains("`./absent` cannot be run") && errors.contains("$CC"), "{errors}");
    assert_eq!((status, folder.file_count()?), (Some(1), 1));
    assert_eq!((without_cc("-c a.c")?.status, folder.file_count()?), (Some(0), 2));
    Ok(())
}

/// So many values live through so many blocks that the allocator of last resort takes over.
#[test]
fn a_huge_function_compiles_and_runs() -> Result<()> {
    let each =
        |text: &str| -> String { (0..2000).map(|n| text.replace('#', &n.to_string())).collect() };
    let source = format!(
        "int printf(const char *, ...); unsigned total;
        int main(int n, char **argv) {{
            unsigned a = 1, b = 2; double half = 0;
            {}
            for (int i = 0; i < 7; i++) {{
                unsigned old = a; a = b; b = old;
                switch (i) {{ case 0: a <<= n; case 1: b /= n; case 2: half += 0.5; case 4: a++; }}
            }}
            {}
            printf(\"%u %u %u %f\", total, a, b, half);
        }}",
        each("unsigned v# = total ^ #; if (v# & 1) total++;\n"),
        each("total = total * 3 + v#;\n"),
    );
    let folder = Folder::with(&[("huge.c", &source)])?;
    folder.run("cc", "huge.c -o theirs")?;
    folder.run(MINICOPT, "-w huge.c -o ours")?;
    assert_eq!(folder.run("ours", "")?, folder.run("theirs", "")?);
    Ok(())
}

/// That allocator would fill the stack in a few calls if each value had a slot of its own.
#[test]
fn a_huge_function_can_recurse() -> Result<()> {
    let source = format!(
        "int printf(const char *, ...); int total;
        int count(int depth) {{ {} return depth ? count(depth - 1) + 1 : 0; }}
        int main(void) {{ int calls = count(1000); printf(\"%d %d\", calls, total); }}",
        "if (depth & 1) total++;\n".repeat(6000)
    );
    let folder = Folder::with(&[("huge.c", &source)])?;
    folder.run(MINICOPT, "-w huge.c -o huge")?;
    assert_eq!(folder.run("huge", "")?, "1000 3000000");
    Ok(())
}
