//! Where the programs to test come from.

use std::ops::Range;
use std::process::Command;

use anyhow::Result;
use minicopt_core::dialect::Dialect;

use super::Options;
use crate::case::Case;
use crate::generate::{Shape, generate};
use crate::process;

const CSMITH_FLAGS: &str = "-I/usr/include/csmith -std=gnu17";

/// What a program's origin guarantees. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Promise {
    Nothing,
    HasNoFault,
    Ends,
}

pub(super) enum Corpus {
    Files(Vec<Case>),
    /// With the names of the dialects.
    Generated(Range<u64>, Vec<&'static str>),
    /// With the flags for Csmith.
    Csmith(Range<u64>, String),
}

impl Corpus {
    pub(super) fn new(options: &Options) -> Result<Corpus> {
        let seeds = options.seed..options.seed + options.count;
        let found =
            options.paths.iter().map(|path| Case::find(path)).collect::<Result<Vec<_>>>()?;
        Ok(match (options.paths.is_empty(), &options.csmith) {
            (false, _) => Corpus::Files(found.concat()),
            (_, None) => {
                let is_wanted = |name: &&str| options.dialect.as_ref().is_none_or(|it| it == name);
                Corpus::Generated(seeds, Dialect::NAMES.into_iter().filter(is_wanted).collect())
            }
            (_, Some(flags)) => Corpus::Csmith(seeds, flags.clone()),
        })
    }

    pub(super) fn len(&self) -> u64 {
        match self {
            Corpus::Files(cases) => cases.len() as u64,
            Corpus::Generated(seeds, _) | Corpus::Csmith(seeds, _) => seeds.end - seeds.start,
        }
    }

    pub(super) fn get(&self, index: u64) -> Result<(Case, Promise)> {
        match self {
            Corpus::Files(cases) => Ok((cases[index as usize].clone(), Promise::Nothing)),
            Corpus::Generated(seeds, names) => Ok(generated(seeds.start + index, names)),
            Corpus::Csmith(seeds, flags) => {
                Ok((csmith(seeds.start + index, flags)?, Promise::HasNoFault))
            }
        }
    }
}

/// A program whose comments hold all that is needed to repeat its test from a file.
fn seeded(name: &str, seed: u64, flags: &str, text: &str) -> Case {
    let text = format!("// seed: {seed}\n// flags: {flags}\n{text}");
    Case { path: format!("{name}-{seed}.c").into(), text }
}

/// The seeds take the dialects in turn, with and without extensions, and one in five is careless.
fn generated(seed: u64, names: &[&str]) -> (Case, Promise) {
    let count = names.len() as u64;
    let mut dialect = Dialect::from_name(names[(seed % count) as usize]).expect("a known name");
    let mut flags = format!("--dialect={}", dialect.name);
    if seed / count % 2 == 1 {
        dialect = dialect.with_extensions();
        flags += " --extensions";
    }
    let shape = Shape { is_careless: seed % 5 == 4, has_rare_types: true, ..Shape::default() };
    let case = seeded(dialect.name, seed, &flags, &generate(&dialect, shape, seed));
    // A careless program's literals alone may fault, which some dialects reject.
    (case, if shape.is_careless { Promise::Nothing } else { Promise::Ends })
}

fn csmith(seed: u64, flags: &str) -> Result<Case> {
    // Csmith leaves a file in its working directory.
    let folder = tempfile::tempdir()?;
    let mut command = Command::new("csmith");
    command
        .args(["--seed", &seed.to_string()])
        .args(flags.split_whitespace())
        .current_dir(folder.path());
    Ok(seeded("csmith", seed, CSMITH_FLAGS, &process::succeed(&mut command)?))
}
