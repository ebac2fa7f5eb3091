//! Shrinks a program while a test still holds of it.
//!
//! Delta debugging (Zeller and Hildebrandt, 2002) on lines, and then edits that respect brackets,
//! as in C-Reduce. It knows no grammar, so it serves every dialect and the IR.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;

use crate::process;

/// Shrink a program while a command on it still fails, and print what is left
#[derive(clap::Args, Debug)]
pub struct Options {
    /// The program, which is not changed
    file: PathBuf,
    /// Count only a failure whose messages contain this text
    #[arg(long, value_name = "TEXT", default_value = "")]
    saying: String,
    /// The command, which gets a candidate's path as its last argument
    #[arg(last = true, required = true)]
    command: Vec<String>,
}

/// Reduces the file that `options` names.
pub fn run(options: &Options) -> Result<String> {
    let folder = tempfile::tempdir()?;
    let candidate = folder.path().join(options.file.file_name().unwrap_or_default());
    let spinner = ProgressBar::new_spinner();
    let fails = |text: &str| {
        spinner.set_message(format!("trying {} lines", text.lines().count()));
        fs::write(&candidate, text)?;
        let mut command = Command::new(&options.command[0]);
        let ended = process::run(command.args(&options.command[1..]).arg(&candidate), "")?;
        anyhow::Ok(
            ended.status != Some(0) && (ended.errors + &ended.output).contains(&options.saying),
        )
    };
    let text = fs::read_to_string(&options.file)?;
    ensure!(fails(&text)?, "the command does not fail that way on {}", options.file.display());
    // A candidate that hangs the command has lost the fault, or hidden it.
    Ok(reduce(text, |text| fails(text).unwrap_or(false)))
}

/// Text to replace, and what to put there.
type Edit = (Range<usize>, String);

/// A shorter `text` of which `holds` is still true, and which no single edit can shorten.
pub fn reduce(mut text: String, mut holds: impl FnMut(&str) -> bool) -> String {
    loop {
        let length = text.len();
        for edits in [statements, runs_of_lines, unwrapped_blocks, operands, inlined_variables] {
            // From the end, since a use must go before its declaration can.
            let mut limit = usize::MAX;
            'shorter: loop {
                let mut candidates = edits(&text);
                candidates.retain(|(range, new)| range.end <= limit && new.len() < range.len());
                candidates.sort_by_key(|(range, _)| (range.end, range.len()));
                for (range, new) in candidates.into_iter().rev() {
                    let shorter = [&text[..range.start], &new, &text[range.end..]].concat();
                    if holds(&shorter) {
                        (text, limit) = (shorter, range.start + new.len());
                        continue 'shorter;
                    }
                }
                break;
            }
        }
        if text.len() == length {
            return text;
        }
    }
}

/// The place of each opening bracket, and of its partner.
fn pairs(text: &str, [open, close]: [char; 2]) -> Vec<(usize, usize)> {
    let mut opened = Vec::new();
    let pair = |(at, bracket): (usize, &str)| {
        if bracket.starts_with(close) {
            return Some((opened.pop()?, at));
        }
        opened.push(at);
        None
    };
    text.match_indices([open, close]).filter_map(pair).collect()
}

/// The whole lines that `from..=to` touches.
fn lines_around(text: &str, from: usize, to: usize) -> Range<usize> {
    let start = text[..from].rfind('\n').map_or(0, |at| at + 1);
    start..text[to..].find('\n').map_or(text.len(), |at| to + at + 1)
}

/// Removes a block with its head, or a line without braces.
fn statements(text: &str) -> Vec<Edit> {
    let blocks = pairs(text, ['{', '}']).into_iter().map(|(from, to)| lines_around(text, from, to));
    let lines = text.match_indices('\n').map(|(at, _)| lines_around(text, at, at));
    let plain = lines.filter(|line| !text[line.clone()].contains(['{', '}']));
    blocks.chain(plain).map(|range| (range, String::new())).collect()
}

/// Removes lines that can only go together.
fn runs_of_lines(text: &str) -> Vec<Edit> {
    let ends = text.match_indices('\n').map(|(at, _)| at + 1);
    let starts: Vec<_> = [0].into_iter().chain(ends).collect();
    let runs = (2..=4).flat_map(|lines| starts.windows(lines + 1).map(move |it| it[0]..it[lines]));
    let is_balanced = |run: &str| run.matches('{').count() == run.matches('}').count();
    runs.filter(|run| is_balanced(&text[run.clone()])).map(|run| (run, String::new())).collect()
}

