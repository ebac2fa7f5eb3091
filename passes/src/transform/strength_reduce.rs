//! `strength-reduce`: takes the products and sums out of the addresses of an innermost loop.
//!
//! An address that is linear in a counter becomes `base + counter * scale` if the machine has
//! that scale, and otherwise a pointer that advances with the loop: Allen, Cocke and Kennedy,
//! "Reduction of Operator Strength" (1981).

use minicopt_core::ir::{Block, Cfg, DomTree, EdgeRef, Function, Op, Type, Value};

use super::loop_simplify::with_preheaders;
use super::support::expand::{expand, product, resizing, value_at};
use super::support::graph::{self, emit};
use crate::analysis::scalar_evolution::Affine;
use crate::analysis::{LoopView, Loops};
use crate::framework::{Change, Context};

/// Each new pointer or base takes a register for the whole loop.
const MOST_ADDRESSES: usize = 6;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    with_preheaders(func, cx, |func, cx| {
        let (cfg, loops, dom) =
            (cx.get::<Cfg>(func), cx.get::<Loops>(func), cx.get::<DomTree>(func));
        let mut count = 0;
        for view in LoopView::innermost(&loops, &cfg) {
            let (Some(entry), Some(back)) = (view.preheader(func), view.only_back_edge()) else {
                continue;
            };
            let addresses = costly_addresses(func, view, &dom, back.from);
            // One address may be part of another, so all are read before any changes.
            let prepare = |(address, affine): &_| Reduction::prepare(func, entry, *address, affine);
            for reduction in addresses.iter().map(prepare).collect::<Vec<_>>() {
                cx.remark(func.span(reduction.address), || {
                    format!("simplified the address {}", cx.phrase(func, reduction.address))
                });
                reduction.apply(func, entry, back);
            }
            count += addresses.len();
        }
        cx.count("addresses reduced", count);
        Change::Instructions.when(count > 0)
    })
}

/// The linear addresses that the loop computes with more than an addressing mode.
fn costly_addresses(
    func: &Function,
    view: LoopView<'_>,
    dom: &DomTree,
    latch: Block,
) -> Vec<(Value, Affine)> {
    let mut found: Vec<(Value, Affine)> = Vec::new();
    let blocks = view.blocks().iter().filter(|&&block| dom.dominates(block, latch));
    for &inst in blocks.flat_map(|&block| func.insts(block)) {
        let (Op::Load { mut addr, .. } | Op::Store { mut addr, .. }) = func.op(inst) else {
            continue;
        };
        if let Op::PtrAdd { base, index, .. } = func.op(addr)
            && func.as_const(index).is_some()
        {
            addr = base;
        }
        // A merge of equal addresses is linear too, but it is no instruction to rewrite.
        if found.len() < MOST_ADDRESSES
            && !matches!(func.op(addr), Op::Param(_))
            && found.iter().all(|&(known, _)| known != addr)
            && let Some(affine) = view.affine(func, addr)
            && !is_addressing_mode(func, view, addr, &affine)
        {
            found.push((addr, affine));
        }
    }
    found
}

fn machine_scale(affine: &Affine) -> Option<u32> {
    let is_scale = affine.factor.is_none() && matches!(affine.slope, 1 | 2 | 4 | 8);
    is_scale.then_some(affine.slope as u32)
}

fn is_addressing_mode(
    func: &Function,
    view: LoopView<'_>,
    address: Value,
    affine: &Affine,
) -> bool {
    let Op::PtrAdd { base, mut index, .. } = func.op(address) else { return false };
    if let Op::Cast { arg, .. } = func.op(index) {
        index = arg;
    }
    machine_scale(affine).is_some()
        && view.is_invariant(func, base)
        && (affine.variable.param == index || affine.variable.next == Some(index))
}

struct Reduction {
    address: Value,
    /// What the address is when the counter is zero, or else in the first iteration.
    start: Value,
    form: Form,
}

enum Form {
    Indexed { counter: Value, scale: u32 },
    Advancing { bytes: Value },
}

impl Reduction {
    /// Computes in the preheader all that the new form needs.
    fn prepare(func: &mut Function, entry: EdgeRef, address: Value, affine: &Affine) -> Reduction {
        let (preheader, variable) = (entry.from, &affine.variable);
        let (first, form) = if let Some(scale) = machine_scale(affine) {
            (func.int(Type::I64, 0), Form::Indexed { counter: variable.param, scale })
        } else {
            let (step, slope) =
                (expand(func, preheader, &variable.step), func.int(Type::I64, affine.slope));
            let factors = affine.factor.into_iter().chain([step]);
            let bytes =
                factors.fold(slope, |bytes, factor| product(func, preheader, factor, bytes));
            (variable.start(func, entry), Form::Advancing { bytes })
        };
        Reduction { address, start: value_at(func, preheader, affine, first), form }
    }

    fn apply(self, func: &mut Function, entry: EdgeRef, back: EdgeRef) {
        let Reduction { address, start, form } = self;
        let header = entry.get(func).target;
        match form {
            Form::Indexed { counter, scale } => {
                // The start is only right modulo 2⁶⁴, so a wider counter must wrap as it does.
                let index = resizing(func, counter)
                    .map_or(counter, |op| graph::emit_first(func, header, op, Type::I64));
                func.set_op(address, Op::PtrAdd { base: start, index, scale });
            }
            Form::Advancing { bytes } => {
                let base = func.add_param(header, Type::Ptr);
                let advance = Op::PtrAdd { base, index: bytes, scale: 1 };
                let next = emit(func, back.from, advance, Type::Ptr);
                graph::edge_mut(func, entry).args.push(start);
                graph::edge_mut(func, back).args.push(next);
                func.replace(address, base);
            }
        }
    }
}
