//! Comments that allow findings: `// minicopt: allow(CODE, …)` and `allow-file(CODE, …)`.

use std::ops::Range;

use minicopt_core::diagnostics::{Code, Diagnostic, Levels};
use minicopt_core::source::{FileId, SourceFile, SourceMap, Span};
use rustc_hash::FxHashMap;

use crate::args::code_named;

const MARK: &str = "minicopt:";

/// One code of one comment.
struct Suppression {
    /// The code's name.
    span: Span,
    is_used: bool,
}

/// A code, and the line that it is allowed on, or none for the whole file.
type Scope = (FileId, Option<usize>, Code);

/// Drops the findings that comments allow, and reports malformed comments. Unused ones are
/// reported in the `complete` files, of which every finding is among `diagnostics`.
pub(crate) fn apply(
    diagnostics: &mut Vec<Diagnostic>,
    sources: &SourceMap,
    levels: &Levels,
    complete: &[FileId],
) {
    let (mut allowed, mut complaints) = (FxHashMap::<Scope, _>::default(), Vec::new());
    let mut complain = |span, message| {
        complaints.push(Diagnostic::finding(Code::UnusedSuppression, span, message));
    };
    for (id, file) in sources.files().filter(|(_, file)| !file.is_system()) {
        let span = |at: Range<usize>| {
            Span::new(file.start() + at.start as u32, file.start() + at.end as u32)
        };
        for (at, _) in file.text().match_indices(MARK) {
            let Some((line, names)) = parse(file, at) else { continue };
            for name in names {
                let span = span(name.clone());
                match code_named(&file.text()[name]) {
                    Ok(code) => {
                        _ = allowed.insert((id, line, code), Suppression { span, is_used: false })
                    }
                    Err(unknown) => complain(span, unknown.to_string()),
                }
            }
        }
    }
    if allowed.is_empty() && complaints.is_empty() {
        return;
    }

    let is_kept = |finding: &Diagnostic, allowed: &mut FxHashMap<Scope, Suppression>| {
        let Some(id) = sources.file_of(finding.span).filter(|_| !finding.is_fatal) else {
            return true;
        };
        let offset = sources.in_file(finding.span).start - sources.file(id).start();
        let mut scopes = [Some(line_of(sources.file(id), offset as usize)), None].into_iter();
        !scopes.any(|line| {
            allowed.get_mut(&(id, line, finding.code)).map(|it| it.is_used = true).is_some()
        })
    };
    diagnostics.retain(|finding| is_kept(finding, &mut allowed));
    for (&(id, line, code), Suppression { span, is_used }) in &allowed {
        if !is_used
            && complete.contains(&id)
            && levels.is_on(code)
            && code != Code::UnusedSuppression
        {
            let place = if line.is_some() { "on that line" } else { "in this file" };
            let message = format!("there is no `{code}` finding {place} to allow");
            complaints.push(Diagnostic::finding(Code::UnusedSuppression, *span, message));
        }
    }
    diagnostics.extend(complaints.into_iter().filter(|it| is_kept(it, &mut allowed)));
    levels.settle(diagnostics, sources);
}

fn line_of(file: &SourceFile, offset: usize) -> usize {
    file.line_starts().partition_point(|&start| start as usize <= offset) - 1
}

/// If the [`MARK`] at `at` starts a suppression, the line that it is for and where its codes are.
fn parse(file: &SourceFile, at: usize) -> Option<(Option<usize>, Vec<Range<usize>>)> {
    const LONGEST_LIST: usize = 1000;
    let (text, own_line) = (file.text(), line_of(file, at));
    let rest = text[at + MARK.len()..].trim_start_matches(' ');
    let for_file = rest.strip_prefix("allow-file(");
    let list = for_file.or(rest.strip_prefix("allow("))?;
    let length = list.bytes().take(LONGEST_LIST).position(|byte| byte == b')' || byte == b'\n')?;

    let before = text[file.line_starts()[own_line] as usize..at].trim_end();
    let code = ["//", "/*", ";"].iter().find_map(|opening| before.strip_suffix(opening))?;
    let quotes =
        code.replace("\\\\", "").replace("\\\"", "").replace("'\"'", "").matches('"').count();
    if quotes % 2 == 1 {
        return None;
    }
    // A comment on a line of its own is for the next line that has code.
    let has_code = |line: &str| !line.trim().is_empty() && !line.trim_start().starts_with("//");
    let below =
        || text[at..].lines().skip(1).take(LONGEST_LIST).position(has_code).map_or(1, |it| it + 1);
    let line =
        for_file.is_none().then(|| own_line + if code.trim().is_empty() { below() } else { 0 });

    let mut start = text.len() - list.len();
    let names = list[..length].split(',').map(|word| {
        let first = start + word.len() - word.trim_start().len();
        start += word.len() + 1;
        first..first + word.trim().len()
    });
    Some((line, names.collect()))
}
