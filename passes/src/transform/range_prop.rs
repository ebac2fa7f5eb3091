//! `range-prop`: removes the tests that [`Ranges`] decides, and makes arithmetic as cheap as the
//! ranges of its operands allow.

use minicopt_core::ir::text::block_name;
use minicopt_core::ir::{BinaryOp, Block, CastOp, Cfg, Edge, EdgeRef, Function, Op, Type, Value};

use super::support::graph;
use crate::analysis::ranges::LocalRanges;
use crate::analysis::{Range, Ranges};
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let is_of_interest = |value| match func.op(value) {
        Op::Branch(_) | Op::Switch { .. } | Op::Assert(_) => true,
        Op::Binary { op, .. } => op.is_division(),
        _ => false,
    };
    if !func.values().any(is_of_interest) {
        return Change::Nothing;
    }
    let (cfg, ranges) = (cx.get::<Cfg>(func), cx.get::<LocalRanges>(func));
    let blocks = || cfg.reverse_postorder().iter().copied();
    let insts =
        blocks().flat_map(|block| func.insts(block)).filter(|&&inst| ranges.is_reached(inst));
    let gains: Vec<_> =
        insts.filter_map(|&inst| Some((inst, gain(func, &ranges, inst)?))).collect();
    let branches = blocks().filter(|&block| drop_dead_edges(func, cx, &ranges, block)).count();
    apply(func, cx, &gains);
    if branches > 0 {
        graph::remove_unreachable_blocks(func, &Cfg::new(func));
    }
    cx.count("instructions simplified", gains.len());
    cx.count("branches simplified", branches);
    Change::Instructions.when(!gains.is_empty()) | Change::ControlFlow.when(branches > 0)
}

/// What the ranges allow an instruction to become.
#[derive(Clone, Copy)]
enum Gain {
    Constant(u128),
    Operand(Value),
    /// This operation at this type, which may be narrower, and then this extension.
    Cheaper(BinaryOp, Type, CastOp),
}

fn gain(func: &Function, ranges: &Ranges, inst: Value) -> Option<Gain> {
    let (op, ty) = (func.op(inst), func.ty(inst));
    if !op.is_pure() || !ty.is_int() {
        return None;
    } else if let Some(bits) = ranges.of(inst).as_bits(ty) {
        return Some(Gain::Constant(bits));
    }
    let Op::Binary { op, lhs, rhs, .. } = op else { return None };
    // The ends of a range also stand for all that lies beyond them.
    let within = |value, low: i64, high: i64| {
        let range = ranges.at(value, inst);
        !range.is_empty() && range.is_within(&Range::between(low, high))
    };
    let both = |low, high| within(lhs, low, high) && within(rhs, low, high);
    let fit_i64 = || ty.bits() > 64 && both(i64::MIN + 2, i64::MAX - 1);
    let below_constant = |extra: i128| {
        let limit = i64::try_from(func.as_signed(rhs)?.checked_add(extra)?).ok()?;
        Some((0..i64::MAX).contains(&limit) && within(lhs, 0, limit))
    };
    match op {
        BinaryOp::And if func.as_const(rhs)?.wrapping_add(1).is_power_of_two() => {
            below_constant(0)?.then_some(Gain::Operand(lhs))
        }
        BinaryOp::SRem | BinaryOp::URem if below_constant(-1) == Some(true) => {
            Some(Gain::Operand(lhs))
        }
        _ if op.is_division() && ty.bits() > 1 && both(0, i64::MAX) => {
            let is_quotient = matches!(op, BinaryOp::SDiv | BinaryOp::UDiv);
            let unsigned = if is_quotient { BinaryOp::UDiv } else { BinaryOp::URem };
            // Division by a constant becomes a product, which is as fast at 64 bits as at 32.
            let narrow = match func.as_const(rhs) {
                None if ty.bits() > 32 && both(0, u32::MAX.into()) => Type::I32,
                _ if fit_i64() => Type::I64,
                _ => ty,
            };
            ((unsigned, narrow) != (op, ty)).then_some(Gain::Cheaper(
                unsigned,
                narrow,
                CastOp::ZExt,
            ))
        }
        BinaryOp::SDiv | BinaryOp::SRem if fit_i64() => {
            Some(Gain::Cheaper(op, Type::I64, CastOp::SExt))
        }
        BinaryOp::Mul if ty.bits() > 64 && both(i32::MIN.into(), i32::MAX.into()) => {
            Some(Gain::Cheaper(op, Type::I64, CastOp::SExt))
        }
        _ => None,
    }
}

