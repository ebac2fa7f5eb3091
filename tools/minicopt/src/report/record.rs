//! A diagnostic with its places spelt out, from which the formats for programs are made.

use std::hash::Hasher;
use std::path::Path;

use fnv::FnvHasher;
use minicopt_core::diagnostics::{Diagnostic, Label};
use minicopt_core::source::{SourceMap, Span};
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::baseline::Likeness;
use crate::paths::normalized;

/// One line of `--format=json`.
#[derive(Serialize)]
pub(super) struct Record<'a> {
    #[serde(flatten)]
    pub(super) region: Option<Region<'a>>,
    pub(super) level: &'static str,
    pub(super) code: &'static str,
    pub(super) message: String,
    pub(super) labels: Vec<Remark<'a>>,
    pub(super) notes: Vec<String>,
    pub(super) help: Option<String>,
    pub(super) fix: Option<Repair<'a>>,
    pub(super) fingerprint: String,
}

/// Lines and columns count from 1, columns in characters. The end is just past the text.
#[derive(Serialize)]
pub(super) struct Region<'a> {
    pub(super) file: &'a str,
    pub(super) line: u32,
    pub(super) column: u32,
    pub(super) end_line: u32,
    pub(super) end_column: u32,
}

#[derive(Serialize)]
pub(super) struct Remark<'a> {
    #[serde(flatten)]
    pub(super) region: Region<'a>,
    pub(super) message: String,
    pub(super) is_step: bool,
}

#[derive(Serialize)]
pub(super) struct Repair<'a> {
    pub(super) message: String,
    pub(super) is_safe: bool,
    pub(super) edits: Vec<Replacement<'a>>,
}

#[derive(Serialize)]
pub(super) struct Replacement<'a> {
    #[serde(flatten)]
    pub(super) region: Region<'a>,
    pub(super) text: String,
}

impl<'a> Region<'a> {
    fn of(span: Span, sources: &'a SourceMap) -> Option<Region<'a>> {
        let start = sources.location(span)?;
        let end = sources.location(sources.in_file(span).after());
        let end =
            end.filter(|end| end.file == start.file && end.line >= start.line).unwrap_or(start);
        let (file, line, column) = (start.file, start.line, start.column);
        Some(Region { file, line, column, end_line: end.line, end_column: end.column })
    }

    /// Whether this is where the text of `span` stands, with no macro or `#line` in between.
    fn can_be_edited(&self, span: Span, sources: &SourceMap) -> bool {
        let file = sources.file_of(span).filter(|_| !span.is_from_macro());
        file.map(|id| sources.file(id)).is_some_and(|file| {
            let line = file.line_index(span.start - file.start()) + 1;
            (file.name(), line) == (self.file, self.line as usize)
        })
    }
}

impl<'a> Record<'a> {
    /// A function that makes the record of each diagnostic of one program, in their order.
    pub(super) fn maker(sources: &'a SourceMap) -> impl FnMut(&Diagnostic) -> Record<'a> {
        let (mut here, mut seen) = (None, FxHashMap::default());
        move |diagnostic| {
            let here = here.get_or_insert_with(|| normalized(Path::new(".")));
            let Likeness { file, code, line } = Likeness::of(diagnostic, sources, here);
            let mut hasher = FnvHasher::default();
            hasher.write([file, code, line].join("\n").as_bytes());
            let count: &mut u32 = seen.entry(hasher.finish()).or_default();
            *count += 1;
            Record::new(diagnostic, sources, format!("{:016x}:{count}", hasher.finish()))
        }
    }

    fn new(diagnostic: &Diagnostic, sources: &'a SourceMap, fingerprint: String) -> Record<'a> {
        let Diagnostic { span, code, message, labels, notes, help, fix, .. } = diagnostic.clone();
        let region = |span| Region::of(span, sources);
        let remark = |Label { span, message, is_step, .. }| {
            Some(Remark { region: region(span)?, message, is_step })
        };
        let fix = fix.and_then(|fix| {
            let edits = fix.edits.into_iter().map(|edit| {
                let region = region(edit.span).filter(|it| it.can_be_edited(edit.span, sources))?;
                Some(Replacement { region, text: edit.text })
            });
            Some(Repair {
                edits: edits.collect::<Option<_>>()?,
                message: fix.message,
                is_safe: fix.is_safe,
            })
        });
        Record {
            region: region(span),
            level: if diagnostic.is_error() { "error" } else { "warning" },
            code: code.name(),
            message,
            labels: labels.into_iter().filter_map(remark).collect(),
            notes,
            help,
            fix,
            fingerprint,
        }
    }

    pub(super) fn to_json_line(&self) -> String {
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }

    /// The message, the notes and the help.
    pub(super) fn sentences(&self) -> impl Iterator<Item = &str> {
        [&self.message].into_iter().chain(&self.notes).chain(&self.help).map(String::as_str)
    }
}
