//! Runs the command in a folder of a test's own.

use std::fs;
use std::path::Path;
use std::process::Command;

use minicopt_lab::process::{Finished, run};
use tempfile::TempDir;

/// A valid program with one finding, a dead store at 2:9.
pub const WASTEFUL: &str = "int main() {\n    int x = 1;\n    x = 2;\n    return x;\n}\n";

pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.with_file_name("")).and_then(|()| fs::write(path, text)).unwrap();
    }
    folder
}

pub fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_minicopt"));
    command.current_dir(folder).args(line.split_whitespace());
    command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command
}

pub fn minicopt(folder: &TempDir, line: &str) -> Finished {
    run(&mut command(folder.path(), line), "").unwrap()
}

#[track_caller]
pub fn assert_says(ended: &Finished, status: u8, words: &str) {
    assert!(ended.status == Some(status) && ended.errors.contains(words), "{ended:?}");
}
