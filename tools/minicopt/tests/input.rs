//! Input that is bad, very long, or saved in an unusual form.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;
use std::process::Command;

use minicopt_lab::process::{Finished, run};
use rayon::prelude::*;

const MINICOPT: &str = env!("CARGO_BIN_EXE_minicopt");

/// Runs `minicopt` on a file with this name and content, with no pass but those in `flags`.
fn minicopt(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Finished {
    run_beside_header(Command::new(MINICOPT), name, content.as_ref(), b"", flags)
}

/// `minicopt` within 1 GB of memory.
fn capped() -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -v 1000000 && exec \"$@\"", "sh", MINICOPT]);
    shell
}

/// Runs that on the C in `text`, beside a header `a.h`.
fn minicopt_capped(text: impl AsRef<[u8]>, header: impl AsRef<[u8]>) -> Finished {
    run_beside_header(capped(), "a.c", text.as_ref(), header.as_ref(), "--dialect=c -std=gnu17")
}

fn run_beside_header(
    mut command: Command,
    name: &str,
    content: &[u8],
    header: &[u8],
    flags: &str,
) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    fs::write(folder.path().join("a.h"), header).unwrap();
    command.current_dir(&folder).args([name, "--format=short", "--passes="]);
    let mut ended = run(command.args(flags.split_whitespace()), "").unwrap();
    ended.errors = ended.errors.replace(name, "FILE");
    ended
}

#[track_caller]
fn assert_refused(name: &str, content: impl AsRef<[u8]>, words: &str) {
    assert_one_error(minicopt(name, content, ""), words);
}

#[track_caller]
fn assert_one_error(Finished { status, errors, .. }: Finished, words: &str) {
    let is_alone = errors.matches("error: ").count() == 1;
    assert!(status == Some(1) && errors.contains(words) && is_alone, "{words}: {errors}");
}

fn in_main(body: &str) -> String {
    format!("int main() {{ int x = 1; {body} return x; }}")
}

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn what_is_no_program_gets_one_clear_error() {
    assert_refused("a.mc", "", "the program has no function `main`");
    assert_refused("a.mc", b"\x7fELF\x02\x01\x01\0\0", "it is a binary file");
    assert_refused("a.ml", "print(1); /* and so on", "1:11: error: this comment has no closing");
    assert_refused("a.c", "char *s = \"abc;\n", "this string has no closing");
}

