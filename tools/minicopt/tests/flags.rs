//! What GCC's flags, and the attributes and pragmas of their kind, do to a built program.
//!
//! The programs are in `flags/`. Each check runs on our objects, on our assembly, and on LLVM's
//! code for our IR.

#[path = "support/folder.rs"]
mod folder;

use std::os::unix::process::ExitStatusExt;

use anyhow::Result;
use minicopt_lab::process;

use self::folder::Folder;

const CC: &str = env!("CARGO_BIN_EXE_minicopt-cc");
const MINICOPT: &str = env!("CARGO_BIN_EXE_minicopt");
const SIGABRT: i32 = 6;

/// A way from C to an object.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Route {
    Object,
    Assembly,
    Llvm,
}

/// A folder with one program as `t.c`.
struct Build {
    folder: Folder,
    route: Route,
}

impl Build {
    fn new(route: Route, source: &str) -> Result<Build> {
        Ok(Build { folder: Folder::with(&[("t.c", source)])?, route })
    }

    /// Compiles the program to `object`.
    fn compile(&self, flags: &str, object: &str) -> Result<()> {
        let (emit, then) = match self.route {
            Route::Object => (format!("-c -o {object}"), None),
            Route::Assembly => ("-S -o t.s".into(), Some(("cc", "t.s"))),
            Route::Llvm => ("--emit=llvm -o t.ll".into(), Some(("clang-19", "-O2 -fPIC t.ll"))),
        };
        self.folder.run(CC, &format!("-w --verify-each {flags} t.c {emit}"))?;
        then.map(|(tool, args)| self.folder.run(tool, &format!("-c {args} -o {object}")))
            .transpose()?;
        Ok(())
    }

    /// Compiles the program, and links it with `others` to `t`.
    fn link(&self, flags: &str, others: &str) -> Result<()> {
        self.compile(flags, "t.o")?;
        self.folder.run("cc", &format!("t.o {others} -lm -pthread -o t")).map(drop)
    }

    fn output(&self, flags: &str, others: &str) -> Result<String> {
        self.link(flags, others)?;
        self.folder.run("t", "")
    }

    fn aborts(&self, args: &str) -> Result<bool> {
        Ok(self.folder.command("t", args).output()?.status.signal() == Some(SIGABRT))
    }

    fn describe(&self, args: &str) -> Result<String> {
        self.folder.run("readelf", &format!("--wide {args} t.o"))
    }
}

/// Makes a test of each check for our back end, and one for LLVM's.
macro_rules! on_every_route {
    ($($check:ident: $file:literal,)*) => {$(
        mod $check {
            use super::*;
            const SOURCE: &str = include_str!(concat!("flags/", $file));

            #[test]
            fn native() -> Result<()> {
                [Route::Object, Route::Assembly].into_iter().try_for_each(|it| $check(&Build::new(it, SOURCE)?))
            }

            #[test]
            #[ignore = "needs clang-19"]
            fn llvm() -> Result<()> {
                $check(&Build::new(Route::Llvm, SOURCE)?)
            }
        }
    )*};
}

on_every_route! {
    a_canary_catches_an_overrun: "canary.c",
    no_frame_skips_a_guard_page: "probes.c",
    branch_targets_are_marked: "branches.c",
    fortified_calls_stop_at_the_end_of_the_object: "fortify.c",
    variables_start_filled: "fill.c",
    a_library_exports_and_yields_what_it_is_told: "symbols.c",
    names_may_mean_the_programs_own: "builtins.c",
    own_block_routines_do_not_call_themselves: "own_memset.c",
    old_definitions_link: "old_linkage.c",
    the_linker_drops_unused_sections: "sections.c",
    arithmetic_heeds_the_float_environment: "rounding.c",
    checks_for_overflow_and_null_stay: "wrapping.c",
    frame_pointers_form_a_chain: "frames.c",
    a_large_frame_does_not_leak: "large_frame.c",
}

fn a_canary_catches_an_overrun(build: &Build) -> Result<()> {
    for (flag, guarded) in [
        ("-fstack-protector-all -fno-stack-protector", ""),
        ("-fstack-protector-explicit", "asks"),
        ("-fstack-protector", "array record dynamic asks"),
        ("-fstack-protector --param=ssp-buffer-size=4", "array record dynamic small asks"),
        ("-fstack-protector-strong", "array record dynamic small asks"),
        ("-fstack-protector-all", "array record dynamic small plain asks"),
    ] {
        for level in ["-O0", "-O2"] {
            build.link(&format!("{level} {flag}"), "")?;
            let names = ["array", "record", "dynamic", "small", "plain", "asks", "declines"];
            let found: Vec<_> =
                names.into_iter().filter(|name| build.aborts(name).unwrap()).collect();
            assert_eq!(found.join(" "), guarded, "{level} {flag}");
            assert!(!guarded.contains("array") || build.aborts("overrun")?);
            assert_eq!(build.folder.run("t", "intact")?, "1.5 7\n");
        }
    }
    Ok(())
}

