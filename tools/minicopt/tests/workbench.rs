//! `--test`, the IR as JSON, and `exec<COMMAND>`.

mod support;

use std::fs;
use std::path::Path;

use minicopt::Unit;
use minicopt::core::ir::{json, text};
use minicopt::passes::manager::Registry;
use minicopt_lab::process::{Finished, run};
use rayon::prelude::*;
use support::{WASTEFUL, assert_says, command, folder, minicopt};
use tempfile::TempDir;

const HALF: &str = "func @half(%x: i32) -> i32 {\nentry:\n  %r = sdiv %x, 2\n  return %r\n}\n";

#[track_caller]
fn assert_reports(ended: &Finished, status: u8, words: &str) {
    assert!(ended.status == Some(status) && ended.output.contains(words), "{ended:?}");
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn tests_are_recorded_compared_and_found_from_anywhere() {
    let moving = format!("// expected stdout: old\n\n{WASTEFUL}// args: --format=short --run\n");
    let folder = folder(&[("t/a.mc", &moving), ("t/README.txt", "no test"), ("none/a.h", "")]);
    assert_reports(&minicopt(&folder, "--test t"), 1, "the exit status is 2, not 0");
    assert_reports(&minicopt(&folder, "--test t --update"), 0, "0 passed, 0 failed, 1 updated");
    assert!(read(&folder, "t/a.mc").contains("t/a.mc:2:9: warning"));
    fs::rename(folder.path().join("t"), folder.path().join("u")).unwrap();
    assert_reports(&minicopt(&folder, "--test ./u"), 0, "1 passed");
    assert_reports(&run(&mut command(&folder.path().join("u"), "--test ."), "").unwrap(), 0, "1 p");

    assert_reports(&minicopt(&folder, "--test u -- -w"), 1, "\n-t/a.mc:2:9: warning");
    assert_reports(&minicopt(&folder, "--test u --format=json -- -w"), 1, r#""result":"failed""#);
    assert_reports(&minicopt(&folder, "--test u --format=junit -- -w"), 1, "<failure message=");
    assert_says(&minicopt(&folder, "--test none"), 1, "no test");
    assert_says(&minicopt(&folder, "--test u -O2"), 2, "go after `--`");
    assert_reports(&minicopt(&folder, "--test u missing.mc"), 1, "no such file");
}

#[test]
fn a_test_that_hangs_or_varies_is_not_recorded() {
    let endless = "int main() { while (true) {} return 0; }\n// args: -w --run\n";
    let random = "func @main() -> i32 {\nentry:\n  %n = random i32 0, 2000000000\n  print %n\n  \
        return 0\n}\n; args: --run\n";
    let folder = folder(&[("a.mc", endless), ("b.ir", random)]);
    assert_reports(&minicopt(&folder, "--test a.mc --update --timeout=1"), 1, "within 1 s");
    assert_reports(&minicopt(&folder, "--test b.ir --update"), 1, "changes from run to run");
    assert_eq!([read(&folder, "a.mc"), read(&folder, "b.ir")], [endless, random]);
}

#[test]
fn a_test_writes_and_runs_nothing_unless_allowed() {
    for (args, words) in [
        ("-o out.ir --dump-dir=steps -MD", "1 passed"),
        ("-c", "1 passed"),
        (
            "--write-baseline=out.json\n; expected stderr: the baseline accepts 0 findings",
            "1 passed",
        ),
        ("-o ../out.ir", "outside its scratch folder"),
        ("--dump-dir=FOLDER/steps", "outside its scratch folder"),
        ("-o out", "needs `--allow-exec`"),
        ("'--passes=exec<tee out.json>'", "needs `--allow-exec`"),
        ("--fix", "cannot use `--fix`"),
        ("--test --allow-exec", "cannot use `--test`"),
    ] {
        let folder = folder(&[]);
        let args = args.replace("FOLDER", folder.path().to_str().unwrap());
        fs::write(folder.path().join("a.ir"), format!("{HALF}; args: {args}")).unwrap();
        assert_reports(&minicopt(&folder, "--test ."), (words != "1 passed").into(), words);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1, "{args}");
    }
    let folder = folder(&[("a.ir", &format!("{HALF}; args: --passes=exec<cat> -o out.ir"))]);
    assert_reports(&minicopt(&folder, "--test . --allow-exec"), 0, "1 passed");
}

#[test]
fn json_keeps_all_that_the_text_does() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
    let folders = ["run", "llvm", "asm", "c"].map(|name| fs::read_dir(root.join(name)).unwrap());
    let paths: Vec<_> = folders.into_iter().flatten().map(|it| it.unwrap().path()).collect();
    let compared = paths.par_iter().filter_map(|path| {
        let unit = Unit::from_source(path.to_str()?, &fs::read_to_string(path).ok()?).ok()?;
        let module = unit.module().ok()?;
        let copy = Unit::from_source("-", &json::print(module)).unwrap();
        let copy = copy.module().unwrap_or_else(|_| panic!("{path:?}: {:?}", copy.diagnostics()));
        assert_eq!(text::print_module(copy), text::print_module(module), "{path:?}");
        Some(())
    });
    assert!(compared.count() > 50);
}

