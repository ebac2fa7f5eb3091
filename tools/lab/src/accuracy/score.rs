//! Matches warnings with the faults that a program's comments mark.
//!
//! Tools disagree on which line of a fault to point at, so all are judged by the function: a
//! warning finds a fault of its kind if it, or one of its notes, lies in the same function.

use crate::case::Case;

/// What a warning is about, whichever tool gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Bounds,
    Null,
    Lifetime,
    Unassigned,
    Unused,
    Arithmetic,
    Flow,
}

impl Kind {
    /// Each kind with its title.
    pub(super) const ALL: [(Kind, &str); 7] = [
        (Kind::Bounds, "Out of bounds"),
        (Kind::Null, "Null pointers"),
        (Kind::Lifetime, "Freed and dangling pointers"),
        (Kind::Unassigned, "Unassigned reads"),
        (Kind::Unused, "Unread values"),
        (Kind::Arithmetic, "Division and overflow"),
        (Kind::Flow, "Conditions, dead code and returns"),
    ];

    /// The kind of one of our codes.
    pub(super) fn of_code(code: &str) -> Option<Kind> {
        Some(match code.trim_start_matches("error:").trim_start_matches("maybe-") {
            "out-of-bounds" => Kind::Bounds,
            "null-deref" => Kind::Null,
            "use-after-free" | "double-free" | "invalid-free" | "dangling-pointer" => {
                Kind::Lifetime
            }
            "uninit" => Kind::Unassigned,
            "dead-store" | "unused-variable" | "unused-function" => Kind::Unused,
            "div-by-zero" | "overflow" => Kind::Arithmetic,
            "constant-condition" | "unreachable" | "missing-return" | "assert-fails" => Kind::Flow,
            _ => return None,
        })
    }
}

/// One warning of some tool.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Warning {
    pub kind: Kind,
    /// The lines of the program that it and its notes name.
    pub lines: Vec<usize>,
}

/// How one tool has done so far.
#[derive(Debug, Default)]
pub(super) struct Score {
    /// How many faults of each kind there are.
    pub faults: [usize; Kind::ALL.len()],
    pub found: [usize; Kind::ALL.len()],
    /// How many functions without a fault have a warning.
    pub false_alarms: usize,
    pub shortfalls: Vec<String>,
}

impl Score {
    pub(super) fn add(&mut self, case: &Case, warnings: &[Warning]) {
        let braces = (1..).zip(case.text.lines()).filter(|(_, text)| text.starts_with('}'));
        let ends: Vec<usize> = braces.map(|(line, _)| line).collect();
        let function = |line: usize| ends.partition_point(|&end| end < line);
        let is_near =
            |it: &Warning, line: usize| it.lines.iter().any(|&own| function(own) == function(line));
        let (wants, path) = (case.faults(), case.path.display());
        let mut unused: Vec<&Warning> = warnings.iter().collect();
        for (&line, codes) in &wants {
            let Some(kind) = Kind::of_code(codes[0]) else { continue };
            self.faults[kind as usize] += 1;
            let fits = |it: &&Warning| {
                codes.iter().any(|code| Kind::of_code(code) == Some(it.kind)) && is_near(it, line)
            };
            match unused.iter().position(fits) {
                Some(index) => {
                    unused.remove(index);
                    self.found[kind as usize] += 1;
                }
                None => self.shortfalls.push(format!("{path}:{line}: missed {}", codes[0])),
            }
        }
        let ignored = case.said("ignore").flat_map(|it| it.split([',', ' ']));
        let ignored: Vec<Kind> = ignored.filter_map(Kind::of_code).collect();
        unused.retain(|it| !ignored.contains(&it.kind) && !wants.keys().any(|&at| is_near(it, at)));
        unused.sort_by_key(|it| it.lines[0]);
        unused.dedup_by_key(|it| function(it.lines[0]));
        self.false_alarms += unused.len();
        let describe =
            |it: &&Warning| format!("{path}:{}: false alarm ({:?})", it.lines[0], it.kind);
        self.shortfalls.extend(unused.iter().map(describe));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TWO_FUNCTIONS: &str = "void f(void) {\n    *p; // want: null-deref\n}\nvoid g(void) {\n}";

    /// The faults found, and the false alarms.
    fn score(warnings: &[(Kind, &[usize])]) -> (usize, usize) {
        let case = Case { path: "a.c".into(), text: TWO_FUNCTIONS.to_owned() };
        let warning = |&(kind, lines): &(Kind, &[usize])| Warning { kind, lines: lines.to_vec() };
        let mut score = Score::default();
        score.add(&case, &Vec::from_iter(warnings.iter().map(warning)));
        (score.found.iter().sum(), score.false_alarms)
    }

    #[test]
    fn a_warning_counts_by_its_kind_and_function() {
        assert_eq!(score(&[(Kind::Null, &[1])]), (1, 0));
        assert_eq!(score(&[(Kind::Null, &[4, 2])]), (1, 0));
        assert_eq!(score(&[(Kind::Bounds, &[2])]), (0, 0));
        assert_eq!(score(&[(Kind::Null, &[4]), (Kind::Flow, &[5])]), (0, 1));
    }
}
