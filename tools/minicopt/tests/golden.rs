//! Runs `minicopt --test` on all under `testdata/` but the cases.
//!
//! `GOLDEN=minic,sccp/loop` selects the paths that start so, and `UPDATE=1` rewrites their
//! expectations from the actual output.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

#[test]
fn golden_files() {
    env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")).unwrap();
    let is_update = env::var_os("UPDATE").is_some();
    assert!(!is_update || env::var_os("CI").is_none(), "CI must not update golden files");
    let selection = env::var("GOLDEN").unwrap_or_default();
    let mut command = Command::new(env!("CARGO_BIN_EXE_minicopt"));
    command.args(["--test", "--timeout=120"]).args(is_update.then_some("--update"));
    let output = command.args(selection.split(',').flat_map(starting_with)).output().unwrap();
    print!("{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
    assert!(output.status.success(), "some golden files differ; see above");
}

/// The folder that `start` names, or else the folders and tests whose paths start so.
fn starting_with(start: &str) -> Vec<PathBuf> {
    let start = format!("testdata/{}", start.trim_start_matches("testdata/"));
    if Path::new(&start).is_dir() && start != "testdata/" {
        return vec![start.into()];
    }
    let entries = fs::read_dir(start.rsplit_once('/').unwrap().0).unwrap();
    let is_test =
        |path: &PathBuf| !path.ends_with("cases") && path.extension() != Some("h".as_ref());
    let paths = entries.map(|entry| entry.unwrap().path()).filter(is_test);
    paths.filter(|path| path.to_string_lossy().starts_with(&start)).collect()
}
