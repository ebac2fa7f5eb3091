//! Short, seeded runs of the fuzz targets, on damaged copies of the programs in `testdata/`.

use std::panic;

use fastrand::Rng;
use minicopt_core::dialect::Dialect;
use minicopt_core::guess;
use minicopt_lab::case::Case;
use minicopt_lab::{fuzz, repository};
use rayon::prelude::*;

/// `text` without its comment lines, and with a few words dropped, swapped or repeated.
fn damaged(text: &str, rng: &mut Rng) -> String {
    let code = text.split_inclusive('\n').filter(|line| !line.starts_with(['/', ';']));
    let mut words: Vec<_> =
        code.flat_map(|line| line.split_inclusive(|c: char| !c.is_alphanumeric())).collect();
    for _ in 0..rng.usize(1..3).min(words.len()) {
        let (here, there) = (rng.usize(..words.len()), rng.usize(..words.len()));
        match rng.u32(..3) {
            0 => words[here] = "",
            1 => words[here] = words[there],
            _ => words.swap(here, there),
        }
    }
    words.concat()
}

fn fuzz_each(rounds: u64) {
    let cases = Case::find(&repository().join("testdata")).unwrap();
    let failure = |seed| {
        let mut rng = Rng::with_seed(seed);
        let case = &cases[rng.usize(..cases.len())];
        let (name, text) = (case.path.display().to_string(), damaged(&case.text, &mut rng));
        let own = guess::choose(&name, &case.text, None).ok()?.dialect.name;
        let choice = Dialect::NAMES.iter().position(|it| *it == own)? as u8;
        let target = || match name.ends_with(".ir") {
            true => fuzz::ir_text(text.as_bytes()),
            false if seed % 4 == 0 && text.contains('#') => fuzz::preprocessor(text.as_bytes()),
            false => fuzz::front_end(&[&[choice], text.as_bytes()].concat()),
        };
        panic::catch_unwind(target)
            .err()
            .map(|_| format!("{name}, damaged by seed {seed}:\n{text}"))
    };
    let failures: Vec<_> = (0..rounds).into_par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} panics; the first is of {}", failures.len(), failures[0]);
}

#[test]
fn a_few_damaged_programs_cause_no_panic() {
    fuzz_each(300);
}

#[test]
#[ignore = "is slow unless optimised"]
fn many_damaged_programs_cause_no_panic() {
    fuzz_each(30_000);
}
