//! Makes sure that the repairs which the front end suggests are text that parses.

use crate::diagnostics::{Diagnostic, Edit, Fix};
use crate::source::{SourceFile, SourceMap};

/// These bound the cost of the trials, each of which parses the file again.
const MOST_TRIALS: usize = 8;
const LONGEST_FILE: usize = 256 << 10;

/// Adds a space wherever an edit would make one word of two.
pub(crate) fn keep_words_apart(diagnostics: &mut [Diagnostic], sources: &SourceMap) {
    let is_word =
        |byte: Option<&u8>| byte.is_some_and(|it| it.is_ascii_alphanumeric() || *it == b'_');
    let edits = diagnostics.iter_mut().flat_map(|it| &mut it.fix).flat_map(|fix| &mut fix.edits);
    for Edit { span, text } in edits.filter(|edit| !edit.span.is_from_macro()) {
        let Some(file) = sources.file_of(*span).map(|id| sources.file(id)) else { continue };
        let byte_at = |offset: u32| file.bytes().get(offset.checked_sub(file.start())? as usize);
        if is_word(byte_at(span.start - 1)) && is_word(text.as_bytes().first()) {
            text.insert(0, ' ');
        }
        if is_word(text.as_bytes().last()) && is_word(byte_at(span.end)) {
            text.push(' ');
        }
    }
}

/// Drops each guess among the repairs of the parser's `diagnostics` for `file` after which `parse`
/// finds as many errors as before. A parser that stops at a token cannot tell what is missing.
pub(crate) fn drop_futile(
    diagnostics: &mut [Diagnostic],
    file: &SourceFile,
    parse: impl Fn(Vec<u8>) -> Vec<Diagnostic>,
) {
    let count = |diagnostics: &[Diagnostic]| diagnostics.iter().filter(|it| it.is_fatal).count();
    let before = count(diagnostics);
    let is_guess =
        |it: &&mut Diagnostic| it.is_fatal && it.fix.as_ref().is_some_and(|fix| !fix.is_safe);
    let trials = if file.bytes().len() <= LONGEST_FILE { MOST_TRIALS } else { 0 };
    for error in diagnostics.iter_mut().filter(is_guess).take(trials) {
        error
            .fix
            .take_if(|fix| applied(fix, file).is_some_and(|text| count(&parse(text)) >= before));
    }
}

/// The bytes of `file` after `fix`, if all its edits are there.
fn applied(fix: &Fix, file: &SourceFile) -> Option<Vec<u8>> {
    let mut edits = Vec::from_iter(&fix.edits);
    edits.sort_by_key(|edit| edit.span);
    let (mut bytes, mut at) = (Vec::new(), 0);
    for Edit { span, text } in edits {
        let [start, end] = [span.start, span.end].map(|it| it.checked_sub(file.start()));
        bytes.extend(file.bytes().get(at..start? as usize)?.iter().chain(text.as_bytes()));
        at = end? as usize;
    }
    bytes.extend(file.bytes().get(at..)?);
    Some(bytes)
}
