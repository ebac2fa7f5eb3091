//! Says how the tests went: to people, as JSON lines, or as JUnit's XML.

use std::time::Duration;

use minicopt_core::diagnostics::printable;
use serde_json::json;
use similar::TextDiff;

use super::file::Output;
use super::{Outcome, Verdict};
use crate::args::{Flags, Format};

/// After this long, a diff settles for being right but not the shortest.
const DIFF_TIME: Duration = Duration::from_secs(1);

pub(super) fn render(outcomes: &[Outcome], flags: &Flags) -> String {
    match flags.format {
        Format::Json => outcomes.iter().map(json_line).collect(),
        Format::Junit => junit(outcomes),
        format => human(outcomes, format == Format::Human),
    }
}

impl Verdict {
    fn word(&self) -> &'static str {
        match self {
            Verdict::Passed => "passed",
            Verdict::Updated => "updated",
            Verdict::Differs { .. } | Verdict::Broken(_) => "failed",
        }
    }

    /// What is wrong, if anything is: one line, and then the details.
    fn complaint(&self) -> Option<(String, String)> {
        match self {
            Verdict::Passed | Verdict::Updated => None,
            Verdict::Differs { expected, actual } => Some(differences(expected, actual)),
            Verdict::Broken(why) => Some(match why.split_once('\n') {
                Some((first, details)) => (first.to_owned(), format!("{details}\n")),
                None => (why.clone(), String::new()),
            }),
        }
    }
}

fn differences(expected: &Output, actual: &Output) -> (String, String) {
    let (mut parts, mut details) = (Vec::new(), String::new());
    if expected.status != actual.status {
        parts.push(format!("the exit status is {}, not {}", actual.status, expected.status));
    }
    for (index, name) in ["stdout", "stderr"].into_iter().enumerate() {
        let lines =
            |it: &Output| String::from_iter(it.streams[index].lines().flat_map(|it| [it, "\n"]));
        let (old, new) = (lines(expected), lines(actual));
        if old != new {
            parts.push(format!("{name} differs"));
            let diff = TextDiff::configure().timeout(DIFF_TIME).diff_lines(&old, &new);
            let (from, to) = (format!("expected {name}"), format!("actual {name}"));
            details += &diff.unified_diff().header(&from, &to).to_string();
        }
    }
    (parts.join(", and "), details)
}

fn human(outcomes: &[Outcome], has_details: bool) -> String {
    let mut text = String::new();
    for Outcome { path, verdict, .. } in outcomes {
        let path = path.display();
        match verdict.complaint() {
            Some((why, details)) if has_details => {
                text += &format!("FAILED {path}: {why}\n{details}\n")
            }
            Some((why, _)) => text += &format!("FAILED {path}: {why}\n"),
            None if matches!(verdict, Verdict::Updated) => text += &format!("updated {path}\n"),
            None => {}
        }
    }
    let count = |word| outcomes.iter().filter(|it| it.verdict.word() == word).count();
    text += &format!("{} passed, {} failed", count("passed"), count("failed"));
    if count("updated") > 0 {
        text += &format!(", {} updated", count("updated"));
    }
    printable(&text).into_owned() + "\n"
}

fn json_line(Outcome { path, verdict, time }: &Outcome) -> String {
    let (message, details) = verdict.complaint().unzip();
    let record = json!({
        "file": path.to_string_lossy(),
        "result": verdict.word(),
        "seconds": time.as_millis() as f64 / 1000.0,
        "message": message,
        "details": details,
    });
    format!("{record}\n")
}

fn junit(outcomes: &[Outcome]) -> String {
    let failures = outcomes.iter().filter(|it| it.has_failed()).count();
    let counts = format!(r#"tests="{}" failures="{failures}" errors="0""#, outcomes.len());
    let mut text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n\
         <testsuite name=\"minicopt\" {counts}>\n"
    );
    for Outcome { path, verdict, time } in outcomes {
        let [name, folder] =
            [path, path.parent().unwrap_or(path)].map(|it| escape(&it.to_string_lossy()));
        let time = time.as_secs_f64();
        text += &format!(r#"<testcase name="{name}" classname="{folder}" time="{time:.3}">"#);
        if let Some((why, details)) = verdict.complaint() {
            text +=
                &format!(r#"<failure message="{}">{}</failure>"#, escape(&why), escape(&details));
        }
        text += "</testcase>\n";
    }
    text + "</testsuite>\n</testsuites>\n"
}

/// `text` as XML, which has no way at all to hold most control characters.
fn escape(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