/// Puts what a block holds in place of it and its head, or of its whole `if … else`.
fn unwrapped_blocks(text: &str) -> Vec<Edit> {
    let blocks = pairs(text, ['{', '}']);
    let lines = |&(from, to): &(usize, usize)| lines_around(text, from, to);
    let inside = |&(from, to): &(usize, usize)| {
        let held = text[from + 1..to].trim_start_matches('\n').trim_end_matches(' ');
        held.to_owned()
    };
    let mut edits = Vec::new();
    for block in &blocks {
        edits.push((lines(block), inside(block)));
        let is_else = |next: &&(usize, usize)| next.0 > block.1 && next.0 < lines(block).end;
        if let Some(next) = blocks.iter().find(is_else) {
            let whole = lines(block).start..lines(next).end;
            edits.extend([inside(block), inside(next)].map(|kept| (whole.clone(), kept)));
            edits.push((block.1..next.1, String::new()));
        }
    }
    edits
}

/// Puts a constant in place of a group, a call or the value that a statement assigns or returns.
fn operands(text: &str) -> Vec<Edit> {
    let mut ranges = Vec::new();
    for (from, to) in pairs(text, ['(', ')']) {
        ranges.extend([text[..from].trim_end_matches(is_in_name).len()..to + 1, from + 1..to]);
    }
    for (at, start) in text.match_indices(" = ").chain(text.match_indices("return ")) {
        let from = at + start.len();
        ranges.extend(text[from..].find([';', '\n']).map(|length| from..from + length));
    }
    let constants =
        |range: Range<usize>| ["0", "1", "0 < 1"].map(|it| (range.clone(), it.to_owned()));
    ranges.into_iter().flat_map(constants).collect()
}

/// Removes a declaration, and puts its initialiser or a constant in place of each use.
fn inlined_variables(text: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (at, _) in text.match_indices(" = ") {
        let line = lines_around(text, at, at);
        let Some((_, name)) = text[line.start..at].trim_start().rsplit_once(' ') else { continue };
        let value = format!("({})", text[at + 3..line.end].trim_end().trim_end_matches(';'));
        let rest = &text[line.end..];
        let is_whole = |&start: &usize| {
            !rest[..start].ends_with(is_in_name)
                && !rest[start + name.len()..].starts_with(is_in_name)
        };
        let uses: Vec<usize> = rest.match_indices(name).map(|it| it.0).filter(is_whole).collect();
        let Some(end) = uses.last().map(|last| last + name.len()) else { continue };
        for value in ["1", &value] {
            let mut new = rest[..end].to_owned();
            uses.iter().rev().for_each(|&at| new.replace_range(at..at + name.len(), value));
            edits.push((line.start..line.end + end, new));
        }
    }
    edits
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

#[cfg(test)]
mod tests {
    use minicopt_core::dialect::Dialect;
    use minicopt_core::frontend;
    use minicopt_core::source::SourceMap;

    use super::*;
    use crate::generate::{Shape, generate};

    #[test]
    fn a_variable_gives_way_to_its_value() {
        let text = "int a = 6 * 7;\nint ab = a;\nprint(ab);\n";
        let holds = |text: &str| {
            let uses = |name| text.contains(&format!("({name})"));
            let declares = |name| text.contains(&format!("int {name} ="));
            text.contains("print") && text.contains('7') && uses("ab") == declares("ab")
        };
        assert_eq!(reduce(text.to_owned(), holds).lines().count(), 1);
    }

    #[test]
    fn keeps_a_valid_program_with_only_what_matters() {
        let dialect = Dialect::all().next().unwrap();
        let holds = |text: &str| {
            let mut sources = SourceMap::new();
            let file = sources.add_file("program", text);
            let compiled = frontend::compile(&mut sources, file, &dialect, &Default::default());
            compiled.diagnostics.iter().all(|it| !it.is_fatal) && text.contains("while")
        };
        let text = generate(&dialect, Shape { lines: 60, ..Shape::default() }, 3);
        let reduced = reduce(text, holds);
        assert!(holds(&reduced) && reduced.lines().count() <= 8, "{reduced}");
    }
}
