//! The command itself: its inputs, outputs, statuses and flags.

mod support;

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

use minicopt_lab::process::run;
use support::{WASTEFUL, assert_says, command, folder, minicopt};

#[test]
fn wrong_calls_have_status_two() {
    let folder = folder(&[("a.mc", WASTEFUL), ("empty/notes.txt", "")]);
    for (line, words) in [
        ("", "no input files"),
        ("missing.mc", "cannot read `missing.mc`: no such file"),
        (". --run", "cannot read `.`: is a directory"),
        ("empty", "the directory `empty` holds no program"),
        ("a.mc --passes=scpp", "`sccp`"),
        ("a.mc --allow=dead-stor", "did you mean `dead-store`?"),
        ("a.mc --dialect=pascal", "there is no dialect `pascal`"),
        ("a.mc -o no/such/folder.ir", "cannot write `no/such/folder.ir`"),
        ("a.mc -o /dev/full --emit=ir", "no space left"),
        ("a.mc --emit=ir -o a.mc", "would overwrite the input"),
        ("-o a.mc b.mc", "in place of a source file"),
        ("a.mc --format=sarif -o a.sarif", "findings go to standard output"),
        ("a.mc -fix", "did you mean `--fix`?"),
        ("a.mc -opt-bisect-limit=1", "did you mean `--opt-bisect-limit`?"),
        ("a.mc --fix --write-baseline old.json", "cannot be used with"),
        ("a.mc --run 12", "go after `--`"),
        ("a.o", "can only be linked"),
        ("--explain warnings", "one code is needed"),
    ] {
        assert_says(&minicopt(&folder, line), 2, words);
    }
    assert_eq!(fs::read_to_string(folder.path().join("a.mc")).unwrap(), WASTEFUL);
}

#[test]
fn level_flags_decide_the_status() {
    let folder = folder(&[("a.mc", WASTEFUL)]);
    let short = |flags| minicopt(&folder, &format!("a.mc --format=short {flags}"));
    assert_says(&short(""), 0, "a.mc:2:9: warning: ");
    assert_says(&short("-Werror"), 1, "a.mc:2:9: error: ");
    assert_says(&short("--deny=dead-store --run"), 1, "[dead-store]");
    assert_eq!(short("-Werror --warn=dead-store --run").status, Some(2));
    for flags in ["-w", "--allow=dead-store", "--allow=warnings", "--passes=uninit"] {
        assert_eq!(short(flags).errors, "", "{flags}");
    }
}

#[test]
fn no_flag_lets_an_invalid_program_run() {
    let folder = folder(&[("a.mc", "int main() {\n    if (true) { return 7; }\n}\n")]);
    let ended = minicopt(&folder, "a.mc --allow=missing-return --passes=dce --run");
    assert_says(&ended, 1, "missing-return");
}

#[test]
fn a_dash_is_standard_input() {
    let ended = run(&mut command(Path::new("."), "- --format=short --run"), WASTEFUL).unwrap();
    assert_says(&ended, 2, "<stdin>:2:9: warning");
}