fn no_frame_skips_a_guard_page(build: &Build) -> Result<()> {
    for level in ["-O0", "-O2", "-O2 -fno-omit-frame-pointer"] {
        assert_eq!(
            build.output(&format!("{level} -fstack-clash-protection"), "")?,
            "caught caught 3\n"
        );
    }
    assert_eq!(build.output("-O2", "")?, "skipped skipped 3\n");
    Ok(())
}

fn branch_targets_are_marked(build: &Build) -> Result<()> {
    assert_eq!(build.output("-O2 -fcf-protection -fno-omit-frame-pointer", "")?, "3 marked 12\n");
    assert!(build.describe("--notes")?.contains("x86 feature: IBT, SHSTK"));
    let code = build.folder.run("objdump", "--disassemble t.o")?;
    assert!(code.contains("notrack jmp") && code.matches("endbr64").count() == 4, "{code}");
    assert_eq!(code.matches("mov    %rsp,%rbp").count(), 3, "{code}");
    assert_eq!(build.output("-O2 -fcf-protection=return", "")?, "2 bare 12\n");
    assert!(build.describe("--notes")?.contains("x86 feature: SHSTK"));
    Ok(())
}

fn fortified_calls_stop_at_the_end_of_the_object(build: &Build) -> Result<()> {
    let first = "memcpy strcpy strcat sprintf snprintf read global pointer either heap";
    for (flags, caught) in [
        ("-O1 -D_FORTIFY_SOURCE=1", first.to_owned()),
        ("-O2 -D_FORTIFY_SOURCE=2", format!("{first} member")),
        ("-O2 -D_FORTIFY_SOURCE=3", format!("{first} member sized")),
    ] {
        assert_eq!(build.output(flags, "")?, "fits 1\n");
        let names = first.split(' ').chain(["member", "sized", "trailing"]);
        let found: Vec<_> = names.filter(|name| build.aborts(name).unwrap()).collect();
        assert_eq!(found.join(" "), caught, "{flags}");
    }
    Ok(())
}

fn variables_start_filled(build: &Build) -> Result<()> {
    for level in ["-O0", "-O2"] {
        for (kind, byte) in [("zero", "00"), ("pattern", "fe")] {
            let output = build.output(&format!("{level} -ftrivial-auto-var-init={kind}"), "")?;
            assert_eq!(output, format!("{byte} ").repeat(9), "{level}");
        }
    }
    Ok(())
}

fn a_library_exports_and_yields_what_it_is_told(build: &Build) -> Result<()> {
    for (flags, wanted) in [
        ("", "2 1 | hook plain shown guarded counter"),
        ("-fno-semantic-interposition", "1 1 | hook plain shown guarded counter"),
        ("-fvisibility=hidden", "2 1 | hook shown guarded"),
    ] {
        build.compile(&format!("-O2 -fPIC -DLIBRARY {flags}"), "library.o")?;
        build.folder.run("cc", "-shared library.o -o libx.so")?;
        assert_eq!(build.output("-O2", "./libx.so")?, wanted, "{flags}");
    }
    Ok(())
}

fn names_may_mean_the_programs_own(build: &Build) -> Result<()> {
    build.compile("-O2 -DLIBRARY", "library.o")?;
    for (flag, wanted) in [
        ("-fno-builtin", "77 88 returned 1"),
        ("-ffreestanding", "77 88 returned 0"),
        ("-fno-builtin-strlen -fno-builtin-quick_exit -fno-builtin-memset", "77 1 returned 1"),
    ] {
        assert_eq!(build.output(&format!("-O2 {flag}"), "library.o")?, wanted);
        assert!(!build.describe("--symbols")?.contains("memset"), "{flag}");
    }
    Ok(())
}

fn own_block_routines_do_not_call_themselves(build: &Build) -> Result<()> {
    assert_eq!(build.output("-O2", "")?, "7 7\n");
    Ok(())
}

fn old_definitions_link(build: &Build) -> Result<()> {
    for flags in ["-fcommon -std=gnu89", "-O2 -fcommon -fgnu89-inline"] {
        build.compile(&format!("{flags} -DLIBRARY"), "library.o")?;
        assert_eq!(build.output(flags, "library.o")?, "5 9 0 6 4\n");
    }
    Ok(())
}

