//! `--emit=ranges`: the source, with the ranges of each line's variables in a comment beside it.

use std::collections::BTreeMap;
use std::fmt::Write;

use minicopt_core::diagnostics::printable;
use minicopt_core::source::{FileId, SourceMap};
use minicopt_passes::analysis::RangeNote;

/// Comments line up, but no further right than this.
const LAST_COLUMN: usize = 48;

/// The texts for each line of a file, by the line's index.
type Comments<'a> = BTreeMap<usize, Vec<&'a str>>;

/// The user's files that have notes, one after the other.
pub(super) fn annotate(sources: &SourceMap, notes: &[RangeNote]) -> String {
    let mut files: BTreeMap<FileId, Comments<'_>> = BTreeMap::new();
    for note in notes.iter().filter(|note| !sources.is_system(note.span)) {
        let Some(id) = sources.file_of(note.span) else { continue };
        let offset = sources.in_file(note.span).start - sources.file(id).start();
        let line = sources.file(id).line_index(offset);
        let texts = files.entry(id).or_default().entry(line).or_default();
        if !texts.contains(&note.text.as_str()) {
            texts.push(&note.text);
        }
    }
    if files.is_empty() {
        let own = sources.files().find(|(_, file)| !file.is_system());
        files.extend(own.map(|(id, _)| (id, Comments::new())));
    }
    let mut text = String::new();
    for (&id, comments) in &files {
        if files.len() > 1 {
            let _ = writeln!(text, "// {}", printable(sources.file(id).name()));
        }
        write_file(&mut text, sources.file(id).text(), comments);
    }
    text
}

fn write_file(text: &mut String, source: &str, comments: &Comments<'_>) {
    let lines = || source.lines().map(|line| printable(line.trim_end())).enumerate();
    let widths = lines().filter(|it| comments.contains_key(&it.0)).map(|it| it.1.chars().count());
    let column = widths.filter(|&width| width <= LAST_COLUMN).max().unwrap_or(0);
    for (index, line) in lines() {
        let _ = match comments.get(&index) {
            Some(texts) => writeln!(text, "{line:column$}  // {}", printable(&texts.join("; "))),
            None => writeln!(text, "{line}"),
        };
    }
}
