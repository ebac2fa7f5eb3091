//! Checking in a project: settings, suppressions, baselines, repairs, and formats for programs.

mod support;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use minicopt_lab::case::{Case, Finding};
use minicopt_lab::process::{run, succeed};
use rayon::prelude::*;
use serde_json::{Value, json};
use support::{WASTEFUL, assert_says, command, folder, minicopt};
use tempfile::TempDir;

/// It has a path, a repair, and a character that is one column but several bytes wide.
const DOUBTFUL: &str =
    "int f(int c) {\n    int x; int spare;\n    if (c) x = 1;\n    /* é */ return x;\n}\n";

/// Each finding of the command `line`, as `file:line code`.
fn found(folder: &TempDir, line: &str) -> Vec<String> {
    let ended = minicopt(folder, &format!("{line} --format=json"));
    assert!(matches!(ended.status, Some(0 | 1)), "{ended:?}");
    let describe =
        |it: Value| format!("{}:{} {}", it["file"], it["line"], it["code"]).replace('"', "");
    ended.output.lines().map(|line| describe(serde_json::from_str(line).unwrap())).collect()
}

#[test]
fn a_folder_is_checked_file_by_file_under_the_nearest_settings() {
    let settings = "exclude = ['vendor']\ninclude = ['headers']\ndefine = ['ZERO=0']\n\
                    [dialects]\n'tasks/*.txt' = 'minic'\n[levels]\ndead-store = 'deny'\n";
    let folder = folder(&[
        ("minicopt.toml", settings),
        ("a.mc", WASTEFUL),
        (".hidden/b.mc", WASTEFUL),
        ("src/vendor/c.mc", WASTEFUL),
        ("tasks/d.txt", WASTEFUL),
        ("notes.txt", "no program"),
        ("lenient/minicopt.toml", "levels.warnings = 'allow'"),
        ("lenient/e.mc", WASTEFUL),
        ("src/f.c", "#include <one.h>\nint f(void) { return ONE / ZERO; }\n"),
        ("headers/one.h", "#define ONE 1\n"),
    ]);
    assert_eq!(
        found(&folder, "."),
        ["a.mc:2 dead-store", "src/f.c:2 div-by-zero", "tasks/d.txt:2 dead-store"]
    );
    assert_says(&minicopt(&folder, "a.mc"), 1, "error[dead-store]");
    assert_says(&minicopt(&folder, "src/vendor/c.mc --warn=dead-store"), 0, "warning[dead-store]");
    assert_eq!(found(&folder, "src/f.c -DZERO=2"), [""; 0]);
    assert_says(&minicopt(&folder, "src/vendor"), 0, "excludes every program in `src/vendor`");
}

#[test]
fn a_leading_slash_anchors_a_pattern() {
    for settings in ["exclude = ['/old']", "exclude = ['./old/']"] {
        let folder = folder(&[
            ("minicopt.toml", settings),
            ("old/a.mc", WASTEFUL),
            ("b/old/c.mc", WASTEFUL),
        ]);
        assert_eq!(found(&folder, "."), ["b/old/c.mc:2 dead-store"]);
    }
}

#[test]
fn a_mistake_in_the_settings_gets_its_line_and_the_nearest_name() {
    for (settings, words) in [
        ("\nexlude = []", "minicopt.toml:2: there is no key `exlude`; did you mean `exclude`?"),
        (
            "[levels]\nunint = 'warn'",
            "minicopt.toml:2: there is no code `unint`; did you mean `uninit`?",
        ),
        ("levels.uninit = 'off'", "one of allow, warn, deny"),
        ("dialect = 'minik'", "did you mean `minic`?"),
        ("\u{feff}\r\n\r\ninclude = 'one'", "minicopt.toml:3: invalid type"),
    ] {
        let folder = folder(&[("minicopt.toml", settings), ("a.mc", WASTEFUL)]);
        assert_says(&minicopt(&folder, "a.mc"), 2, words);
    }
}

