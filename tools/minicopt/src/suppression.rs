//! Comments that allow findings: `// minicopt: allow(CODE, …)` and `allow-file(CODE, …)`.

use std::ops::Range;

use memchr::memmem;
use minicopt_core::diagnostics::{Code, Diagnostic, Levels};
use minicopt_core::source::{FileId, SourceFile, SourceMap, Span};
use rustc_hash::FxHashMap;

use crate::args::code_named;

const MARK: &str = "minicopt:";
/// How comments start and end, in the dialects and in IR.
const COMMENTS: [(&str, &str); 3] = [("//", "\n"), ("/*", "*/"), (";", "\n")];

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
        for at in memmem::find_iter(file.bytes(), MARK) {
            let Some((line, names)) = parse(file, at as u32) else { continue };
            for name in names {
                let span = file.span_of_text(name.clone());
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
        let mut scopes = [Some(sources.file(id).line_index(offset)), None].into_iter();
        !scopes.any(|line| {
            allowed.get_mut(&(id, line, finding.code)).map(|it| it.is_used = true).is_some()
        })
    };
    diagnostics.retain(|finding| is_kept(finding, &mut allowed));
    let mut conditional = FxHashMap::default();
    for (&(id, line, code), Suppression { span, is_used }) in &allowed {
        if !is_used
            && complete.contains(&id)
            && levels.is_on(code)
            && code != Code::UnusedSuppression
        {
            let lines =
                conditional.entry(id).or_insert_with(|| conditional_lines(sources.file(id)));
            // Another configuration may need it.
            if line.is_some_and(|line| lines.get(line) == Some(&true)) {
                continue;
            }
            let place = if line.is_some() { "on that line" } else { "in this file" };
            let message = format!("there is no `{code}` finding {place} to allow");
            complaints.push(Diagnostic::finding(Code::UnusedSuppression, *span, message));
        }
    }
    diagnostics.extend(complaints.into_iter().filter(|it| is_kept(it, &mut allowed)));
    levels.settle(diagnostics, sources);
}

/// For each line of `file`, whether it stands between an `#if` and its `#endif`.
fn conditional_lines(file: &SourceFile) -> Vec<bool> {
    let mut depth = 0_usize;
    let is_inside = |line: &str| {
        let directive = line.trim_start().strip_prefix('#').unwrap_or_default().trim_start();
        depth += usize::from(directive.starts_with("if"));
        depth = depth.saturating_sub(directive.starts_with("endif").into());
        depth > 0
    };
    file.text().lines().map(is_inside).collect()
}

/// `text` from its first code on.
fn after_comments(mut text: &str) -> &str {
    /// Keeps a file of nothing but suppressions from taking quadratic time.
    const MOST_COMMENTS: usize = 1000;
    for _ in 0..MOST_COMMENTS {
        let Some(&(opening, end)) = COMMENTS.iter().find(|it| text.starts_with(it.0)) else {
            break;
        };
        text = text[opening.len()..].split_once(end).map_or("", |(_, rest)| rest.trim_start());
    }
    text
}

/// If the [`MARK`] at `offset` starts a suppression, the line that it is for and where its codes
/// are in the text.
fn parse(file: &SourceFile, offset: u32) -> Option<(Option<usize>, Vec<Range<usize>>)> {
    const LONGEST_LIST: usize = 1000;
    let (text, own_line) = (file.text(), file.line_index(offset));
    let at = file.text_range(Span::new(file.start(), file.start() + offset)).end;
    let rest = text[at + MARK.len()..].trim_start_matches(' ');
    let for_file = rest.strip_prefix("allow-file(");
    let list = for_file.or(rest.strip_prefix("allow("))?;
    let length = list.bytes().take(LONGEST_LIST).position(|byte| byte == b')' || byte == b'\n')?;

    let line_start = file.line_range(own_line).start;
    let before = text[line_start..at].trim_end();
    let code = COMMENTS.iter().find_map(|(opening, _)| before.strip_suffix(opening))?;
    let quotes =
        code.replace("\\\\", "").replace("\\\"", "").replace("'\"'", "").matches('"').count();
    if quotes % 2 == 1 {
        return None;
    }
    // A comment with no code before it is for the next code.
    let line = for_file.is_none().then(|| match code.trim() {
        "" => {
            let rest = after_comments(&text[line_start + code.len()..]);
            file.line_index(file.span_of_text(0..text.len() - rest.len()).end - file.start())
        }
        _ => own_line,
    });

    let mut start = text.len() - list.len();
    let names = list[..length].split(',').map(|word| {
        let first = start + word.len() - word.trim_start().len();
        start += word.len() + 1;
        first..first + word.trim().len()
    });
    Some((line, names.collect()))
}