#[test]
fn ir_is_recognised_on_standard_input() {
    let (folder, unused) = (folder(&[]), HALF.replace("return %r", "return 0"));
    let given = |line, input: &str| run(&mut command(folder.path(), line), input).unwrap();
    assert_says(&given("- --format=short", &format!("; note\n{unused}")), 0, "<stdin>:4:3: warn");
    let json = given("- --emit=json", &unused).output;
    let line = 1 + json.lines().position(|line| line.contains("sdiv")).unwrap();
    assert_says(&given("- --format=short", &json), 0, &format!("<stdin>:{line}:13: warning"));
    let wrong = json.replace("\"op\":\"sdiv\"", "\"opcode\":\"sdiv\"");
    assert_says(&given("- --format=short", &wrong), 1, &format!("{line}:13: error: unknown field"));
}

fn exec(folder: &TempDir, line: &str, script: &str) -> Finished {
    run(command(folder.path(), line).arg(format!("--passes=exec<{script}>")), "").unwrap()
}

#[test]
fn a_command_transforms_the_ir_and_keeps_its_places() {
    let folder = folder(&[("a.mc", "int main() {\n  return 8 / 2;\n}\n")]);
    assert_eq!(exec(&folder, "a.mc --run", "sed s/sdiv/add/").status, Some(10));
    assert_says(&exec(&folder, "a.mc --run", r#"sed 's/"2"/"0"/'"#), 70, "a.mc:2:");
    assert_reports(&exec(&folder, "a.mc --print-changed", "cat"), 0, "changed nothing");
}

#[test]
fn a_command_that_goes_wrong_gets_a_clear_error() {
    let folder = folder(&[("a.ir", HALF), ("args", "--passes=exec<cat>")]);
    for (script, words) in [
        ("echo oh dear >&2; exit 3", "oh dear\nminicopt: error: the pass `exec<echo"),
        ("false", "failed: it ended with exit status: 1"),
        ("true", "it wrote nothing"),
        ("echo hello", "this is not JSON"),
        ("sed '/version/s/1/2/'", "has version 2"),
        ("sed s/sdiv/div/", "write `sdiv` for signed integers"),
        ("sed '/sdiv/d'", "there is no value `%r`"),
        ("sed 's/\\[\"%r/&;/'", "an operand is a name such as"),
    ] {
        assert_says(&exec(&folder, "a.ir", script), 1, words);
    }
    assert_says(&exec(&folder, "a.ir --timeout=1", "sleep 60; cat"), 1, "within 1 s");
    assert_says(&minicopt(&folder, "a.ir @args"), 2, "response file");
    let mut unit = Unit::from_source("a.ir", HALF).unwrap();
    let refusal = unit.run_passes("exec<cat>", &Registry::new()).unwrap_err();
    assert!(refusal.to_string().contains("only the command line"));
}

#[test]
#[ignore = "needs Python"]
fn the_python_example_makes_a_sum() {
    let script = include_str!("../examples/double_to_add.py");
    let folder = folder(&[("a.c", "int f(int x) { return 2 * x * 3; }"), ("pass.py", script)]);
    assert_reports(&exec(&folder, "a.c", "python3 pass.py"), 0, "add.checked %x, %x");
}