#[test]
fn comments_allow_findings_and_must_be_needed() {
    let text = "\
// minicopt: allow-file(unused-variable, null-deref)
int puts(const char *);
int f(int n) {
    int spare;
    n = 1; // minicopt: allow(dead-store)
    /* minicopt: allow(dead-store) */

    n = 2;
    n = puts(\"// minicopt: allow(dead-store)\");
    n = 4; // minicopt: allow(dead-stor)
    return 0; // minicopt: allow(overflow, maybe-overflow)
}
";
    let folder = folder(&[("a.c", text), ("b.c", "int x = y; // minicopt: allow(undeclared)")]);
    let unused = |line| format!("a.c:{line} unused-suppression");
    let stores = ["a.c:9 dead-store".to_owned(), "a.c:10 dead-store".to_owned()];
    assert_eq!(
        found(&folder, "a.c"),
        [&[unused(1)], &stores[..], &[unused(10), unused(11)]].concat()
    );
    assert_eq!(found(&folder, "a.c --passes=uninit"), [unused(10)]);
    assert_eq!(found(&folder, "b.c"), ["b.c:1 undeclared"]);
}

#[test]
fn a_comment_reaches_past_comments_and_may_serve_another_configuration() {
    let text = "\
int f(int n) {
    /* minicopt: allow(dead-store) */
    /* Why it stays,
       at length. */
    n = 1;
    /* minicopt: allow(dead-store) */ n = 2;
#ifdef OTHER
    int m = 3; // minicopt: allow(dead-store)
#endif
    return 0; // minicopt: allow(dead-store)
}
";
    assert_eq!(found(&folder(&[("a.c", text)]), "a.c"), ["a.c:10 unused-suppression"]);
}

#[test]
fn a_pragma_sets_levels_from_where_it_stands() {
    let text = r#"#define QUIET(code) _Pragma("GCC diagnostic push") \
    _Pragma("GCC diagnostic ignored \"-Wdiv-by-zero\"") code _Pragma("GCC diagnostic pop")
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused"
#include "a.h"
int f(int n) { int a; return n / 0; }
#pragma GCC diagnostic pop
int g(int n) { int b; return n / 0; }
int h(int n) { QUIET(if (n) return n / 0;) return 0; }
int i(int n) { return n / 0; }
#pragma clang diagnostic warning "-Wmaybe-overflow"
int j(int n) { return n + 1; }
"#;
    let header = "void e(void) { int c; }\n#pragma GCC diagnostic ignored \"-Wdiv-by-zero\"\n";
    let folder = folder(&[("a.c", text), ("a.h", header)]);
    let expected = ["8 unused-variable", "8 div-by-zero", "10 div-by-zero", "12 maybe-overflow"];
    assert_eq!(found(&folder, "a.c"), expected.map(|it| format!("a.c:{it}")));
    assert!(found(&folder, "a.c -w").is_empty());
}

#[test]
fn a_database_sets_levels_that_our_own_flags_outrank() {
    let command = "cc -Wno-unused -Werror=implicit-function-declaration -c a.c";
    let database = json!([{"directory": ".", "file": "a.c", "command": command}]).to_string();
    let folder = folder(&[("a.c", "void f(void) { int a; g(); }"), ("db.json", &database)]);
    assert_says(&minicopt(&folder, "-p db.json"), 1, "error[nonconforming]");
    assert_eq!(found(&folder, "-p db.json"), ["a.c:1 nonconforming"]);
    let turned = "-p db.json --allow=nonconforming --warn=unused-variable";
    assert_eq!(found(&folder, turned), ["a.c:1 unused-variable"]);
}

#[test]
fn a_baseline_hides_old_findings_after_their_lines_move() {
    let folder = folder(&[("src/a.mc", WASTEFUL)]);
    assert_says(
        &minicopt(&folder, "src -Werror --write-baseline old.json"),
        0,
        "accepts 1 finding",
    );
    let moved = format!("\n\n{}", WASTEFUL.replace("    ", "\t"));
    fs::write(folder.path().join("src/a.mc"), &moved).unwrap();
    let mut inside = command(&folder.path().join("src"), "./a.mc -Werror --baseline ../old.json");
    assert_eq!(run(&mut inside, "").unwrap().status, Some(0));
    fs::write(folder.path().join("src/a.mc"), moved.clone() + &moved.replace("main", "copy"))
        .unwrap();
    assert_eq!(found(&folder, "src --baseline old.json"), ["src/a.mc:11 dead-store"]);

    assert_says(&minicopt(&folder, "--write-baseline src/a.mc src"), 2, "is no baseline");
    fs::write(folder.path().join("old.json"), r#"{"version": 2}"#).unwrap();
    assert_says(&minicopt(&folder, "src --baseline old.json"), 2, "its version is 2");
}

#[test]
fn a_stored_baseline_of_version_1_still_applies() {
    let stored = r#"{"version": 1, "findings": [
        {"file": "a.c", "code": "div-by-zero", "line": "return n / 0;", "count": 1}
    ]}"#;
    let text = "int f(int n) {\n    return n /  0;\n}\nint g(int n) {\n    return n / 0;\n}\n";
    let folder = folder(&[("a.c", text), ("old.json", stored)]);
    assert_eq!(found(&folder, "a.c --baseline old.json"), ["a.c:5 div-by-zero"]);
}

