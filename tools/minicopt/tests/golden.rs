//! Runs `minicopt` on every file under `testdata/` but the cases, and compares with what the file expects.
//!
//! `GOLDEN=minic,sccp/loop` selects the paths that start so, and `UPDATE=1` rewrites their
//! expectations from the actual output.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use goldentests::TestConfig;

const MINICOPT: &str = env!("CARGO_BIN_EXE_minicopt");
const STATUS: &str = "expected exit status:";

/// The files that are tests, by the way that their comments start. Headers are not.
const KINDS: [(&str, &[&str]); 2] = [
    ("// ", &["mc", "ml", "ens", "c", "i", "txt", "minic", "minilang", "minic128", "pcc"]),
    ("; ", &["ir"]),
];

#[test]
fn golden_files() {
    env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")).unwrap();
    let is_update = env::var_os("UPDATE").is_some();
    assert!(!is_update || env::var_os("CI").is_none(), "CI must not update golden files");
    let files = selected_files();
    let mut is_correct = true;
    let mut tested = 0;
    for (prefix, extensions) in KINDS {
        let has_extension = |file: &&PathBuf| {
            extensions.iter().any(|it| file.extension().is_some_and(|own| own == *it))
        };
        let files: Vec<_> = files.iter().filter(has_extension).collect();
        if files.is_empty() {
            continue;
        }
        tested += files.len();
        let mut config = TestConfig::new(MINICOPT, "testdata", prefix);
        config.glob = files.iter().map(|file| file.display().to_string()).collect();
        if is_update {
            update(&mut config, &files);
        }
        is_correct &= config.run_tests().is_ok();
        is_correct &= files.iter().filter(|file| !has_stated_status(file, prefix)).count() == 0;
    }
    assert!(tested > 0, "no golden file is selected");
    assert!(is_correct, "some golden files differ; see above");
}

fn selected_files() -> Vec<PathBuf> {
    let selection = env::var("GOLDEN").unwrap_or_default();
    let start = |name: &str| format!("testdata/{}", name.trim_start_matches("testdata/"));
    let starts: Vec<_> = selection.split(',').map(start).collect();
    let is_in = |file: &Path, start: &String| match Path::new(start).is_dir() {
        true => file.starts_with(start),
        false => file.to_string_lossy().starts_with(start),
    };
    let (mut files, mut pending) = (Vec::new(), vec![PathBuf::from("testdata")]);
    while let Some(path) = pending.pop() {
        if path.ends_with("testdata/cases") {
            continue;
        } else if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if starts.iter().any(|start| is_in(&path, start)) {
            files.push(path);
        }
    }
    files
}

/// Rewrites twice, since the first time moves the directives and so the lines above them.
fn update(config: &mut TestConfig, files: &[&PathBuf]) {
    let prefix = config.test_line_prefix.clone();
    for file in files {
        let mut text = separate_blocks(&fs::read_to_string(file).unwrap(), &prefix);
        // A file is only rewritten if it fails, and a status that is not stated never does.
        if !text.contains(STATUS) && status(file, &prefix) != Some(0) {
            text += &format!("\n{prefix}{STATUS} 0\n");
        }
        fs::write(file, text).unwrap();
    }
    config.overwrite_tests = true;
    (0..2).for_each(|_| config.run_tests().unwrap());
    config.overwrite_tests = false;
}

/// Puts a blank line after each block of expected output, or rewriting would eat the next line.
fn separate_blocks(text: &str, prefix: &str) -> String {
    let (mut separated, mut is_in_block) = (String::new(), false);
    for line in text.split_inclusive('\n') {
        let comment = line.strip_prefix(prefix);
        if is_in_block && comment.is_none() && !line.trim().is_empty() {
            separated.push('\n');
        }
        is_in_block = comment.is_some_and(|it| is_in_block || it.starts_with("expected std"));
        separated += line;
    }
    separated
}

/// `goldentests` ignores a status that the file does not state. Here that means 0.
fn has_stated_status(file: &Path, prefix: &str) -> bool {
    let text = fs::read_to_string(file).unwrap();
    let has_crashed = text.contains("minicopt: internal error") || text.contains("left invalid IR");
    let is_right = !has_crashed && (text.contains(STATUS) || status(file, prefix) == Some(0));
    if !is_right {
        eprintln!("{}: expects a crash, or fails and does not say `{STATUS}`", file.display());
    }
    is_right
}

fn status(file: &Path, prefix: &str) -> Option<i32> {
    let text = fs::read_to_string(file).unwrap();
    let words = |directive| {
        let line = text.lines().find_map(|line| line.strip_prefix(prefix)?.strip_prefix(directive));
        shlex::split(line.unwrap_or_default()).unwrap()
    };
    let mut command = Command::new(MINICOPT);
    command
        .args(words("args:"))
        .arg(file)
        .args(words("args after:"))
        .output()
        .unwrap()
        .status
        .code()
}
