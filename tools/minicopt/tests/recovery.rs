//! Makes one slip at a time in a good program of each dialect, and counts the errors.

use std::fs;
use std::ops::Range;
use std::path::Path;

use minicopt::core::diagnostics::{Code, Diagnostic};
use minicopt::core::dialect::Dialect;
use minicopt::core::frontend;
use minicopt::core::source::SourceMap;
use minicopt::core::syntax::PreprocessOptions;
use rayon::prelude::*;

/// Each dialect's tour, and the least share in percent of deletions that give at most one error.
/// In C, many slips are valid declarations of something else, whose every use is then an error.
const TOURS: [(&str, &str, usize); 6] = [
    ("minic", "tour.mc", 99),
    ("minilang", "tour.ml", 98),
    ("ens", "tour.ens", 98),
    ("minic128", "tour.mc", 95),
    ("pcc", "tour.pcc", 92),
    ("c", "tour.c", 92),
];

fn tour(dialect: &str, file: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(dialect);
    let text = fs::read_to_string(folder.join(file)).unwrap();
    text.lines().filter(|line| !line.starts_with("//")).flat_map(|line| [line, "\n"]).collect()
}

/// Where the words, numbers and single signs of `text` are.
fn pieces(text: &str) -> Vec<Range<usize>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut pieces: Vec<Range<usize>> = Vec::new();
    for (at, c) in text.char_indices().filter(|(_, c)| !c.is_whitespace()) {
        match pieces.last_mut() {
            Some(last) if last.end == at && is_word(c) && text[..at].ends_with(is_word) => {
                last.end += 1
            }
            _ => pieces.push(at..at + 1),
        }
    }
    pieces
}

/// Compiles `text` and renders its errors, neither of which may panic.
fn errors(dialect: &str, text: String) -> Vec<Diagnostic> {
    let (mut sources, dialect) = (SourceMap::new(), Dialect::from_name(dialect).unwrap());
    let file = sources.add_file("slip", text);
    let mut compiled =
        frontend::compile(&mut sources, file, &dialect, &PreprocessOptions::default());
    dialect.rules.levels.settle(&mut compiled.diagnostics, &sources);
    let errors = Vec::from_iter(compiled.diagnostics.into_iter().filter(Diagnostic::is_error));
    assert!(errors.iter().all(|error| error.render(&sources, false).contains("slip:")));
    assert!(!errors.is_empty() || compiled.module.is_some(), "no error, and no module");
    errors
}

fn count_errors(dialect: &str, text: String) -> usize {
    errors(dialect, text).len()
}

/// `text` after the repair of `error`, if that has one. Offsets count from 1.
fn repaired(text: &str, error: &Diagnostic) -> Option<String> {
    let mut edits = error.fix.clone()?.edits;
    edits.sort_by_key(|edit| edit.span.start);
    edits.iter().rev().try_fold(text.to_owned(), |mut text, edit| {
        let place = edit.span.start as usize - 1..edit.span.end as usize - 1;
        text.get(place.clone())?;
        text.replace_range(place, &edit.text);
        Some(text)
    })
}

/// What is wrong with the repair of the only error of `text`, which must parse and remove it.
fn bad_repair(dialect: &str, text: &str, found: &[Diagnostic]) -> Option<String> {
    let [error] = found else { return None };
    let is_bad = |it: &Diagnostic| it.code == Code::Syntax || it.message == error.message;
    let left = errors(dialect, repaired(text, error)?).into_iter().find(is_bad)?;
    let line = text.lines().nth(text[..error.span.start as usize - 1].matches('\n').count())?;
    Some(format!("{dialect}: `{line}`: {}, and then {}", error.message, left.message))
}