#[test]
fn repairs_keep_effects_comments_encoding_and_permissions() {
    let saved =
        |text: &str| -> Vec<u8> { text.replace('\n', "\r\n").chars().map(|it| it as u8).collect() };
    let before = "\
int g(void);
int f(int n) {
    int spare; // café
    int a = 5;
    int b;
    b = a;
    a = g();
    if (n) a = 2;
    a = n /* why */ ;
    a = n + 1;
    return n
}
";
    let after = before.replace("int spare; ", "").replace("return n", "return n;");
    let after = after.replace("    int b;\n    b = a;\n", "");
    let folder = folder(&[]);
    let path = folder.path().join("a.c");
    fs::write(&path, saved(before)).unwrap();
    assert!(minicopt(&folder, "a.c --fix --diff").output.contains("\n+    return n;\n"));
    assert_eq!(fs::read(&path).unwrap(), saved(before));
    fs::set_permissions(&path, fs::Permissions::from_mode(0o440)).unwrap();
    assert_says(&minicopt(&folder, "a.c --fix"), 1, "is read-only");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    assert_says(&minicopt(&folder, "a.c --fix"), 0, "made 4 repairs");
    assert_eq!(fs::read(&path).unwrap(), saved(&after));
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
}

/// Whether `--fix` changes the function with this `body`, which follows `prelude`.
fn is_repaired(prelude: &str, body: &str, flags: &str) -> bool {
    let text = format!("{prelude}\nint f(int c) {{\nint n;\n{body}\nreturn n;\n}}\n");
    let folder = folder(&[("a.c", &text), ("a.h", "#define SET(x) x = 2\n")]);
    assert!(!found(&folder, &format!("a.c --dialect=c {flags}")).is_empty(), "{text}");
    minicopt(&folder, &format!("a.c --dialect=c --fix {flags}"));
    fs::read_to_string(folder.path().join("a.c")).unwrap() != text
}

#[test]
fn a_repair_is_safe_in_every_configuration() {
    let either = |a, b| format!("#ifdef A\n{a}\n#else\n{b}\n#endif");
    for (prelude, body) in [
        ("", "int m = 1; m = c; n = m;"),
        ("", "n = 1;\n#ifndef A\nn = 2;\n#endif"),
        ("", "n = 1;\n#ifdef A\nif (c)\n#endif\n{ n = 2; }"),
        ("", "n = 1;\n#ifdef A\ngoto end;\n#endif\nn = 2; end:"),
        ("", "#ifdef A\nif (c)\n#endif\n{}\nn = 1; n = 2;"),
        ("", "int spare; n = 1;\n#ifdef A\n#include \"uses.h\"\n#endif"),
        ("", "n = 1\n#ifdef A\n+ 1;\n#endif"),
        ("#define DROP(x)\n#define A B\n#define B n", "n = 1; DROP(A); n = 2;"),
        ("#include \"a.h\"", "n = 1; SET(n);"),
        (&either("#define SET(x) x += 2", "#define SET(x) x = 2"), "n = 1; SET(n);"),
        (&either("#define MORE n", "#define MORE 0"), "n = 1; n = MORE;"),
        (&either("#define SHOW() g(spare)", "#define SHOW()"), "int spare; SHOW(); n = 1;"),
        (&either("#define g() h(n)", "void g(void);"), "n = 1; g(); n = 2;"),
        (&(either("#define K n", "enum { K };") + "\n#define L K"), "n = 1; n = L;"),
        (&either("void g(void);", "_Noreturn void g(void);"), "n = 1; if (c) g(); else n = 2;"),
        ("#ifdef A\n#include \"b.h\"\n#endif\nvoid g(void);", "n = 1; g(); n = 2;"),
        ("#define HEADER \"a.h\"\n#include HEADER\nvoid g(void);", "n = 1; g(); n = 2;"),
        ("#include <assert.h>", "n = 1; assert((n = c));"),
        (&either("typedef volatile int T;", "typedef int T;"), "T m; m = 1; m = c; n = m;"),
        ("", "if (c)\n/* a; // b */\nn = 1;\nn = 2;"),
    ] {
        assert!(!is_repaired(prelude, body, ""), "{prelude}\n{body}");
    }
    assert!(!is_repaired("", "n = 1; n = K;", "-DK=2"));
    for (prelude, body) in [
        ("#define K 2", "n = 1; n = K;"),
        ("#ifdef A\n#define K 2\n#endif", "n = 1; n = 2;"),
        ("#include <stdlib.h>", "n = 1; if (c) exit(EXIT_FAILURE); n = 2;"),
    ] {
        assert!(is_repaired(prelude, body, ""), "{prelude}\n{body}");
    }
}

