//! Finds from indentation where a brace is missing, or which one is surplus.
//!
//! A parser notices unbalanced braces long after the mistake, and has misread all the text
//! between. So a file with syntax errors and unbalanced braces is parsed again with these repairs.

use super::scanner::{LexRules, Scanner};
use super::token::{Flags, Kind};
use crate::source::lines::before_end_mark;
use crate::source::{SourceFile, Span};

/// What to do just before one token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// Add the `{` that this `}` closes.
    Open { close: Span },
    /// Add the `}` that closes this `{`.
    Close { open: Span },
    /// Drop the token, which is a `}`.
    Remove,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Repair {
    /// The offset of the token.
    pub(super) at: u32,
    /// The token before it.
    pub(super) previous: Span,
    pub(super) action: Action,
}

/// A token outside directives.
#[derive(Clone, Copy)]
struct Item {
    kind: Kind,
    span: Span,
    /// That of the line on which its statement starts.
    indentation: usize,
    /// Whether it is the first of a line that is outside parentheses and holds no label.
    leads: bool,
}

/// The repairs that would balance the braces of `file`, in the order of the text.
pub(super) fn repairs(file: &SourceFile, rules: LexRules) -> Vec<Repair> {
    let items = items(file, rules);
    let count = |kind| items.iter().filter(|item| item.kind == kind).count();
    let (opens, closes) = (count(Kind::OpenBrace), count(Kind::CloseBrace));
    let mut repairs = if opens > closes {
        missing_closers(&items, opens - closes)
    } else {
        missing_openers(&items, closes - opens)
    };
    repairs.sort_by_key(|repair| repair.at);
    repairs
}

fn items(file: &SourceFile, rules: LexRules) -> Vec<Item> {
    let (bytes, mut items) = (before_end_mark(file.bytes()), Vec::<Item>::new());
    let (mut indentation, mut parens, mut is_in_directive) = (0, 0_usize, false);
    for (kind, flags, range) in Scanner::new(bytes, rules) {
        let starts_line = flags.contains(Flags::LINE_START);
        is_in_directive = if starts_line { kind == Kind::Hash } else { is_in_directive };
        if is_in_directive {
            continue;
        }
        let mut leads = starts_line && parens == 0;
        if leads {
            let blanks =
                bytes[..range.start].iter().rev().take_while(|byte| !b"\n\r".contains(byte));
            indentation = blanks.map(|&byte| if byte == b'\t' { 8 } else { 1 }).sum();
            leads = !matches!(&bytes[range.clone()], b"case" | b"default");
        }
        match (kind, items.last_mut()) {
            (Kind::OpenParen, _) => parens += 1,
            (Kind::CloseParen, _) => parens = parens.saturating_sub(1),
            (Kind::OpenBrace | Kind::CloseBrace, _) => parens = 0,
            (Kind::Colon, Some(label)) => label.leads = false,
            _ => {}
        }
        let span = Span::new(file.start() + range.start as u32, file.start() + range.end as u32);
        items.push(Item { kind, span, indentation, leads });
    }
    items
}

fn repair_at(items: &[Item], index: usize, action: Action) -> Repair {
    let previous = index.checked_sub(1).map_or(Span::NONE, |before| items[before].span);
    Repair { at: items[index].span.start, previous, action }
}

/// A block whose lines are indented has ended where a line is no longer.
fn missing_closers(items: &[Item], wanted: usize) -> Vec<Repair> {
    let mut repairs = Vec::new();
    // Each open brace, and the indentation of the first line inside it.
    let mut blocks: Vec<(Item, Option<usize>)> = Vec::new();
    for (index, item) in items.iter().enumerate() {
        while let Some((open, inner)) = blocks.last_mut().filter(|_| item.leads) {
            let is_own_end = item.kind == Kind::CloseBrace && item.indentation == open.indentation;
            let inner = *inner.get_or_insert(item.indentation);
            let is_inside =
                item.indentation > open.indentation + inner.saturating_sub(open.indentation) / 2;
            if is_inside || is_own_end || inner <= open.indentation || repairs.len() == wanted {
                break;
            }
            repairs.push(repair_at(items, index, Action::Close { open: open.span }));
            blocks.pop();
        }
        match item.kind {
            Kind::OpenBrace => blocks.push((*item, None)),
            Kind::CloseBrace => _ = blocks.pop(),
            _ => {}
        }
    }
    repairs
}

/// A `}` that is indented further than the innermost `{` has no partner.
fn missing_openers(items: &[Item], wanted: usize) -> Vec<Repair> {
    let (mut repairs, mut indentations) = (Vec::new(), Vec::new());
    for (index, item) in items.iter().enumerate() {
        let is_orphan = indentations.last().is_none_or(|&open| item.indentation > open);
        match item.kind {
            Kind::OpenBrace => indentations.push(item.indentation),
            Kind::CloseBrace if item.leads && is_orphan && repairs.len() < wanted => {
                repairs.push(match start_of_body(&items[..index], item.indentation) {
                    Some(start) => repair_at(items, start, Action::Open { close: item.span }),
                    None => repair_at(items, index, Action::Remove),
                });
            }
            Kind::CloseBrace => _ = indentations.pop(),
            _ => {}
        }
    }
    repairs
}

/// The first token of the last lines of `items` that are indented further than `indentation`.
fn start_of_body(items: &[Item], indentation: usize) -> Option<usize> {
    let head = items.iter().rposition(|item| item.leads && item.indentation <= indentation)?;
    let is_in_body = |&at: &usize| items[at].indentation != items[head].indentation;
    let mut rest = head + 1..items.len();
    let head_end = rest.clone().find(|&at| items[at].kind == Kind::Colon && at > head + 2);
    // The `case`s of a `switch` may line up with it.
    let start = rest.find(is_in_body)?;
    let start = match head_end.filter(|&colon| colon + 1 == start) {
        Some(_) => (head..start).rfind(|&at| items[at].kind == Kind::CloseParen)? + 1,
        None => start,
    };
    (items[start - 1].kind != Kind::OpenBrace).then_some(start)
}
