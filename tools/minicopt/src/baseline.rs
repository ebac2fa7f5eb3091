//! Findings that have been accepted, so that only new ones are reported.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::source::{self, SourceMap};
use serde::{Deserialize, Serialize};

use crate::args::Flags;
use crate::failure::Failure;
use crate::options::Options;
use crate::output::{self, Destination};
use crate::paths::{normalized, relative};

/// The version of the file's format.
const VERSION: u32 = 1;

/// What is left of a finding when lines move, are indented anew, or messages are reworded.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Likeness {
    pub(crate) file: String,
    pub(crate) code: String,
    /// The text of its line, with each run of white space as one space.
    pub(crate) line: String,
}

impl Likeness {
    /// That of `finding`, with its file named from the normalized `folder`.
    pub(crate) fn of(finding: &Diagnostic, sources: &SourceMap, folder: &Path) -> Likeness {
        /// How much of a long line counts.
        const LONGEST: usize = 300;
        let file = sources
            .location(finding.span)
            .map(|at| relative(&normalized(Path::new(at.file)), folder));
        let line = sources.file_of(finding.span).map(|id| sources.file(id)).map(|file| {
            let offset = sources.in_file(finding.span).start - file.start();
            let line = &file.text()[file.line_range(file.line_index(offset))];
            let line = line.trim_start_matches([' ', '\t']);
            let line = &line[..line.floor_char_boundary(LONGEST)];
            line.split_whitespace().collect::<Vec<_>>().join(" ")
        });
        let file = file.unwrap_or_default().display().to_string();
        Likeness { file, code: finding.code.name().to_owned(), line: line.unwrap_or_default() }
    }
}

#[derive(Serialize, Deserialize)]
struct Saved {
    version: u32,
    findings: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    likeness: Likeness,
    count: usize,
}

/// The file of `--baseline` or `--write-baseline`.
pub(crate) struct Baseline {
    path: PathBuf,
    is_written: bool,
    /// How many findings of each likeness are accepted.
    counts: Mutex<BTreeMap<Likeness, usize>>,
}

impl Baseline {
    pub(crate) fn of(flags: &Flags) -> Result<Option<Baseline>, Failure> {
        let Some(path) = flags.baseline.clone().or(flags.write_baseline.clone()) else {
            return Ok(None);
        };
        let is_written = flags.write_baseline.is_some();
        let entries = if is_written { Vec::new() } else { read(&path)? };
        let counts = Mutex::new(entries.into_iter().map(|it| (it.likeness, it.count)).collect());
        Ok(Some(Baseline { path, is_written, counts }))
    }

    /// Drops the accepted findings of one program; all of them, if the baseline is being written.
    pub(crate) fn filter(&self, diagnostics: &mut Vec<Diagnostic>, sources: &SourceMap) {
        let folder = normalized(&self.path).with_file_name("");
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        // Each program counts afresh, since several may have the findings of one header.
        let mut seen = BTreeMap::new();
        diagnostics.retain(|finding| {
            if finding.is_fatal {
                return true;
            }
            let likeness = Likeness::of(finding, sources, &folder);
            let so_far: usize =
                *seen.entry(likeness.clone()).and_modify(|it| *it += 1).or_insert(1);
            if self.is_written {
                counts
                    .entry(likeness.clone())
                    .and_modify(|it| *it = so_far.max(*it))
                    .or_insert(so_far);
            }
            counts.get(&likeness).is_none_or(|&accepted| so_far > accepted)
        });
    }

    /// Writes the file, if that was asked for.
    pub(crate) fn save(&self, options: &Options) -> Result<(), Failure> {
        if !self.is_written {
            return Ok(());
        }
        let counts =
            std::mem::take(&mut *self.counts.lock().unwrap_or_else(PoisonError::into_inner));
        let total: usize = counts.values().sum();
        let findings =
            counts.into_iter().map(|(likeness, count)| Entry { likeness, count }).collect();
        let text = serde_json::to_string_pretty(&Saved { version: VERSION, findings });
        // The flag's value is easily forgotten, and the first source file then takes its place.
        if self.path.is_file() && fs::metadata(&self.path).is_ok_and(|it| it.len() > 0) {
            read(&self.path)?;
        }
        let destination = Destination::named(&self.path);
        destination.protect(options.cc.files())?;
        destination.write((text.unwrap_or_default() + "\n").as_bytes())?;
        output::tell(format!(
            "the baseline accepts {total} finding{}\n",
            if total == 1 { "" } else { "s" }
        ));
        Ok(())
    }
}

fn read(path: &Path) -> Result<Vec<Entry>, Failure> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let refuse = |why: &dyn ToString| {
        Failure::usage(format!(
            "`{}` is no baseline that can be used: {}",
            path.display(),
            why.to_string()
        ))
    };
    let bytes = fs::read(path).map_err(Failure::reading(path))?;
    let bytes = source::decode(&bytes).map_err(|it| refuse(&it))?;
    let text = source::to_text(&bytes);
    match serde_json::from_str(&text).map_err(|it| refuse(&it))? {
        Versioned { version: VERSION } => {
            serde_json::from_str(&text).map(|it: Saved| it.findings).map_err(|it| refuse(&it))
        }
        Versioned { version } => {
            Err(refuse(&format!("its version is {version}, and this minicopt reads {VERSION}")))
        }
    }
}