#[test]
fn a_repair_changes_no_other_byte() {
    let utf16 =
        |text: &str| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_be_bytes).collect() };
    let folder = folder(&[]);
    let path = folder.path().join("a.c");
    for (before, after) in [
        (
            b"\xef\xbb\xbf// \xe9 \xc3\xa9\rvoid f(void) {\r\n int a;\r\n int b;\r}\n\x1a".to_vec(),
            b"\xef\xbb\xbf// \xe9 \xc3\xa9\rvoid f(void) {\r\n}\n\x1a".to_vec(),
        ),
        (b"char *s = \x93\xe9\x94;".into(), b"char *s = \"\xe9\";".into()),
        (utf16("\u{feff}int é\r\nint b;"), utf16("\u{feff}int é;\r\nint b;")),
    ] {
        fs::write(&path, before).unwrap();
        assert_says(&minicopt(&folder, "a.c --dialect=c --fix"), 0, "made");
        assert_eq!(fs::read(&path).unwrap(), after);
    }
    fs::write(&path, [utf16("\u{feff}int a\nint b; //"), vec![0xd8, 0]].concat()).unwrap();
    assert_says(&minicopt(&folder, "a.c --dialect=c --fix"), 1, "is malformed UTF-16");
}

#[test]
fn a_repair_keeps_attributes_and_links() {
    let text = "void f(void) { int spare; }";
    let folder = folder(&[("a.c", text)]);
    let [path, link] = ["a.c", "b.c"].map(|name| folder.path().join(name));
    fs::hard_link(&path, &link).unwrap();
    assert_says(&minicopt(&folder, "a.c --fix"), 0, "has other hard links");
    assert_eq!(fs::read_to_string(&path).unwrap(), text);
    fs::remove_file(link).unwrap();
    // Not every file system has attributes.
    let tag = xattr::set(&path, "user.tag", b"red").ok().map(|()| b"red".to_vec());
    assert_says(&minicopt(&folder, "a.c --fix"), 0, "made 1 repair");
    assert_eq!(xattr::get(&path, "user.tag").ok().flatten(), tag);
}

#[test]
fn a_repair_that_would_break_the_program_holds_up_no_other() {
    let text = "void f(void) { int a; enum { N };\nconst struct s { int i; }\nconst x;\nint b; }";
    let folder = folder(&[("a.c", text), ("b.c", "int x = y;")]);
    assert_says(&minicopt(&folder, "a.c --fix"), 0, "made 2 repairs");
    assert_says(&minicopt(&folder, "b.c --diff"), 0, "`b.c` has errors");
}