fn the_linker_drops_unused_sections(build: &Build) -> Result<()> {
    let here = build.folder.0.path().canonicalize()?;
    let flags = format!(
        "-O2 -g -ffunction-sections -fdata-sections -ffile-prefix-map={}=/there",
        here.display()
    );
    let output = build.output(&format!("{flags} -fmacro-prefix-map=t.=u."), "-Wl,--gc-sections")?;
    assert_eq!(output, "u.c 3 1\n");
    let symbols = build.folder.run("nm", "t")?;
    assert!(symbols.contains("kept") && !symbols.contains("unused"), "{symbols}");
    if build.route == Route::Object {
        let strings = build.describe("--debug-dump=info")?;
        assert!(strings.contains("/there") && !strings.contains(&*here.to_string_lossy()));
        assert!(build.folder.run("objdump", "--dwarf=decodedline t")?.contains("t.c"));
    }
    Ok(())
}

fn arithmetic_heeds_the_float_environment(build: &Build) -> Result<()> {
    for flags in ["-O0 -frounding-math", "-O2 -frounding-math", "-O2 -DPRAGMA"] {
        assert_eq!(build.output(flags, "")?, "1 1 1 1 1 1 1 1\n", "{flags}");
    }
    Ok(())
}

fn checks_for_overflow_and_null_stay(build: &Build) -> Result<()> {
    assert_eq!(build.output("-O2", "")?, "0 0 1\n");
    assert_eq!(build.output("-O2 -fno-strict-overflow", "")?, "0 0 0\n");
    // The table of flags calls `-fwrapv-pointer` and `-fno-delete-null-pointer-checks` harmless.
    let ir = build.folder.run(CC, "-O2 -w --emit=ir --function=guards t.c")?;
    assert_eq!(ir.matches("cmp ").count(), 2, "{ir}");
    Ok(())
}

fn frame_pointers_form_a_chain(build: &Build) -> Result<()> {
    assert_eq!(build.output("-O2 -fno-omit-frame-pointer -fno-optimize-sibling-calls", "")?, "1\n");
    Ok(())
}

fn a_large_frame_does_not_leak(build: &Build) -> Result<()> {
    assert_eq!(build.output("-O2", "")?, "0 MiB\n");
    Ok(())
}

/// The status and the messages of a command on `source`.
fn outcome(command: &str, source: &str, flags: &str) -> (u8, String) {
    let folder = Folder::with(&[("t.c", source)]).unwrap();
    let ended = process::run(&mut folder.command(command, &format!("t.c {flags}")), "").unwrap();
    (ended.status.unwrap(), ended.errors)
}

#[test]
fn only_code_is_refused() {
    let cleanup = "void end(int *); void f(void) { int x __attribute__((cleanup(end))); }";
    for (source, flag, cause) in [
        ("int x;", "-fbogus", "`-fbogus`"),
        ("int x;", "-m32", "`-m32`"),
        (cleanup, "-fexceptions", "`-fexceptions`"),
        ("__attribute__((optimize(\"O3\", \"trapv\"))) void f(void) {}", "", "`trapv`"),
        ("#pragma GCC optimize \"unroll-loops,pack-struct\"\nint x;", "", "`pack-struct`"),
        ("__attribute__((target(\"avx2,no-sse\"))) void f(void) {}", "", "`no-sse`"),
        ("__attribute__((symver(\"f@V1\"))) void f(void) {}", "", "`symver`"),
        ("#pragma ms_struct on\nint x;", "", "ms_struct"),
    ] {
        let (status, errors) = outcome(CC, source, &format!("-c {flag}"));
        assert!(status != 0 && errors.contains(cause), "{errors}");
        assert_eq!(
            outcome(MINICOPT, source, &format!("--dialect=c -w {flag}")),
            (0, String::new())
        );
    }
    let usual = "-c -fexceptions -fno-strict-aliasing -fPIE -flto=auto -ffat-lto-objects -fno-plt \
        -m64 -march=native -mtune=generic -mno-omit-leaf-frame-pointer -fasynchronous-unwind-tables";
    assert_eq!(outcome(CC, "int x;", usual), (0, String::new()));
}

#[test]
fn a_call_that_llvm_would_get_wrong_is_refused() {
    let source = "struct wide { _Alignas(32) char c[32]; } w; void take(struct wide, char *);
        void f(int n) { char room[n]; take(w, room); }";
    let (status, errors) = outcome(CC, source, "--emit=llvm");
    assert!(status == 1 && errors.contains("LLVM 19 would misplace"), "{errors}");
    assert_eq!(outcome(CC, source, "-c"), (0, String::new()));
}

#[test]
fn a_wipe_that_asks_for_no_optimisation_stays() -> Result<()> {
    let source = "__attribute__((optimize(0))) static void wipe(long *p) { *p = 0; }
        void use(long *), f(void);
        void f(void) { long key; use(&key); wipe(&key); }";
    let ir = Folder::with(&[("t.c", source)])?.run(CC, "-O2 --emit=ir t.c")?;
    assert!(ir.contains("call @wipe($key)"), "{ir}");
    Ok(())
}