#[test]
fn colour_comes_only_when_it_is_wanted() {
    let folder = folder(&[("a.mc", WASTEFUL)]);
    let is_coloured = |line, variables: &[(&str, &str)]| {
        let mut command = command(folder.path(), line);
        run(command.envs(variables.iter().copied()), "").unwrap().errors.contains('\x1b')
    };
    assert!(!is_coloured("a.mc", &[]));
    assert!(is_coloured("a.mc --color=always", &[]));
    assert!(is_coloured("a.mc", &[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured("a.mc", &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn an_error_leaves_the_old_output_alone() {
    let folder = folder(&[("a.mc", "int main() { return x; }"), ("a.ir", "old")]);
    assert_says(&minicopt(&folder, "a.mc -o a.ir"), 1, "`x`");
    assert_says(&minicopt(&folder, "a.mc -o program"), 1, "`x`");
    assert_eq!(fs::read_to_string(folder.path().join("a.ir")).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = folder(&[("a.mc", "int main() { while (true) { print(1); } }")]);
    for line in ["a.mc -w --emit=ir", "a.mc -w --run"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = command(folder.path(), line);
        let ended = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(ended.status.success() && ended.stderr.is_empty(), "{line}: {ended:?}");
    }
}

#[test]
fn a_full_disk_is_an_error_for_every_output() {
    let folder = folder(&[("a.mc", WASTEFUL), ("b.mc", "int main() { print(1); return 0; }")]);
    for line in ["--help", "a.mc -O2", "a.mc --format=json", "a.mc --diff", "b.mc --run"] {
        let full = fs::File::options().write(true).open("/dev/full").unwrap();
        let ended = command(folder.path(), line).stdout(full).output().unwrap();
        let is_told = String::from_utf8_lossy(&ended.stderr).contains("no space left");
        assert!(ended.status.code() == Some(2) && is_told, "{line}: {ended:?}");
    }
}

#[test]
fn an_interrupt_leaves_no_temporary_file() {
    // In place of a linker, this starts the output, interrupts its caller and fails.
    let linker = "for output; do :; done; echo half > $output; kill -INT $PPID; exit 1";
    for (disposition, signal) in [("--default-signal", Some(2)), ("--ignore-signal", None)] {
        let folder = folder(&[("a.mc", WASTEFUL), ("linker", linker)]);
        let mut command = Command::new("env");
        command.arg(format!("{disposition}=INT")).arg(env!("CARGO_BIN_EXE_minicopt"));
        command.args(["a.mc", "-o", "a"]).env("CC", "sh linker").env("TMPDIR", folder.path());
        assert_eq!(command.current_dir(&folder).output().unwrap().status.signal(), signal);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }
}

#[test]
fn a_watch_that_would_show_nothing_says_so() {
    let folder = folder(&[("a.mc", WASTEFUL)]);
    assert_says(&minicopt(&folder, "a.mc --print-after-all"), 0, "no transform to watch");
}

#[test]
fn a_file_behind_standard_input_is_not_overwritten() {
    let folder = folder(&[("a.mc", WASTEFUL)]);
    let file = fs::File::open(folder.path().join("a.mc")).unwrap();
    let ended = command(folder.path(), "- --emit=ir -o a.mc").stdin(file).output().unwrap();
    assert_eq!(ended.status.code(), Some(2));
    assert_eq!(fs::read_to_string(folder.path().join("a.mc")).unwrap(), WASTEFUL);
}

#[test]
fn assembly_gets_its_rule_for_make_too() {
    let folder = folder(&[("a.S", "#include \"a.h\"\n"), ("a.h", "")]);
    assert_says(&minicopt(&folder, "-c a.S -MMD -o b.o"), 0, "");
    assert_eq!(fs::read_to_string(folder.path().join("b.d")).unwrap(), "b.o: a.S a.h\n");
}

#[test]
fn several_files_make_one_program() {
    let folder = folder(&[
        (
            "main.c",
            "int next(void);\nstatic int n = 30;\nint main(void) { next(); return n + next(); }",
        ),
        ("next.c", "static int n;\nint next(void) { n = n + 1; return n; }"),
    ]);
    assert_eq!(minicopt(&folder, "main.c next.c -O2 --run").status, Some(32));
    assert_says(&minicopt(&folder, "main.c next.c next.c --run"), 1, "`next`");
    let mut cc = Command::new(env!("CARGO_BIN_EXE_minicopt-cc"));
    let joined = run(cc.args(["main.c", "next.c", "--emit=ir"]).current_dir(&folder), "").unwrap();
    assert_eq!(joined.output, minicopt(&folder, "main.c next.c --emit=ir").output);
    assert_says(&minicopt(&folder, "next.c next.c"), 1, "`-fsyntax-only` checks each");
}

#[test]
fn a_project_reports_a_headers_finding_once() {
    let entry = |file| {
        format!(
            r#"{{"directory": ".", "file": "{file}", "command": "gcc -DZERO=0 -m32 -c {file}"}}"#
        )
    };
    let user =
        "#include <stdio.h>\n#include \"shared.h\"\nint NAME(void) { return unset() + ZERO; }\n";
    let folder = folder(&[
        ("compile_commands.json", &format!("[{}, {}]", entry("a.c"), entry("b.c"))),
        ("shared.h", "static inline int unset(void) { int x; return x; }\n"),
        ("a.c", &user.replace("NAME", "a")),
        ("b.c", &user.replace("NAME", "b")),
    ]);
    let ended = minicopt(&folder, "-p compile_commands.json --format=short");
    assert_says(&ended, 0, "shared.h:1:");
    assert_eq!(ended.errors.matches("warning:").count(), 1, "{ended:?}");
}

#[test]
fn completions_and_the_manual_name_the_flags() {
    let folder = folder(&[]);
    for line in ["--completions=bash", "--completions=zsh", "--completions=fish", "--man-page"] {
        let text = minicopt(&folder, line).output.replace("\\-", "-");
        assert!(text.contains("print-after-all") && text.contains("write-baseline"), "{line}");
    }
}

/// `docs/findings.md` has what `--explain` prints, which a unit test makes sure of.
#[test]
fn each_explained_example_has_its_fault_and_each_repair_has_none() {
    let sections = include_str!("../../../docs/findings.md").split("\n## ").skip(1);
    let mut wrong = Vec::new();
    for (code, section) in sections.filter_map(|section| section.split_once('\n')) {
        let parts: Vec<_> = section.split("```").collect();
        assert_eq!(parts.len(), if code == "custom" { 1 } else { 5 }, "{code}");
        for (example, is_faulty) in parts.chunks_exact(2).zip([true, false]) {
            let (flags, text) = (example[0].rsplit('`').nth(1).unwrap(), example[1]);
            let mut command = command(Path::new("."), &format!("- --format=short {flags}"));
            let errors = run(&mut command, text.split_once('\n').unwrap().1).unwrap().errors;
            let is_right = match is_faulty {
                true => errors.contains(&format!("[{code}]\n")),
                false => !errors.contains("warning:") && !errors.contains("error:"),
            };
            wrong.extend((!is_right).then(|| format!("{code}: {text}{errors}")));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(minicopt(&folder(&[]), "--explain uninit").output.contains("int total = 0;"));
    assert!(minicopt(&folder(&[]), "--explain").output.contains("\ndead-store "));
}