#[test]
#[ignore = "is slow unless optimised"]
fn repaired_programs_behave_as_before_and_need_no_second_repair() {
    let cases = Case::find(&minicopt_lab::repository().join("testdata")).unwrap();
    let is_repaired = |case: &&Case| {
        let name = case.path.file_name().unwrap().to_str().unwrap();
        let folder = folder(&[(name, &case.text)]);
        let is_about_language = |it: &&str| {
            ["--dialect=", "--extensions", "-std="].iter().any(|start| it.starts_with(start))
        };
        let flags: Vec<_> = case.flags().into_iter().filter(is_about_language).collect();
        let with =
            |more: &str| command(folder.path(), &format!("{name} {} {more}", flags.join(" ")));
        if run(&mut with("--diff"), "").unwrap().output.is_empty() {
            return false;
        }
        let behaviour = || {
            run(&mut with("--run -w --seed=1 --max-steps=5000000 --format=short"), &case.input())
                .unwrap()
        };
        let before = behaviour();
        run(&mut with("--fix"), "").unwrap();
        assert_eq!(run(&mut with("--diff"), "").unwrap().output, "", "{name}");
        if Finding::parse_all(&before.errors).iter().all(|it| it.code == "runtime-fault") {
            let after = behaviour();
            assert_eq!((before.status, before.output), (after.status, after.output), "{name}");
        }
        true
    };
    assert!(cases.par_iter().filter(is_repaired).count() > 10);
}

#[test]
fn json_has_places_paths_and_repairs() {
    let folder = folder(&[("a.c", DOUBTFUL), ("moved/a.c", &format!("\n{DOUBTFUL}"))]);
    let records = |place: &Path| -> Vec<Value> {
        let output = succeed(&mut command(place, "a.c --format=json")).unwrap();
        output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let [unused, doubt] = &records(folder.path())[..] else { panic!("not two findings") };
    assert_eq!(
        unused["fix"]["edits"],
        json!([{"file": "a.c", "line": 2, "column": 11, "end_line": 2, "end_column": 22, "text": ""}])
    );
    assert_eq!([&doubt["line"], &doubt["column"], &doubt["end_column"]], [4, 20, 21]);
    assert!(
        doubt["labels"]
            .as_array()
            .unwrap()
            .iter()
            .any(|it| it["is_step"] == true && it["line"] == 3)
    );
    assert_eq!(doubt["fingerprint"], records(&folder.path().join("moved"))[1]["fingerprint"]);
    assert_ne!(doubt["fingerprint"], unused["fingerprint"]);
}

#[test]
fn no_edit_is_aimed_at_the_file_that_a_line_directive_names() {
    let folder = folder(&[("a.c", "#line 7 \"grammar.y\"\nvoid f(void) { int spare; }\n")]);
    let record: Value =
        serde_json::from_str(&minicopt(&folder, "a.c --format=json").output).unwrap();
    assert_eq!((&record["file"], &record["fix"]), (&json!("grammar.y"), &Value::Null));
}

#[test]
fn a_name_cannot_forge_a_github_command() {
    let name = "a,b\n::error::%.mc";
    let folder = folder(&[(name, WASTEFUL)]);
    let output = succeed(command(folder.path(), "--format=github").arg(name)).unwrap();
    let start = "::warning file=a%2Cb%0A%3A%3Aerror%3A%3A%25.mc,line=2,endLine=2,col=9,endColumn=14,title=dead-store::";
    assert!(output.starts_with(start) && output.lines().count() == 1, "{output}");
}

fn sarif(folder: &TempDir) -> String {
    succeed(command(folder.path(), "--format=sarif").arg("a b.c")).unwrap()
}

#[test]
fn sarif_has_rules_flows_and_fixes() {
    let log: Value = serde_json::from_str(&sarif(&folder(&[("a b.c", DOUBTFUL)]))).unwrap();
    let (rules, results) = (&log["runs"][0]["tool"]["driver"]["rules"], &log["runs"][0]["results"]);
    assert_eq!(rules[results[1]["ruleIndex"].as_u64().unwrap() as usize]["id"], "maybe-uninit");
    assert_eq!(results[0]["fixes"][0]["artifactChanges"][0]["artifactLocation"]["uri"], "a%20b.c");
    let steps = results[1]["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let line = |step: &Value| step["location"]["physicalLocation"]["region"]["startLine"].clone();
    assert!(steps.iter().map(line).collect::<Vec<_>>().ends_with(&[json!(3), json!(4)]));
}

#[test]
#[ignore = "needs sarif-tools"]
fn sarif_tools_reads_our_log() {
    let folder = folder(&[("a b.c", DOUBTFUL)]);
    fs::write(folder.path().join("log.sarif"), sarif(&folder)).unwrap();
    let summary =
        succeed(Command::new("sarif").args(["summary", "log.sarif"]).current_dir(&folder)).unwrap();
    assert!(summary.contains("warning: 2") && summary.contains("maybe-uninit"), "{summary}");
}
