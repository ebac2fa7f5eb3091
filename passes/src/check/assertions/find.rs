//! Finds the assertions of a function, and what its ranges say of them.

use minicopt_core::ir::origins::VariableFlags;
use minicopt_core::ir::{DomTree, Function, Op, Type, Value};
use minicopt_core::source::Span;

use crate::analysis::prover::{Claim, Goal, Subject};
use crate::analysis::{Range, Ranges};
use crate::check::support::CheckContext;
use crate::framework::Context;

/// How many variables of one condition a finding describes.
const MAX_SUBJECTS: usize = 4;

#[derive(Debug)]
pub(super) struct Assertion {
    pub goal: Goal,
    /// Its condition.
    pub span: Span,
    /// The name of each of the goal's subjects, and its range there.
    pub subjects: Vec<(String, Range)>,
    pub may_fail: bool,
    pub may_hold: bool,
    /// Whether its condition reads no variable and calls nothing.
    pub is_literal: bool,
    /// Whether its condition uses what a fault with a finding of its own has left behind.
    pub is_spoiled: bool,
}

/// A place where the text takes a value from the program's state.
struct Mention {
    span: Span,
    value: Value,
    /// The variable's name, if it is one.
    name: Option<String>,
    is_unsigned: bool,
}

/// The assertions of `func`. Without any, this costs one scan. Its ranges only count if
/// `trusts_ranges`.
pub(super) fn assertions(func: &Function, cx: &Context<'_>, trusts_ranges: bool) -> Vec<Assertion> {
    let branches = func.origins().map_or(&[][..], |origins| &origins.library_assertions);
    let instructions: Vec<_> =
        func.all_insts().filter(|&it| matches!(func.op(it), Op::Assert(_))).collect();
    if branches.is_empty() && instructions.is_empty() {
        return Vec::new();
    }
    let (check, dom, mentions) =
        (CheckContext::new(func, cx), cx.get::<DomTree>(func), mentions(func, cx));

    let describe = |anchor: Value, claim, span: Span| {
        let outcomes = outcomes(func, &check.ranges, anchor, claim);
        let [may_fail, may_hold] = outcomes.map(|is_possible| is_possible || !trusts_ranges);
        let text = cx.sources.in_file(span);
        let start = mentions.partition_point(|it| it.span.start < text.start);
        let inside = || mentions[start..].iter().take_while(|it| it.span.start < text.end);
        let is_at_hand = |value: Value| match (func.block_of(value), func.block_of(anchor)) {
            (Some(home), Some(block)) if home != block => {
                dom.contains(home) && dom.contains(block) && dom.dominates(home, block)
            }
            (home, _) => home.is_some() && value < anchor,
        };
        let mut goal = Goal { func: cx.id, anchor, claim, subjects: Vec::new() };
        let mut subjects: Vec<(String, Range)> = Vec::new();
        for &Mention { value, ref name, is_unsigned, .. } in inside() {
            if let Some(name) =
                name.as_ref().filter(|_| is_at_hand(value) && subjects.len() < MAX_SUBJECTS)
                && subjects.iter().all(|it| it.0 != *name)
            {
                goal.subjects.push(Subject { value, is_unsigned });
                let range = if trusts_ranges { check.ranges.at(value, anchor) } else { Range::ANY };
                subjects.push((name.clone(), range));
            }
        }
        let is_spoiled = may_fail && inside().any(|it| check.is_spoiled(it.value));
        // A macro around the assertion may read variables that its condition does not.
        let tests_constant =
            matches!(func.op(anchor), Op::Branch(it) if func.as_const(it) == Some(0));
        let is_literal = tests_constant || !span.is_none() && inside().next().is_none();
        Assertion { goal, span, subjects, may_fail, may_hold, is_literal, is_spoiled }
    };
    let of_instruction = |inst| {
        let span =
            func.origins().and_then(|it| it.operand_span(inst, 0)).unwrap_or(func.span(inst));
        describe(inst, Claim::Instruction, span)
    };
    let of_branches = branches.iter().filter(|it| !cx.sources.is_system(it.condition)).map(|it| {
        let are_reached = dom.contains(it.holds) && dom.contains(it.fails);
        let fork = if are_reached { dom.common_dominator(it.holds, it.fails) } else { it.fails };
        describe(
            func.terminator(fork),
            Claim::Branch { holds: it.holds, fails: it.fails },
            it.condition,
        )
    });
    instructions.into_iter().map(of_instruction).chain(of_branches).collect()
}

/// Whether the assertion at `anchor` may fail, and whether it may hold.
pub(super) fn outcomes(func: &Function, ranges: &Ranges, anchor: Value, claim: Claim) -> [bool; 2] {
    match (claim, func.op(anchor)) {
        (Claim::Branch { holds, fails }, _) => [fails, holds].map(|it| ranges.is_executable(it)),
        (_, Op::Assert(condition)) => {
            // An empty range in live code comes from a fault, after which the prover finds no run.
            let (is_live, truth) =
                (ranges.is_reached(anchor), ranges.at(condition, anchor).truth());
            [false, true].map(|outcome| is_live && truth != Some(!outcome))
        }
        _ => [true, true],
    }
}

/// The reads of variables and memory, the calls and the random numbers, in the order of the text.
fn mentions(func: &Function, cx: &Context<'_>) -> Vec<Mention> {
    let is_number = |value| func.ty(value).is_int() && func.ty(value) != Type::I1;
    let mut all = Vec::new();
    for inst in func.all_insts() {
        let name = match func.op(inst) {
            Op::Load { addr, .. }
                if matches!(func.op(addr), Op::GlobalAddr(_) | Op::SlotAddr(_)) =>
            {
                Some(cx.sources.text(func.span(inst)).to_owned())
                    .filter(|it| is_number(inst) && is_name(it))
            }
            Op::Load { .. } | Op::Call { .. } | Op::Random { .. } => None,
            _ => continue,
        };
        // What memory holds has no sign, so only the widest integers are sure to be signed.
        let name = name.filter(|_| func.ty(inst) == Type::I128);
        all.push(Mention {
            span: cx.sources.in_file(func.span(inst)),
            value: inst,
            name,
            is_unsigned: false,
        });
    }
    for (origins, read) in
        func.origins().iter().flat_map(|it| it.reads.iter().map(move |read| (it, read)))
    {
        let variable = &origins.variables[read.variable];
        let name = is_number(read.value).then(|| func.stem_text(variable.name).to_owned());
        let is_unsigned = variable.flags.contains(VariableFlags::UNSIGNED);
        all.push(Mention {
            span: cx.sources.in_file(read.span),
            value: read.value,
            name,
            is_unsigned,
        });
    }
    all.sort_by_key(|it| it.span.start);
    all
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|it| it.is_alphanumeric() || it == '_')
}