/// Carries out `gains`, which are listed block by block.
fn apply(func: &mut Function, cx: &Context<'_>, gains: &[(Value, Gain)]) {
    let mut gains = gains.iter().peekable();
    while let Some(block) = gains.peek().and_then(|&&(inst, _)| func.block_of(inst)) {
        for inst in func.take_insts(block) {
            if let Some(&(_, gain)) = gains.next_if(|found| found.0 == inst) {
                let name = if cx.settings.remarks { cx.phrase(func, inst) } else { String::new() };
                let what = rewrite(func, block, inst, gain);
                cx.remark(func.span(inst), || format!("the ranges show that {name} {what}"));
            }
            func.append(block, inst);
        }
    }
}

fn rewrite(func: &mut Function, block: Block, inst: Value, gain: Gain) -> &'static str {
    let (ty, span) = (func.ty(inst), func.span(inst));
    match (gain, func.op(inst)) {
        (Gain::Constant(bits), _) => {
            let constant = func.constant(ty, bits);
            func.replace(inst, constant);
            "has only one result"
        }
        (Gain::Operand(operand), _) => {
            func.replace(inst, operand);
            "equals its first operand"
        }
        (Gain::Cheaper(op, narrow, _), Op::Binary { lhs, rhs, .. }) if narrow == ty => {
            func.set_op(inst, Op::wrapping(op, lhs, rhs));
            "can be an unsigned division"
        }
        (Gain::Cheaper(op, narrow, extension), Op::Binary { lhs, rhs, .. }) => {
            let truncate =
                |arg| func.push(block, Op::Cast { op: CastOp::Trunc, arg }, narrow, span);
            let [lhs, rhs] = [lhs, rhs].map(truncate);
            let arg = func.push(block, Op::wrapping(op, lhs, rhs), narrow, span);
            func.set_op(inst, Op::Cast { op: extension, arg });
            "can be computed with fewer bits"
        }
        (Gain::Cheaper(..), _) => unreachable!("only arithmetic gets cheaper"),
    }
}

/// Drops the edges of `block` that no run takes, unless that is all of them.
fn drop_dead_edges(func: &mut Function, cx: &Context<'_>, ranges: &Ranges, block: Block) -> bool {
    let is_taken =
        |&index: &usize| ranges.is_edge_executable(EdgeRef { from: block, index: index as u32 });
    let (count, terminator) = (func.edges(block).len(), func.terminator(block));
    if (0..count).all(|index| is_taken(&index)) {
        return false;
    }
    let taken: Vec<usize> = (0..count).filter(is_taken).collect();
    match (&taken[..], func.op(terminator)) {
        ([], _) => return false,
        (&[only], _) => graph::keep_only_edge(func, block, only),
        (_, Op::Switch { value, cases }) => {
            let arms = || taken.iter().filter(|&&index| index > 0);
            if arms().count() + 1 == count {
                return false;
            }
            let kept = arms().map(|index| func.cases(cases)[index - 1]).collect();
            let edges = [0].iter().chain(arms()).map(|&index| func.edges(block)[index].clone());
            let (edges, cases) = (edges.collect::<Vec<Edge>>(), func.add_cases(kept));
            func.terminate(block, Op::Switch { value, cases }, edges, func.span(terminator));
        }
        _ => return false,
    }
    cx.remark(func.span(terminator), || {
        format!("the ranges rule out a way out of `{}`", block_name(func, block))
    });
    true
}