#[test]
fn a_fortified_copy_that_fits_costs_no_call() -> Result<()> {
    let source = "#include <string.h>
        int get(char *p) { int x; memcpy(&x, p, 4); return x; }
        void set(char *p, int x) { memcpy(p, &x, 4); }";
    let ir = Folder::with(&[("t.c", source)])?.run(CC, "-O2 -D_FORTIFY_SOURCE=2 --emit=ir t.c")?;
    assert!(!ir.contains("call"), "{ir}");
    Ok(())
}

#[test]
fn the_source_may_choose_the_level_of_fortification() -> Result<()> {
    let source = "#define _FORTIFY_SOURCE 3\n#include <stdlib.h>\n#include <string.h>
        void *f(size_t n, size_t m) { return memset(malloc(n), 1, m); }";
    let assembly = Folder::with(&[("t.c", source)])?.run(CC, "-O2 -S t.c -o -")?;
    assert!(assembly.contains("__memset_chk"), "{assembly}");
    Ok(())
}

#[test]
fn microsofts_anonymous_members_take_room() {
    let source = "typedef struct { int a; } A; struct B { int b; };
        struct C { A; struct B; int c; };
        _Static_assert(sizeof(struct C) == 12, \"\"); int f(struct C *p) { return p->a + p->b; }";
    assert_eq!(outcome(CC, source, "-c -fms-extensions"), (0, String::new()));
}

#[test]
fn a_warning_answers_to_gccs_name() {
    let source = "f(void) { int *p = 1; if (undeclared()) return *p; }";
    let quiet = "-Wno-implicit-int -Wno-int-conversion -Wno-implicit-function-declaration";
    for (flags, errors, warnings) in [
        ("", 0, 3),
        ("-Werror=implicit-function-declaration -Wno-implicit-int", 1, 1),
        ("-Wno-error=int-conversion -Werror", 2, 1),
        ("-Werror -Wno-implicit -Wimplicit-int", 2, 0),
        (&format!("{quiet} -Werror"), 0, 0),
        (&format!("{quiet} -Werror=return-type"), 1, 0),
        ("-w -Werror=implicit-int -Werror=return-type", 0, 0),
    ] {
        let (status, text) = outcome(CC, source, &format!("-c {flags}"));
        let counts = [text.matches("error[").count(), text.matches("warning[").count()];
        assert_eq!((status != 0, counts), (errors > 0, [errors, warnings]), "{flags}\n{text}");
    }
}

#[test]
fn a_difference_in_sign_is_reported_on_request() {
    let source = "unsigned *f(int *p) { return p; }";
    let pragma = format!("#pragma GCC diagnostic error \"-Wpointer-sign\"\n{source}");
    for (source, flags, status, is_reported) in [
        (source, "-Werror -Wincompatible-pointer-types -Wno-error=pointer-sign", 0, false),
        (source, "-Wpointer-sign", 0, true),
        (source, "-Werror=pointer-sign", 1, true),
        (&pragma, "-Wno-pointer-sign", 1, true),
    ] {
        let (ended, text) = outcome(CC, source, &format!("-c {flags}"));
        assert_eq!((ended, !text.is_empty()), (status, is_reported), "{flags}\n{text}");
    }
}

#[test]
fn findings_do_not_depend_on_the_flags_for_code() {
    let source = "#include <string.h>
        int zero(void) { return 0; }
        int f(void) { char b[4]; int x; memcpy(b, \"too long\", 9); return b[0] + x; }
        int g(void) { return 1 / zero(); }
        #ifdef __OPTIMIZE__
        static void unused(void) {}
        #endif";
    let plain = outcome(MINICOPT, source, "-c");
    assert_eq!(plain.1.matches("warning[").count(), 3, "{}", plain.1);
    let flags = "-c -O2 -fPIC -D_FORTIFY_SOURCE=2 -ftrivial-auto-var-init=zero";
    assert_eq!(outcome(MINICOPT, source, flags), plain);
    let folder = Folder::with(&[("t.c", source)]).unwrap();
    folder.run(MINICOPT, &format!("-w t.c {flags}")).unwrap();
    assert!(folder.run("nm", "t.o").unwrap().contains("__memcpy_chk"));
}

#[test]
fn object_sizes_are_gccs() -> Result<()> {
    let build = Build::new(Route::Object, include_str!("flags/object_size.c"))?;
    build.folder.run("cc", "-w -O2 t.c -o theirs")?;
    assert_eq!(build.output("-O2", "")?, build.folder.run("theirs", "")?);
    Ok(())
}
