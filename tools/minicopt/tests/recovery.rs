//! Makes one slip at a time in a good program of each dialect, and counts the errors.

use std::fs;
use std::ops::Range;
use std::path::Path;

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

/// Compiles `text` and renders its diagnostics, neither of which may panic.
fn count_errors(dialect: &str, text: String) -> usize {
    let (mut sources, dialect) = (SourceMap::new(), Dialect::from_name(dialect).unwrap());
    let file = sources.add_file("slip", text);
    let mut compiled =
        frontend::compile(&mut sources, file, &dialect, &PreprocessOptions::default());
    dialect.rules.levels.settle(&mut compiled.diagnostics, &sources);
    let errors = compiled.diagnostics.iter().filter(|it| it.is_error());
    let count =
        errors.inspect(|error| assert!(error.render(&sources, false).contains("slip:"))).count();
    assert!(count > 0 || compiled.module.is_some(), "no error, and no module");
    count
}

#[test]
fn a_missing_token_is_nearly_always_one_error() {
    TOURS.into_par_iter().for_each(|(dialect, file, least)| {
        let text = tour(dialect, file);
        assert_eq!(count_errors(dialect, text.clone()), 0);
        let without =
            |piece: &Range<usize>| format!("{} {}", &text[..piece.start], &text[piece.end..]);
        let pieces = pieces(&text);
        let noisy: Vec<_> =
            pieces.iter().filter(|it| count_errors(dialect, without(it)) > 1).collect();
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