#[test]
fn the_repair_of_each_usual_slip_gives_a_valid_program() {
    let in_minilang = [
        "if (!p) x = 1;",
        "if (p&&q) x = 1;",
        "if (p||!q) x = 1;",
        "if (p and!q) x = 1;",
        "if (1 < x < 10) x = 1;",
        "if (not x > 0) x = 1;",
        "if (not(x) == 0 or p) x = 1;",
        "if (!x > 0) x = 1;",
        "if (not x * 2 + 1 > 0) x = 1;",
        "if (x = 1) x = 2;",
        "x == 1;",
        "x = 1",
        "p = x + 1;",
        "whlie (p) x = 1;",
        "x = 1;;",
        "double y = 1.0;",
        "flaot y = 1.0;",
        "x = 2 \u{2212} 1;",
        "print(x;",
    ];
    let in_minic = [
        "if (not p) { x = 1; }",
        "if (p and q) { x = 1; }",
        "if (not x > 0 && p) { x = 1; }",
        "if (!x > 0) { x = 1; }",
        "if (0 <= x < 10) { x = 1; }",
        "if (x == 1 == x) { x = 1; }",
        "if (p) x = 1;",
        "if (p) {\n    x = 1;",
        "if (p)\n    x = 1;\n  }",
        "long y = 1;",
        "p = x;",
        "retrun x;",
    ];
    let in_minic128 = [
        "x = x%2;",
        "x = x&1|x^2;",
        "x = ~x;",
        "if (p&&q) x = 1;",
        "int y;",
        "p = x and 1;",
        "p = q ? x : 2;",
    ];
    let in_ens = ["if (not x > 0) x = 1;", "if (1 < x < 10) x = 1;", "x = x mod 2;"];
    for (dialect, frame, slips) in [
        ("minilang", "int x = 1; bool p = true; bool q = p;\nSLIP\n", &in_minilang[..]),
        (
            "minic",
            "int main() {\n  int x = 1; bool p = true; bool q = p;\n  SLIP\n  return x;\n}\n",
            &in_minic,
        ),
        (
            "minic128",
            "integer main() { integer x = 1; bool p = true, q = p;\nSLIP\nreturn 0; }",
            &in_minic128,
        ),
        ("ens", "void main() { int x = 1;\nSLIP\n}", &in_ens),
    ] {
        for slip in slips {
            let mut text = frame.replace("SLIP", slip);
            let mut found = errors(dialect, text.clone());
            assert!(!found.is_empty(), "{dialect} accepts `{slip}`");
            while let Some(error) = found.first() {
                text = repaired(&text, error).unwrap_or_else(|| panic!("`{slip}`: {error:?}"));
                let left = errors(dialect, text.clone());
                assert!(left.len() < found.len(), "{dialect}: `{slip}` became {text}");
                found = left;
            }
        }
    }
}

#[test]
fn a_missing_token_is_nearly_always_one_error_and_any_repair_removes_it() {
    TOURS.into_par_iter().for_each(|(dialect, file, least)| {
        let text = tour(dialect, file);
        assert_eq!(count_errors(dialect, text.clone()), 0);
        let without =
            |piece: &Range<usize>| format!("{} {}", &text[..piece.start], &text[piece.end..]);
        let pieces = pieces(&text);
        let (mut noisy, mut bad_repairs) = (Vec::new(), Vec::new());
        for piece in &pieces {
            let found = errors(dialect, without(piece));
            noisy.extend((found.len() > 1).then_some(piece));
            bad_repairs.extend(bad_repair(dialect, &without(piece), &found));
        }
        assert!(bad_repairs.is_empty(), "{bad_repairs:#?}");
        let shown: Vec<_> =
            noisy.iter().map(|it| &text[it.start..text.len().min(it.end + 20)]).collect();
        assert!(noisy.len() * 100 <= pieces.len() * (100 - least), "{dialect}: {shown:#?}");
    });
}

#[test]
fn moved_tokens_never_cause_a_panic() {
    TOURS.into_par_iter().for_each(|(dialect, file, _)| {
        let (text, mut random) = (tour(dialect, file), fastrand::Rng::with_seed(1));
        let pieces = pieces(&text);
        let mut any = || pieces[random.usize(..pieces.len())].clone();
        let rejected = (0..150).filter(|_| {
            let (mut slipped, other) = (text.clone(), &text[any()]);
            slipped.replace_range(any(), &format!(" {other} "));
            count_errors(dialect, slipped) > 0
        });
        assert!(rejected.count() > 75, "{dialect} accepts most slips");
    });
}

#[test]
fn each_repair_in_the_golden_files_parses_and_removes_its_error() {
    let testdata = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
    let mut tried = 0;
    for (dialect, ..) in TOURS {
        let files = fs::read_dir(testdata.join(dialect)).unwrap();
        let texts = files.filter_map(|file| fs::read_to_string(file.unwrap().path()).ok());
        for text in texts.filter(|text| text.contains("expected exit status: 1")) {
            let found = errors(dialect, text.clone());
            for (error, new) in found.iter().filter_map(|it| Some((it, repaired(&text, it)?))) {
                // An undeclared name is reported once, and so its next use shows after a repair.
                let is_next_use = |it: &Diagnostic| {
                    it.code == Code::Undeclared && it.span.start != error.span.start
                };
                let is_bad = |it: &&Diagnostic| {
                    it.code == Code::Syntax || it.message == error.message && !is_next_use(it)
                };
                let left = errors(dialect, new).iter().filter(is_bad).count();
                assert!(left < found.iter().filter(is_bad).count(), "{dialect}: {error:?}");
                tried += 1;
            }
        }
    }
    assert!(tried > 20, "{tried}");
}
