//! Repairs that delete a dead store or an unused variable.
//!
//! The IR says whether that loses an effect. The text around it must then plainly be a whole
//! statement of a block; where it is anything less plain, there is no repair.

use std::ops::Range;

use minicopt_core::diagnostics::Fix;
use minicopt_core::ir::origins::{Assignment, AssignmentKind};
use minicopt_core::ir::{Function, Value, eval};
use minicopt_core::source::{SourceFile, SourceMap, Span};

/// How much text on either side is looked at.
const CONTEXT: usize = 400;

/// Deletes the dead `assignment` to a variable of SSA values, unless computing it has an effect.
pub(super) fn of_store(
    func: &Function,
    sources: &SourceMap,
    assignment: &Assignment,
) -> Option<Fix> {
    let span = assignment.span;
    let is_inside = |part: Span| span.start <= part.start && part.end <= span.end;
    let earlier = (0..=assignment.inst.as_u32()).rev().map(Value::from_u32);
    let placed = earlier.filter(|&it| func.block_of(it).is_some() && !func.span(it).is_none());
    let parts = placed.take_while(|&it| is_inside(sources.in_file(func.span(it))));
    let mut may_fault = false;
    for part in parts {
        let (op, is_assigned) = (func.op(part), func.origins()?.assignment(part).is_some());
        if !op.is_pure() || (is_assigned && part != assignment.inst) {
            return None;
        }
        may_fault |= eval::may_fault(func, part);
    }
    let text = Surroundings::of(sources, span).filter(|_| !assignment.is_operand)?;
    // A run that used to stop at an overflow would now go on.
    let fix = if may_fault { Fix::suggest } else { Fix::safe };
    if assignment.kind != AssignmentKind::Initializer {
        return Some(fix("remove the assignment", text.whole_statement(0)?, ""));
    }
    let name = text.own.split_once('=')?.0.trim_end();
    let start = span.start + name.len() as u32;
    is_words(name).then(|| fix("remove the initialiser", Span::new(start, span.end), ""))
}

/// Deletes the declaration of the variable whose name is at `name`, if it declares nothing else.
pub(super) fn of_variable(sources: &SourceMap, name: Span) -> Option<Fix> {
    let text = Surroundings::of(sources, name)?;
    let ty = text.before.rsplit(['\n', ';', '{']).next()?.trim_start();
    let statement = text.whole_statement(ty.len()).filter(|_| !ty.is_empty() && is_words(ty))?;
    Some(Fix::safe("remove its declaration", statement, ""))
}

fn is_words(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_alphanumeric() || "_* \t".contains(c))
}

/// A stretch of text that has no comment or directive in it, and the text around it.
struct Surroundings<'a> {
    file: &'a SourceFile,
    /// Where the stretch is in the file's text.
    range: Range<usize>,
    before: &'a str,
    own: &'a str,
    after: &'a str,
}

impl<'a> Surroundings<'a> {
    fn of(sources: &'a SourceMap, span: Span) -> Option<Surroundings<'a>> {
        let file = sources.file(sources.file_of(span).filter(|_| !span.is_from_macro())?);
        let (text, Range { start, end }) = (file.text(), file.text_range(span));
        let before = text.get(text.floor_char_boundary(start.saturating_sub(CONTEXT))..start)?;
        let after = text.get(end..text.floor_char_boundary(end + CONTEXT))?;
        let own = &text[start..end];
        let is_plain = !["//", "/*", "#", "\\"].iter().any(|mark| own.contains(mark));
        is_plain.then_some(Surroundings { file, range: start..end, before, own, after })
    }

    /// The statement that starts `lead` bytes earlier and ends with the `;` that follows, with
    /// its line if it has one to itself.
    fn whole_statement(&self, lead: usize) -> Option<Span> {
        let before = &self.before[..self.before.len() - lead];
        let after = self.after.trim_start_matches(' ').strip_prefix(';')?.trim_start_matches(' ');
        let code = before.lines().rev().map(without_comment).find(|it| *it != Some(""))??;
        let is_in_header = code.matches('(').count() > code.matches(')').count();
        if is_in_header || !code.ends_with([';', '{', '}']) {
            return None;
        }
        let indented = before.trim_end_matches([' ', '\t']);
        let (before, after) = match after.strip_prefix('\n').or(after.strip_prefix("\r\n")) {
            Some(next_line) if indented.ends_with('\n') => (indented, next_line),
            Some(_) => (indented, after),
            None => (before, after),
        };
        let (back, forth) = (self.before.len() - before.len(), self.after.len() - after.len());
        Some(self.file.span_of_text(self.range.start - back..self.range.end + forth))
    }
}

/// The code of `line`, unless it takes a lexer to tell that from its comments.
fn without_comment(line: &str) -> Option<&str> {
    let code = line.split("//").next()?;
    (code.matches('"').count() % 2 == 0 && !code.contains(['#', '\\'])).then(|| code.trim())
}
