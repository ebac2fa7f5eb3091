//! Programs that carry their right answers in comments. `docs/testing.md` lists the comments.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use walkdir::WalkDir;

/// The extensions of files that are programs.
const EXTENSIONS: [&str; 5] = ["mc", "ml", "ens", "c", "ir"];

/// A program, and what its comments say of it.
#[derive(Clone, Debug)]
pub struct Case {
    /// Where it is.
    pub path: PathBuf,
    /// Its text.
    pub text: String,
}

/// One line of `--format=short` that is no note.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// The line that it points at.
    pub line: usize,
    /// Whether it is an error rather than a warning.
    pub is_error: bool,
    /// What stands in brackets at its end.
    pub code: String,
}

impl Finding {
    /// The findings in `report`, which has GCC's form.
    pub fn parse_all(report: &str) -> Vec<Finding> {
        let parse = |line: &str| {
            let code = line.strip_suffix(']')?.rsplit_once(" [")?.1.to_owned();
            let (place, rest) = line.split_once(": ")?;
            let is_error = match rest.split_once(": ")?.0 {
                "error" => true,
                "warning" => false,
                _ => return None,
            };
            Some(Finding { line: place.rsplit(':').nth(1)?.parse().ok()?, is_error, code })
        };
        report.lines().filter_map(parse).collect()
    }
}

impl Case {
    /// The programs at or under `path`, in the order of their names.
    pub fn find(path: &Path) -> Result<Vec<Case>> {
        let mut cases = Vec::new();
        for entry in WalkDir::new(path).sort_by_file_name() {
            let path = entry?.into_path();
            if path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own == *known)) {
                let bytes = fs::read(&path).with_context(|| path.display().to_string())?;
                cases.push(Case { path, text: String::from_utf8_lossy(&bytes).into_owned() });
            }
        }
        Ok(cases)
    }

    /// What follows `name:` in each comment that fills a line.
    pub fn said(&self, name: &str) -> impl Iterator<Item = &str> {
        self.text.lines().filter_map(move |line| {
            let comment = line.strip_prefix("// ").or_else(|| line.strip_prefix("; "))?;
            let rest = comment.strip_prefix(name)?.strip_prefix(':')?;
            rest.strip_prefix(' ').or(rest.is_empty().then_some(""))
        })
    }

    /// The arguments to add to each command.
    pub fn flags(&self) -> Vec<&str> {
        self.said("flags").chain(self.said("args")).flat_map(str::split_whitespace).collect()
    }

    /// The standard input of a run.
    pub fn input(&self) -> String {
        self.said("in").map(|line| format!("{line}\n")).collect()
    }

    /// The status and output of a run, if the program is to be run.
    pub fn result(&self) -> Option<(u8, String)> {
        let status = self.said("exit").next()?.trim().parse().ok()?;
        Some((status, self.said("out").map(|line| format!("{line}\n")).collect()))
    }

    /// For each line that is to get a finding, the codes that would do.
    pub fn wants(&self) -> BTreeMap<usize, Vec<&str>> {
        self.marked("// want: ")
    }

    /// The same for each line that has a fault, whether or not minicopt finds it.
    pub fn faults(&self) -> BTreeMap<usize, Vec<&str>> {
        self.wants().into_iter().chain(self.marked("// miss: ")).collect()
    }

    fn marked(&self, mark: &str) -> BTreeMap<usize, Vec<&str>> {
        let marks = (1..).zip(self.text.lines()).filter_map(|(number, line)| {
            let codes = line.split_once(mark)?.1.split_whitespace().next()?;
            Some((number, codes.split('|').collect()))
        });
        marks.collect()
    }

    /// How `findings` differ from those that are wanted.
    pub fn judge(&self, findings: &[Finding]) -> Vec<String> {
        if self.text.lines().any(|line| line == "// invalid") {
            let is_rejected = findings.iter().any(|finding| finding.is_error);
            return Vec::from_iter((!is_rejected).then(|| "not rejected".to_owned()));
        }
        let wants = self.wants();
        let ignored: Vec<_> = self.said("ignore").flat_map(|it| it.split([',', ' '])).collect();
        let warnings_matter = wants.values().all(|codes| codes != &["error"]);
        let (mut problems, mut missed) = (Vec::new(), wants.clone());
        for Finding { line, is_error, code } in findings {
            let is_wanted = |name: &str| wants.get(line).is_some_and(|it| it.contains(&name));
            let name = if *is_error { format!("error:{code}") } else { code.clone() };
            if *is_error && is_wanted("error") {
                missed.remove(line);
            } else if is_wanted(&name) && missed.remove(line).is_some() {
                continue;
            } else if !ignored.contains(&code.as_str()) && (*is_error || warnings_matter) {
                problems.push(format!("unwanted {name} at line {line}"));
            }
        }
        let describe =
            |(line, codes): (_, Vec<_>)| format!("missed {} at line {line}", codes.join("|"));
        problems.extend(missed.into_iter().map(describe));
        problems
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judge(text: &str, report: &str) -> Vec<String> {
        Case { path: PathBuf::new(), text: text.to_owned() }.judge(&Finding::parse_all(report))
    }

    #[test]
    fn a_wanted_finding_counts_once() {
        let (text, line) =
            ("x = 1; // want: dead-store", "a.c:1:1: warning: no: use [dead-store]\n");
        assert!(judge(text, line).is_empty());
        assert_eq!(judge(text, &line.repeat(2)), ["unwanted dead-store at line 1"]);
        assert_eq!(judge(text, "a.c:1:1: note: see [dead-store]"), ["missed dead-store at line 1"]);
    }

    #[test]
    fn levels_must_agree() {
        let problems = judge("f(); // want: uninit", "a.c:1:1: error: bad [uninit]");
        assert_eq!(problems, ["unwanted error:uninit at line 1", "missed uninit at line 1"]);
        assert_eq!(judge("// invalid", "a.c:1:1: warning: odd [uninit]"), ["not rejected"]);
    }
}
