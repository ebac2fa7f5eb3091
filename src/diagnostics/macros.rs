//! Finds the macros whose bodies hold a diagnostic's place.

use crate::source::{Expansion, SourceMap, Span};

/// Deeper chains of macros bury the message.
const MOST_SHOWN: usize = 4;

/// The place in a macro's definition from which some text came.
pub(super) struct MacroUse {
    pub(super) span: Span,
    pub(super) message: String,
}

/// The user's macros that wrote all of `span`, the outermost first.
pub(super) fn macro_uses(sources: &SourceMap, span: Span) -> Vec<MacroUse> {
    let (starts, ends) =
        (trail(sources, span.start, |it| it.start), trail(sources, span.end, |it| it.end));
    let is_users = |name| sources.file_of(name).is_some_and(|id| !sources.file(id).is_system());
    let pairs = starts.iter().rev().zip(ends.iter().rev());
    pairs
        .take_while(|(start, end)| std::ptr::eq(start.0, end.0))
        .filter(|((expansion, _), _)| is_users(expansion.name))
        .take(MOST_SHOWN)
        .map(|(&(expansion, start), &(_, end))| MacroUse {
            span: Span::new(start, end.max(start)),
            message: format!("expanded from the macro `{}`", sources.text(expansion.name)),
        })
        .collect()
}

/// The expansions around `offset` from the inside out, each with the place in its definition.
fn trail(sources: &SourceMap, mut offset: u32, side: fn(Span) -> u32) -> Vec<(&Expansion, u32)> {
    let mut trail = Vec::new();
    while let Some(expansion) = sources.expansion_at(offset) {
        trail.push((expansion, expansion.body.start + (offset - expansion.start)));
        offset = side(expansion.call);
    }
    trail
}