#[test]
fn typographic_characters_are_named_with_their_replacement() {
    for (body, words) in [
        ("x =\u{a0}2;", "1:28: error: unexpected no-break space (U+00A0); use an ordinary space"),
        ("x = 3 – 2;", "en dash (U+2013); use `-`"),
        ("x = ‘a’;", "left single quotation mark (U+2018); use `'`"),
        ("x = *“a b”;", "left double quotation mark (U+201C); use `\"`"),
    ] {
        assert_refused("a.c", in_main(body), words);
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let text = "int main() { /* \x1b[2J \u{202e} */ return \x1b\u{9b} \"\u{202e}\"; }";
    for format in ["--format=short", "--format=human", "--emit=tokens"] {
        let Finished { status, output, errors, .. } = minicopt("a\x1b.mc", text, format);
        let shown = output + &errors;
        assert!(status == Some(1) && !shown.contains(['\x1b', '\u{9b}', '\u{202e}']), "{shown:?}");
    }
}

#[test]
fn deep_nesting_is_refused() {
    let deep = |open: &str, close: &str| open.repeat(100_000) + "1" + &close.repeat(100_000);
    for text in [
        in_main(&format!("x = {};", deep("(", ")"))),
        in_main(&format!("x = {};", deep("- ", ""))),
        in_main(&format!("{};", deep("if (x) ", ""))),
        in_main(&deep("{", "}")),
        format!("int x = {};", deep("{", "}")),
        format!("int {}x;", "*".repeat(100_000)),
        format!("#if {}\n#endif", deep("(", ")")),
    ] {
        assert_refused("a.c", text, "more than 4096 levels of nesting [limit]");
    }
}

#[test]
fn nesting_within_the_limit_works() {
    let body = format!(
        "{} x = {}2{}; {}",
        "{".repeat(2000),
        "(-".repeat(1000),
        ")".repeat(1000),
        "}".repeat(2000)
    );
    assert_eq!(minicopt("a.mc", in_main(&body), "--run").status, Some(2));
}

#[test]
fn each_limit_is_named() {
    let guarded = repeated(300, |index| format!("int a{index}[x];"));
    let nested_calls = format!("#define F(x) x\nint x = {}1{};", "F(".repeat(300), ")".repeat(300));
    let wide_macro = format!("#define M ; /*{}*/ ;\n", " ".repeat(1 << 20)) + &"M ".repeat(129);
    let doubled_string = format!(
        "#define D(x) x x\nchar *s = {}\"{}\"{};",
        "D(".repeat(20),
        "a".repeat(1 << 16),
        ")".repeat(20)
    );
    let copies = repeated(300, |index| format!("struct s a{index} = a;"));
    let copied_data =
        "const struct s { char c[1 << 20]; } a = {.c[(1 << 20) - 1] = 1};".to_owned() + &copies;
    for (text, words) in [
        ("#include \"a.c\"".into(), "more than 200 headers inside one another"),
        (nested_calls, "more than 256 macro calls inside one another"),
        (wide_macro, "more than 134217728 bytes of text from macros"),
        (doubled_string, "more than 134217728 bytes of text from macros"),
        ("char a[1L << 31], b[1L << 31];".into(), "this variable is larger than the limit"),
        ("int a[] = {[1 << 30] = 1};".into(), "this value lies past the limit"),
        ("char a[] = {[0 ... 1 << 21] = 1};".into(), "more than 2097152 elements in range"),
        ("_Alignas(1 << 29) char a;".into(), "this alignment is larger than the limit"),
        (copied_data, "initialised data passes the limit"),
        ("char (*a)[1L << 62][2];".into(), "this type is larger than the limit"),
        ("char a[1 << 30] = {[1 << 29] = 1};".into(), "initialised data passes the limit"),
        (format!("double d = 0.{};", "1".repeat(20_000)), "more than 20000 characters"),
        (in_main(&guarded), "more than 256 variables with a cleanup or a variable size"),
    ] {
        assert_refused("a.c", text, words);
    }
    let errors = minicopt("a.mc", in_main(&";\n".repeat(300)), "").errors;
    assert!(errors.contains("stopped after 200 errors"), "{errors}");
}

#[test]
fn headers_have_limits_in_all() {
    let including =
        |count, header: &str| minicopt_capped("#include \"a.h\"\n".repeat(count), header);
    assert_one_error(including(100_001, ""), "more than 100000 headers included");
    let comment = format!("/*{}*/", " ".repeat(1 << 20));
    assert_one_error(including(128, &comment), "more than 134217728 bytes in headers");
    assert_one_error(including(1, &" ".repeat(65 << 20)), "the limit of 64 MiB [limit]");
}

#[test]
fn a_range_of_elements_gets_one_warning() {
    let Finished { status, errors, .. } = minicopt_capped("int *a[] = {[0 ... 99999] = 5};", "");
    assert!(status == Some(0) && errors.matches("warning: ").count() == 1, "{errors}");
}

#[test]
#[ignore = "needs an optimised build"]
fn large_input_is_refused_in_little_memory() {
    let doubling = repeated(40, |level| format!("#define M{} M{level} M{level}\n", level + 1));
    let sum = "+1".repeat(5_000_000);
    for (text, words) in [
        (doubling + "#define M0 a, a, a, a, a, a, a, a,\nint M40", "8000000 tokens from macros"),
        (format!("int x = 1{sum}"), "more than 10000000 tokens"),
        (format!("#if 1{sum}"), "more than 10000000 tokens"),
        (format!("#define F(x)\nF(1{sum}"), "more than 10000000 tokens"),
        (format!("int f({}", "int,".repeat(5_000_000)), "more than 10000000 tokens"),
        (in_main(&format!("x = {}x;", "x+".repeat(250_000))), "more than 250000 operators"),
        ("char a[][3] = {[0 ... 1 << 20] = {1, 2, 3}};".into(), "values in one initialiser"),
        (format!("char a[] = {{{}}};", "1,".repeat(4_200_000)), "values in one initialiser"),
        (format!("int a[] = {{{}", repeated(1_500_000, |n| format!("{n},"))), "different names"),
        (repeated(1_500_000, |n| format!("#define a{n} 1\n")), "different names"),
        (" ".repeat(65 << 20), "larger than the limit of 64 MiB"),
    ] {
        assert_one_error(minicopt_capped(text, ""), words);
    }
}

#[test]
#[ignore = "needs an optimised build"]
fn large_ir_is_refused_in_little_memory() {
    let wide = format!("global @a size 999999999 align 1 = i128 [{}]", "0,".repeat(30_000_000));
    for (text, words) in [
        ("x\n".repeat(30_000_000), "more than 5000000 lines"),
        (wide, "the initialisers hold more than 268435456 bytes"),
    ] {
        assert_one_error(run_beside_header(capped(), "a.ir", text.as_bytes(), b"", ""), words);
    }
    let garbage = format!("func @f() {{\nentry:\n{}}}", "x\n".repeat(4_900_000));
    let ended = run_beside_header(capped(), "a.ir", garbage.as_bytes(), b"", "");
    assert_eq!((ended.status, ended.errors.matches("error: ").count()), (Some(1), 200));
}

#[test]
#[ignore = "needs an optimised build"]
fn a_million_values_initialise_an_array() {
    let table = repeated(1_000_000, |index| format!("{},", index % 251));
    for storage in ["", "static"] {
        let text = in_main(&format!("{storage} int a[] = {{{table}}}; x = a[999999];"));
        assert_eq!(minicopt("a.c", text, "--run").status, Some((999_999 % 251) as u8));
    }
}

#[test]
fn long_flat_input_is_not_nesting() {
    let arms =
        repeated(10_000, |arm| format!("if (x == {}) x = {}; else ", 10_000 - arm, arm % 100));
    let cases = repeated(10_000, |case| format!("case {case}: x = 7; break;"));
    for (body, status) in [
        (format!("x = x{};", " + x".repeat(99_999)), (100_000 % 256) as u8),
        (format!("x = {}x;", "x && ".repeat(10_000)), 1),
        (format!("x = {}5;", "!x ? 0 : ".repeat(10_000)), 5),
        (format!("{arms};"), 99),
        (format!("switch (x) {{ {cases} }}"), 7),
    ] {
        assert_eq!(minicopt("a.c", in_main(&body), "--run").status, Some(status));
    }
}

#[test]
fn types_that_double_at_each_step_cost_little() {
    let step = |n| {
        let m = n + 1;
        format!(
            "typedef t{n} (*t{m})(t{n}); typedef s{n} (*s{m})(s{n}); union u{m} {{ union u{n} a, b; }};"
        )
    };
    let start = "typedef int (*t0)(void), (*s0)(); union u0 { int i; };";
    let text = format!("{start} {} t60 x; s60 x; void f(union u60 u) {{}}", repeated(60, step));
    assert_eq!(minicopt("a.c", text, "").status, Some(0));
}

/// `text` as editors and systems save it. None moves a token to another line or column.
fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 =
        |text: String, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        ("byte-order mark", format!("\u{feff}{text}").into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("UTF-16 LE", utf16(format!("\u{feff}{text}").replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(format!("\u{feff}{text}"), u16::to_be_bytes)),
        ("Latin-1", latin1(text)),
        ("no final newline", text.trim_end().into()),
        ("Ctrl-Z", format!("{text}\x1a").into()),
        ("form feeds", text.replace("\n\n", "\n\x0c\n").into()),
        ("tabs", text.replace("\n ", "\n\t").into()),
    ]
}

fn assert_all_forms_agree(name: &str, text: &str, flags: &str) -> Finished {
    let clean = minicopt(name, text, flags);
    let renamed =
        ("upper case, spaces and accents", format!("Été 2 {}", name.to_uppercase()), text.into());
    let forms = saved_forms(text).into_iter().map(|(form, bytes)| (form, name.to_owned(), bytes));
    for (form, name, bytes) in forms.chain([renamed]) {
        assert!(bytes != text.as_bytes() || name.starts_with('É'), "{name} cannot show {form}");
        let got = minicopt(&name, bytes, flags);
        let is_same =
            (got.status, &got.output, &got.errors) == (clean.status, &clean.output, &clean.errors);
        assert!(is_same, "{name} with {form}: {got:?}, not {clean:?}");
    }
    clean
}

#[test]
fn every_saved_form_gives_the_same_result() {
    let testdata = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
    let tours = [
        "minic/tour.mc",
        "minilang/tour.ml",
        "ens/tour.ens",
        "minic128/tour.mc",
        "pcc/tour.pcc",
        "c/tour.c",
    ];
    tours.into_par_iter().for_each(|path| {
        let name = path.replace('/', "-");
        let text = "// Déjà vu.\n".to_owned() + &fs::read_to_string(testdata.join(path)).unwrap();
        let lowered = assert_all_forms_agree(&name, &text, "--emit=ir");
        assert_eq!(lowered.status, Some(0), "{lowered:?}");

        let faulty = format!("{text}  /* é */ @\n");
        let refused = assert_all_forms_agree(&name, &faulty, "");
        let place = format!("FILE:{}:11: error", faulty.lines().count());
        assert!(refused.errors.starts_with(&place), "{refused:?}");

        if path.starts_with("minic/") {
            let ir = format!("{}; Déjà vu.\n", lowered.output);
            assert_eq!(assert_all_forms_agree("a.ir", &ir, "--run").output, "-10\ntrue\n");
            let refused = assert_all_forms_agree("a.ir", &format!("{ir}   ?\n"), "");
            let place = format!("FILE:{}:4: error", ir.lines().count() + 1);
            assert!(refused.errors.starts_with(&place), "{refused:?}");
        }
    });
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn literals_keep_the_bytes_of_the_file() {
    let text = r#"
#include <string.h>
#define TEXT(x) #x
#define JOIN(a, b) a ## b
#line 5 "é.c"
#if 'é' != '\xe9'
#error
#endif
#define SAME(a, b) (sizeof a == sizeof b && !memcmp(a, b, sizeof a))
int main(void) {
    return SAME("é\é", "\xe9\xe9") + SAME(TEXT(é "é" ×), "\xe9 \"\xe9\" \xd7")
        + SAME(JOIN(u8, "é"), "\xe9") + SAME(__FILE__, "\xe9.c") + SAME("Ã©", "\u00e9");
}"#;
    assert_eq!(minicopt("a.c", latin1(text), "--run").status, Some(5));
    assert_refused("a.c", latin1("int *s = L\"a\" \"é\";"), "the byte 0xE9 is not");
    assert_refused("a.ir", latin1("global @a size 2 align 1 = \";é\""), "byte as `\\e9`");
    assert_refused("a.c", b"i\0n\0t\0", "UTF-16 without a byte-order mark");
}

#[test]
fn the_preprocessor_passes_bytes_through() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.c"), latin1("#include \"é.h\"\r#pragma é\rA × B C\r")).unwrap();
    fs::write(folder.path().join(OsStr::from_bytes(b"\xe9.h")), latin1("#define A 'é'")).unwrap();
    let output = |flags: &str| {
        let flags = flags.split(' ').map(|flag| OsString::from_vec(latin1(flag)));
        Command::new(MINICOPT).args(flags).arg("a.c").current_dir(&folder).output().unwrap().stdout
    };
    assert_eq!(output("-E -P -DB=à -Wp,-DC=ü"), latin1("#pragma é\n'é' × à ü\n"));
    assert_eq!(output("-MM"), latin1("a.o: a.c \\\n é.h\n"));
}

#[test]
fn every_saved_form_is_quoted_alike() {
    let text = "\
int f(int é) {
    /* à */ int naïve; // minicopt: allow(überall)

    f(\"é\"[0]); /* é */ return 1 / (é - é);
    f(\"é\"
      [0]);
}
";
    let reports = |bytes: &[u8]| {
        ["human", "json", "sarif"].map(|format| {
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join("a.c"), bytes).unwrap();
            let mut command = Command::new(MINICOPT);
            let ended = run(command.args(["a.c", "--format", format]).current_dir(&folder), "");
            ended.map(|it| it.output + &it.errors).unwrap()
        })
    };
    let clean = reports(text.as_bytes());
    assert!(
        clean[0].contains("`naïve` is never used") && clean[0].contains("a.c:2:43"),
        "{}",
        clean[0]
    );
    for (form, bytes) in
        saved_forms(text).into_iter().filter(|(form, _)| !["tabs", "form feeds"].contains(form))
    {
        assert_eq!(reports(&bytes), clean, "{form}");
    }
}

#[test]
fn a_header_may_be_saved_in_any_form() {
    let header = "// Déjà vu.\n\n#define SEVEN \\\n 7\n_Static_assert(SEVEN == 8);\n";
    for (form, bytes) in saved_forms(header) {
        let errors = minicopt_capped("#include \"a.h\"", bytes).errors;
        assert!(errors.starts_with("a.h:5:16: error: static assertion failed"), "{form}: {errors}");
    }
}
