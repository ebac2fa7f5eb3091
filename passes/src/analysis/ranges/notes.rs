//! The ranges of a function's variables, placed in its source.

use minicopt_core::ir::origins::{AssignmentKind, Variable, VariableFlags, VariableInfo};
use minicopt_core::ir::{Function, Op, Value};
use minicopt_core::source::Span;

use super::{Range, Ranges};
use crate::framework::Context;

/// A longer text is no name worth repeating.
const LONGEST_NAME: usize = 24;

/// What is known at one place in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RangeNote {
    /// The place.
    pub span: Span,
    /// `n: [0, 9]` where `n` is read, `n := [1, 10]` where it is assigned, or `never runs`.
    pub text: String,
}

/// The notes on `func`: on its parameters, dead statements and reads, and then its assignments.
pub(crate) fn notes(func: &Function, cx: &Context<'_>) -> Vec<RangeNote> {
    let Some(origins) = func.origins() else { return Vec::new() };
    let ranges = cx.get::<Ranges>(func);
    let mut notes = Notes { func, cx, list: Vec::new() };
    for &param in func.params(func.entry()) {
        let is_it = |(_, info): &(Variable, &_)| is_parameter(func, info, param);
        if let Some((variable, info)) = origins.variables.iter().find(is_it) {
            notes.add(info.span, Some(variable), ":", param, ranges.of(param));
        }
    }
    for statement in origins.statements.iter().filter(|it| !ranges.is_reached(it.at.inst(func))) {
        notes.list.push(RangeNote { span: statement.span, text: "never runs".to_owned() });
    }
    for read in origins.reads.iter().filter(|read| ranges.is_reached(read.at.inst(func))) {
        let range = ranges.at(read.value, read.at.inst(func));
        notes.add(read.span, Some(read.variable), ":", read.value, range);
    }
    for load in func.all_insts().filter(|&inst| ranges.is_reached(inst)) {
        if let Op::Load { .. } = func.op(load) {
            notes.add(func.span(load), None, ":", load, ranges.of(load));
        }
    }
    for assignment in origins.assignments.iter().filter(|it| ranges.is_reached(it.inst)) {
        let (inst, variable) = (assignment.inst, assignment.variable);
        let is_whole = variable.is_some_and(|it| origins.variables[it].slot.is_none());
        match func.op(inst) {
            Op::Copy(arg) if func.op(arg) == Op::Undef => {}
            Op::Store { value, .. } if assignment.kind != AssignmentKind::Initializer => {
                notes.add(func.span(inst), variable, " :=", value, ranges.at(value, inst));
            }
            _ if is_whole => notes.add(assignment.span, variable, " :=", inst, ranges.of(inst)),
            _ => {}
        }
    }
    notes.list
}

fn is_parameter(func: &Function, info: &VariableInfo, param: Value) -> bool {
    info.flags.contains(VariableFlags::PARAMETER) && func.label(param).stem == info.name
}

struct Notes<'a> {
    func: &'a Function,
    cx: &'a Context<'a>,
    list: Vec<RangeNote>,
}

impl Notes<'_> {
    /// Notes the range of `value`, which is that of `variable` or else of the text at `span`.
    fn add(
        &mut self,
        span: Span,
        variable: Option<Variable>,
        sign: &str,
        value: Value,
        range: Range,
    ) {
        let info = variable.zip(self.func.origins()).map(|(id, origins)| origins.variables[id]);
        let name = info.map_or(self.cx.sources.text(span), |it| self.func.stem_text(it.name));
        let is_name =
            info.is_some() || (1..=LONGEST_NAME).contains(&name.len()) && !name.contains('\n');
        let ty = self.func.ty(value);
        if is_name && !ty.is_float() && !span.is_from_macro() {
            let is_unsigned = info.is_some_and(|it| it.flags.contains(VariableFlags::UNSIGNED));
            let text = format!("{name}{sign} {}", range.describe(ty, is_unsigned));
            self.list.push(RangeNote { span, text });
        }
    }
}
