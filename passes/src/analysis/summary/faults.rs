//! Which arithmetic certainly faults, and which calls certainly lead to such arithmetic.

use minicopt_core::ir::eval::Fault;
use minicopt_core::ir::{BinaryOp, CastOp, FuncId, Function, Op, Overflow, Type, Value};
use smallvec::SmallVec;

use super::cells::{Cell, Finder};
use super::outcome::live_exits;
use crate::analysis::memory::MemorySsa;
use crate::analysis::ranges::{Premises, divisor_of};
use crate::analysis::{Range, Ranges};
use crate::framework::Context;

/// How many functions under one call are looked into.
const FUEL: u32 = 8;
/// A callee with more values is not analysed for the sake of one call.
const MAX_CALLEE_SIZE: usize = 4000;

/// How many arguments are compared with each other.
const MOST_LINKED: usize = 6;
/// A number that is unlikely to make anything fault by itself.
const EXAMPLE: i64 = 101;

/// A fault that a call cannot avoid.
#[derive(Clone, Debug)]
pub(crate) struct CallFault {
    pub(crate) fault: Fault,
    /// The functions on the way, each with its call of the next. The last has the arithmetic.
    pub(crate) trail: Vec<(FuncId, Value)>,
}

/// The fault that `op` has for all operands in `a` and `b`.
pub(super) fn fault_of_operands(op: Op, ty: Type, a: Range, b: Range) -> Option<Fault> {
    match op {
        _ if a.is_empty() || b.is_empty() => None,
        _ if b == Range::ZERO && divisor_of(op).is_some() => Some(Fault::DivisionByZero),
        Op::Binary { op, overflow: Overflow::Fault, .. } if op != BinaryOp::FDiv => {
            Range::binary(op, Overflow::Fault, ty, a, b).is_empty().then_some(Fault::Overflow)
        }
        _ => None,
    }
}

/// The fault that `inst` has whenever it is reached.
#[inline]
pub(crate) fn fault_of_arithmetic(func: &Function, ranges: &Ranges, inst: Value) -> Option<Fault> {
    match func.op(inst) {
        _ if !ranges.of(inst).is_empty() => None,
        op @ Op::Binary { overflow, lhs, rhs, .. } => {
            let (a, b, ty) = (ranges.at(lhs, inst), ranges.at(rhs, inst), func.ty(inst));
            // Beyond 64 bits, only constant propagation has the exact operands.
            let is_beyond_ranges = ty.bits() > 64 && overflow == Overflow::Fault;
            let has_operands = !a.is_empty() && !b.is_empty();
            fault_of_operands(op, ty, a, b)
                .or((is_beyond_ranges && has_operands).then_some(Fault::Overflow))
        }
        Op::Cast { op: CastOp::FloatToSigned | CastOp::FloatToUnsigned, arg } => {
            (!ranges.at(arg, inst).is_empty()).then_some(Fault::Conversion)
        }
        _ => None,
    }
}

/// The fault that the arguments of `call` make certain, and that other arguments would avoid.
pub(crate) fn fault_of_call(
    func: &Function,
    cx: &Context<'_>,
    ranges: &Ranges,
    call: Value,
) -> Option<CallFault> {
    search(func, cx, ranges, call, &mut { FUEL })
}

fn search(
    func: &Function,
    cx: &Context<'_>,
    ranges: &Ranges,
    call: Value,
    fuel: &mut u32,
) -> Option<CallFault> {
    let Op::Call { site, .. } = func.op(call) else { return None };
    let id = cx.decls.direct_callee(func, call).filter(|_| ranges.is_reached(call))?;
    let hazards = Some(&cx.summaries.get(id)?.hazards).filter(|it| !it.is_empty())?;
    let (callee, args) = (cx.summaries.body(id)?, &func.call(site).args);
    *fuel = fuel.checked_sub(1).filter(|_| callee.value_count() <= MAX_CALLEE_SIZE)?;
    let arguments: SmallVec<[Range; 4]> = args.iter().map(|&arg| ranges.at(arg, call)).collect();
    let passed = |&cell: &Cell| {
        let finder = Finder { func, cx, memory: &cx.get::<MemorySsa>(func) };
        Some((cell, finder.passed(call, cell, ranges).filter(|it| !it.is_empty())?))
    };
    let cells: SmallVec<[_; 1]> = hazards.inputs.iter().filter_map(passed).collect();
    let links = links(func, ranges, args);
    let suspects =
        hazards.suspects(callee, cx.summaries, &samples(&arguments, &links), &cells, &mut { FUEL });
    if suspects.is_empty() || arguments.iter().any(Range::is_empty) {
        return None;
    }
    // No run may get past the suspects to a return, and each must fault when a run first meets it.
    let cx = cx.for_function(cx.decls, id);
    let premises = Premises {
        arguments: Some(&arguments),
        links: &links,
        cells: &cells,
        stops: &suspects,
        ..Premises::default()
    };
    let ranges = Ranges::solve(callee, &cx, &premises);
    if live_exits(callee, &ranges).next().is_some() {
        return None;
    }
    let mut first = None;
    for &inst in suspects.iter().filter(|&&inst| ranges.is_reached(inst)) {
        let mut found = match callee.op(inst) {
            op @ Op::Binary { lhs, rhs, .. } => {
                let (a, b) = (ranges.at(lhs, inst), ranges.at(rhs, inst));
                CallFault {
                    fault: fault_of_operands(op, callee.ty(inst), a, b)?,
                    trail: Vec::new(),
                }
            }
            _ => search(callee, &cx, &ranges, inst, fuel)?,
        };
        found.trail.insert(0, (id, inst));
        first.get_or_insert(found);
    }
    first
}

/// The arguments that are an earlier one plus a constant, as [`Premises::links`] lists them.
fn links(func: &Function, ranges: &Ranges, args: &[Value]) -> SmallVec<[(usize, usize, i32); 2]> {
    let is_variable = |index: &usize| {
        func.ty(args[*index]).is_int() && ranges.of(args[*index]).as_constant().is_none()
    };
    let link = |index: usize| {
        let mut earlier = (0..index).filter(is_variable);
        earlier.find_map(|it| Some((index, it, ranges.distance(args[index], args[it])?)))
    };
    (1..args.len().min(MOST_LINKED)).filter_map(link).collect()
}

/// `arguments`, with one example for each group that is linked, since ranges cannot show a link.
fn samples(arguments: &[Range], links: &[(usize, usize, i32)]) -> SmallVec<[Range; 4]> {
    let mut samples = SmallVec::from_slice(arguments);
    for &(index, earlier, offset) in links {
        samples[earlier] = Range::constant(EXAMPLE);
        samples[index] = Range::constant(EXAMPLE + i64::from(offset));
    }
    samples
}
