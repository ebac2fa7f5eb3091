//! Repairs that delete a dead store or an unused variable.
//!
//! The IR says whether that loses an effect. The text around it must then plainly be a whole
//! statement of a block; where it is anything less plain, there is no repair.
//!
//! The IR is that of one configuration. So a deletion is safe only in a function that has the same
//! tokens and control flow in all; elsewhere it is only suggested.

use std::ops::Range;

use minicopt_core::diagnostics::Fix;
use minicopt_core::ir::origins::{Assignment, AssignmentKind, VariableFlags, VariableInfo};
use minicopt_core::ir::{Function, Op, Value, eval};
use minicopt_core::source::{SourceFile, SourceMap, Span};

use super::Stores;
use crate::framework::Context;

/// How much text on either side is looked at.
const CONTEXT: usize = 400;

/// Deletes the dead `assignment` to a variable of SSA values, unless computing it has an effect.
pub(super) fn of_store(stores: &Stores<'_>, assignment: &Assignment) -> Option<Fix> {
    let (func, sources, span) = (stores.check.func, stores.check.cx.sources, assignment.span);
    let is_initializer = assignment.kind == AssignmentKind::Initializer;
    // In C it guards against a later edit, or a path that only another build has.
    if is_initializer && stores.is_defensive || stores.origins.is_inferred {
        return None;
    }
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
    let may_be_read =
        varies(&stores.origins.variables[assignment.variable?]) || stores.trusts_noreturn;
    // A run that used to stop at an overflow would now go on.
    let fix = if may_fault || may_be_read { Fix::suggest } else { Fix::safe };
    if !is_initializer {
        return Some(fix("remove the assignment", text.whole_statement(0)?, ""));
    }
    let name = text.own.split_once('=')?.0.trim_end();
    let start = span.start + name.len() as u32;
    is_words(name).then(|| fix("remove the initialiser", Span::new(start, span.end), ""))
}

/// Deletes the declaration of `variable`, if it declares nothing else.
pub(super) fn of_variable(sources: &SourceMap, variable: &VariableInfo) -> Option<Fix> {
    let text = Surroundings::of(sources, variable.span)?;
    let ty = text.before.rsplit(['\n', ';', '{']).next()?.trim_start();
    let is_type = ty.starts_with(|c: char| c != '*') && is_words(ty);
    let statement = text.whole_statement(ty.len()).filter(|_| is_type)?;
    let fix = if varies(variable) { Fix::suggest } else { Fix::safe };
    Some(fix("remove its declaration", statement, ""))
}

fn varies(variable: &VariableInfo) -> bool {
    variable.flags.contains(VariableFlags::VARIES)
}

/// Whether a path of `func` ends at a call because the user declares that it never returns, which
/// may be so in this configuration alone.
pub(super) fn trusts_noreturn(func: &Function, cx: &Context<'_>) -> bool {
    func.blocks().any(|block| {
        let [.., call, end] = *func.insts(block) else { return false };
        let (Op::Call { callee, .. }, Op::Unreachable) = (func.op(call), func.op(end)) else {
            return false;
        };
        !matches!(func.op(callee), Op::FuncAddr(id) if cx.sources.is_system(cx.decls.funcs[id].span))
    })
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
    (code.matches('"').count() % 2 == 0 && !code.contains(['#', '\\']) && !line.contains("*/"))
        .then(|| code.trim())
}
