//! `--equivalent` and `--validate-each`, as a user sees them.

use std::fs;
use std::process::Command;

const HALF: &str = "func @half(%x: i32) -> i32 {\nentry:\n  %r = sdiv %x, 2\n  return %r\n}\n";

/// The status and both streams of a run in a folder with three versions of `HALF`.
fn minicopt(args: &[&str]) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let biased = "%sign = lshr %x, 31\n  %sum = add %x, %sign\n  %r = ashr %sum, 1";
    for (name, text) in [
        ("half.ir", HALF.to_owned()),
        ("shift.ir", HALF.replace("sdiv %x, 2", "ashr %x, 1")),
        ("biased.ir", HALF.replace("%r = sdiv %x, 2", biased)),
        ("half.c", "int half(int x) { return x / 2; }".to_owned()),
        ("broken.c", "int half(int x) { return y; }".to_owned()),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_minicopt"));
    let output = command.args(args).current_dir(folder.path()).output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code(), out, errors)
}

#[test]
fn two_files_get_a_verdict_for_each_function() {
    let verdict = |args: &[&str]| {
        let (status, out, _) = minicopt(&[&["--equivalent"], args].concat());
        (status.unwrap(), out)
    };
    assert_eq!(verdict(&["half.c", "biased.ir"]), (0, "half: proved\n".into()));
    let shown = "half: differs\n  input:  %x = -1\n  before: returns 0\n  after:  returns -1\n";
    assert_eq!(verdict(&["half.ir", "shift.ir"]), (1, shown.into()));
    assert!(include_str!("../../../docs/validation.md").contains(shown));
    let undecided = "half: undecided\n  the proof is out of steps\n";
    assert_eq!(verdict(&["half.ir", "biased.ir", "--proof-steps=0"]), (0, undecided.into()));
    assert_eq!(verdict(&["half.c", "broken.c"]), (1, String::new()));
    assert_eq!(verdict(&["half.c"]), (2, String::new()));
    assert_eq!(verdict(&["half.c", "half.ir", "--function=third"]), (2, String::new()));
}

#[test]
fn a_pipeline_stops_at_the_first_step_that_differs() {
    let passes = "--passes=dce,exec<sed s/sdiv/udiv/>,instcombine";
    let (status, out, errors) = minicopt(&["half.ir", passes, "--validate-each"]);
    assert_eq!((status, &*out), (Some(1), ""));
    assert!(
        errors.contains("(step 2) changes what the program does\nhalf: differs\n  input:  %x = -"),
        "{errors}"
    );
    let (status, _, errors) =
        minicopt(&["biased.ir", "--passes=exec<sed s/31/63/>,O2", "--validate-each"]);
    assert_eq!((status, &*errors), (Some(0), "validate: 2 proved, 0 undecided, none differs\n"));
}
