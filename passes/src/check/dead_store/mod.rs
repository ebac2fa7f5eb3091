//! `dead-store` and `unused-variable`: values and variables that nothing reads.
//!
//! A read in dead code, which has a finding of its own, counts for the values that it could see.
//! In C, storing zero in an initialiser or after freeing the old value is a habit, and no finding.

mod dead_reads;
mod objects;
mod removal;
mod variables;

use bitvec::prelude::*;
use minicopt_core::diagnostics::{Code, Diagnostic, Fix};
use minicopt_core::ir::origins::{Assignment, AssignmentKind, Origins, VariableFlags};
use minicopt_core::ir::{Cfg, Conventions, Function, Op, Value};
use minicopt_core::source::Span;

use self::dead_reads::DeadReads;
use super::support::CheckContext;
use crate::analysis::arguments_of;
use crate::analysis::memory::constant;
use crate::framework::Context;

/// The stores to a variable with any of these are meant, whether or not they are read.
const EXCUSED: VariableFlags = VariableFlags::MAYBE_UNUSED
    .union(VariableFlags::IN_DISABLED_CODE)
    .union(VariableFlags::OBSERVED);

/// How many of the stores that overwrite a value are shown.
const MOST_OVERWRITERS: usize = 3;

/// Checks the assignments and variables of `func`.
pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    let Some(origins) = func.origins() else { return };
    if cx.is_on(Code::UnusedVariable) {
        report_unused(func, origins, cx);
    }
    if cx.is_on(Code::DeadStore) {
        let is_defensive = cx.decls.conventions.contains(Conventions::DEFENSIVE_HABITS);
        let trusts_noreturn = removal::trusts_noreturn(func, cx);
        let dead_reads = DeadReads::new(func, origins, &cx.get::<Cfg>(func), cx.sources);
        let stores = Stores {
            check: CheckContext::new(func, cx),
            origins,
            dead_reads,
            is_defensive,
            trusts_noreturn,
        };
        variables::check(&stores);
        objects::check(&stores);
    }
}

fn report_unused(func: &Function, origins: &Origins, cx: &Context<'_>) {
    let in_use = EXCUSED | VariableFlags::MENTIONED | VariableFlags::PARAMETER;
    let unnamed =
        || origins.variables.iter().filter(|(_, variable)| !variable.flags.intersects(in_use));
    if unnamed().next().is_none() {
        return;
    }
    let check = CheckContext::new(func, cx);
    let mut is_excused = bitvec![0; origins.variables.len()];
    for assignment in &origins.assignments {
        if let Some(variable) = assignment.variable
            && (assignment.kind != AssignmentKind::Declaration || !check.is_live(assignment.inst))
        {
            is_excused.set(variable.as_u32() as usize, true);
        }
    }
    let is_dead_start = |inst| match func.op(inst) {
        Op::SlotStart(slot) if !check.is_live(inst) => Some(slot),
        _ => None,
    };
    let mut dead_slots: Vec<_> = func.all_insts().filter_map(is_dead_start).collect();
    dead_slots.sort_unstable();
    for (id, variable) in unnamed() {
        let is_dead = variable.slot.is_some_and(|slot| dead_slots.binary_search(&slot).is_ok());
        if !is_excused[id.as_u32() as usize] && !is_dead && !variable.span.is_from_macro() {
            let message = format!("`{}` is never used", func.stem_text(variable.name));
            let mut finding = Diagnostic::finding(Code::UnusedVariable, variable.span, message);
            finding.fix =
                removal::of_variable(cx.sources, variable).filter(|_| !origins.is_inferred);
            finding.help = finding.fix.is_none().then(|| "remove its declaration".to_owned());
            cx.report(finding);
        }
    }
}

/// What the two halves of the check share.
struct Stores<'a> {
    check: CheckContext<'a>,
    origins: &'a Origins,
    dead_reads: DeadReads,
    is_defensive: bool,
    trusts_noreturn: bool,
}

impl Stores<'_> {
    /// Whether `assignment` deserves a finding if nothing reads its value.
    fn is_suspect(&self, assignment: &Assignment) -> bool {
        let flags = assignment.variable.map(|variable| self.origins.variables[variable].flags);
        assignment.kind != AssignmentKind::Declaration
            && !flags.is_some_and(|flags| flags.intersects(EXCUSED))
            // A macro's other uses may need the store.
            && !self.check.cx.sources.is_in_macro(assignment.span)
            && self.check.is_live(assignment.inst)
    }

    /// Whether `value` is written as zero or null.
    fn is_zero(&self, value: Value) -> bool {
        constant::fold(self.check.func, value) == Some(0)
    }

    /// Whether one of the calls shortly before `inst` has an argument for which `is_old` holds,
    /// as a function that frees it would.
    fn follows_release(&self, inst: Value, is_old: impl Fn(Value) -> bool) -> bool {
        const MAX_DISTANCE: usize = 64;
        let func = self.check.func;
        let earlier = (0..inst.as_u32()).rev().take(MAX_DISTANCE).map(Value::from_u32);
        earlier.flat_map(|call| arguments_of(func, call)).any(|&arg| is_old(arg))
    }

    /// Reports that nothing reads what `span` gives to `target`.
    fn report(&self, target: &str, span: Span, overwriters: &[Span], fix: Option<Fix>) {
        let message = format!("the value assigned to {target} is never read");
        let mut finding = Diagnostic::finding(Code::DeadStore, span, message);
        finding.fix = fix;
        let others = overwriters.iter().filter(|other| !other.is_none()).take(MOST_OVERWRITERS);
        for &other in others {
            let when = if other == span { "in the next iteration" } else { "here" };
            finding = finding.with_label(other, format!("overwritten {when}"));
        }
        if finding.labels.is_empty() {
            finding = finding.with_note(format!("no path from here reads {target}"));
        }
        self.check.cx.report(finding);
    }
}
