//! Input that is bad, very long, or saved in an unusual form.

use std::fs;
use std::path::Path;
use std::process::Command;

use minicopt_lab::process::{Finished, run};
use rayon::prelude::*;

/// Runs `minicopt` on a file with this name and content, with no pass but those in `flags`.
fn minicopt(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_minicopt"));
    command.current_dir(&folder).args([name, "--format=short", "--passes="]);
    let mut ended = run(command.args(flags.split_whitespace()), "").unwrap();
    ended.errors = ended.errors.replace(name, "FILE");
    ended
}

#[track_caller]
fn assert_refused(name: &str, content: impl AsRef<[u8]>, words: &str) {
    let Finished { status, errors, .. } = minicopt(name, content, "");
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
    assert_refused(
        "a.mc",
        in_main("x =\u{a0}2;"),
        "no-break space (U+00A0); use an ordinary space",
    );
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let text = "int main() { /* \x1b[2J \u{202e} */ return \x1b\u{9b}; }";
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
    for (text, words) in [
        ("#include \"a.c\"".into(), "more than 200 headers inside one another"),
        (nested_calls, "more than 256 macro calls inside one another"),
        ("char a[1L << 31];".into(), "this variable is larger than the limit"),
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
#[ignore = "needs an optimised build"]
fn large_input_is_refused_or_works() {
    let doubling = repeated(40, |level| format!("#define M{} M{level} M{level}\n", level + 1));
    assert_refused("a.c", doubling + "#define M0 ;\nM40", "more than 8000000 tokens from macros");
    assert_refused("a.c", "char a[1 << 23] = {[0 ... 1 << 22] = 1};", "larger than the limit");
    assert_refused("a.c", vec![b' '; 65 << 20], "larger than the limit of 64 MiB");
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
        ("Latin-1", text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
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
        }
    });
}
