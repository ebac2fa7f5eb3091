//! `if-convert`: computes both arms of a short `if`, and selects between their results.
//!
//! A few more instructions cost less than a branch that is sometimes mispredicted. Blocks go in
//! postorder, so a converted `if` can be the arm of another.

use minicopt_core::ir::{
    Access, BinaryOp, Block, Cfg, Edge, Function, Op, Predicate, Type, UnaryOp, Value,
};

use super::support::{effects, graph, size};
use crate::framework::{Change, Context};

/// The most that the arms and the selections may cost together.
const MAX_COST: u32 = 6;
const MOST_SELECTS: u32 = 2;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let cfg = cx.get::<Cfg>(func);
    let mut count = 0;
    for &block in cfg.reverse_postorder().iter().rev() {
        let Op::Branch(cond) = func.op(func.terminator(block)) else { continue };
        if let Some(arms) = short_arms(func, &cfg, block, cond) {
            let span = func.span(func.terminator(block));
            cx.remark(span, || {
                format!("replaced the branch on {} by a selection", cx.phrase(func, cond))
            });
            convert(func, block, cond, arms);
            count += 1;
        }
    }
    cx.count("branches converted", count);
    Change::ControlFlow.when(count > 0)
}

/// One way from a branch to where its arms meet.
struct Arm {
    /// The block on the way, if there is one.
    through: Option<Block>,
    /// The load or store that ends that block.
    access: Option<Value>,
    last: Edge,
    cost: u32,
}

/// The arms of the branch on `cond` that ends `block`, if they meet at once and are cheap enough.
fn short_arms(func: &Function, cfg: &Cfg, block: Block, cond: Value) -> Option<[Arm; 2]> {
    let arms = [0, 1].map(|index| arm(func, cfg, &func.edges(block)[index]));
    let [a, b] = &arms;
    if a.last.target != b.last.target {
        return None;
    }
    // An access cannot run needlessly, but two that differ in one operand can become one.
    let mut selects = match (a.access, b.access) {
        (None, None) => 0,
        (Some(x), Some(y)) if are_twins(func, cond, x, y) => 1,
        _ => return None,
    };
    for (&x, &y) in a.last.args.iter().zip(&b.last.args) {
        match (Some(x) == a.access, Some(y) == b.access) {
            (true, true) => {}
            (false, false) if either(func, x, y).is_some() => {}
            (false, false) if needs_no_jump(func, cond, x, y) => selects += 1,
            _ => return None,
        }
    }
    (selects <= MOST_SELECTS && a.cost + b.cost + selects <= MAX_COST).then_some(arms)
}

fn are_twins(func: &Function, cond: Value, a: Value, b: Value) -> bool {
    match (func.op(a), func.op(b)) {
        (Op::Load { .. }, Op::Load { .. }) => func.ty(a) == func.ty(b),
        (Op::Store { addr: p, value: x, .. }, Op::Store { addr: q, value: y, .. }) => {
            p == q && func.ty(x) == func.ty(y) && needs_no_jump(func, cond, x, y)
        }
        _ => false,
    }
}

/// Whether the machine can select: in general registers, or the lesser or greater of two floats.
fn needs_no_jump(func: &Function, cond: Value, x: Value, y: Value) -> bool {
    match (func.ty(x), func.op(cond)) {
        (Type::Int(..=64) | Type::Ptr, _) => true,
        (Type::F32 | Type::F64, Op::Cmp { pred: Predicate::FLt | Predicate::FGt, lhs, rhs }) => {
            [(lhs, rhs), (rhs, lhs)].contains(&(x, y))
        }
        _ => false,
    }
}

fn arm(func: &Function, cfg: &Cfg, edge: &Edge) -> Arm {
    let block = edge.target;
    let through = || {
        let (&last, insts) = func.insts(block).split_last()?;
        let is_plain = cfg.preds(block).len() == 1 && edge.args.is_empty();
        if !is_plain || func.op(last) != Op::Jump || insts.len() > 2 * MAX_COST as usize {
            return None;
        }
        let is_access = |&inst: &Value| matches!(func.op(inst), Op::Load { access, .. } | Op::Store { access, .. } if access == Access::Plain);
        let access = insts.last().copied().filter(is_access);
        let others = insts.iter().filter(|&&inst| Some(inst) != access);
        let cost = others.map(|&inst| cost(func, inst)).sum::<Option<u32>>()?;
        Some(Arm { through: Some(block), access, last: func.edges(block)[0].clone(), cost })
    };
    through().unwrap_or_else(|| Arm { through: None, access: None, last: edge.clone(), cost: 0 })
}

/// What it costs to run `inst` needlessly, if that is safe and not slow.
fn cost(func: &Function, inst: Value) -> Option<u32> {
    match effects::speculated(func, inst)? {
        Op::Binary { op, .. } if op.is_division() || op == BinaryOp::FDiv => None,
        Op::Unary { op: UnaryOp::Sqrt, .. } => None,
        _ if func.ty(inst).bits() > 64 => Some(2),
        _ => Some(size::of_inst(func, inst)),
    }
}

/// One of the two values, if it can stand for both.
fn either(func: &Function, a: Value, b: Value) -> Option<Value> {
    match (func.op(a), func.op(b)) {
        (Op::Undef, _) => Some(b),
        (_, Op::Undef) => Some(a),
        _ => (a == b).then_some(a),
    }
}

fn convert(func: &mut Function, block: Block, cond: Value, [a, b]: [Arm; 2]) {
    let mut hoisted: Vec<Value> = Vec::new();
    for arm in [a.through, b.through].into_iter().flatten() {
        for inst in func.take_insts(arm) {
            let Some(op) = effects::speculated(func, inst) else { continue };
            match hoisted
                .iter()
                .find(|&&other| (func.op(other), func.ty(other)) == (op, func.ty(inst)))
            {
                Some(&equal) => func.replace(inst, equal),
                None => {
                    func.set_op(inst, op);
                    func.insert_before_terminator(block, inst);
                    hoisted.push(inst);
                }
            }
        }
        func.remove_block(arm);
    }
    let select = |func: &mut Function, x, y| {
        let (then, otherwise) = (func.resolve(x), func.resolve(y));
        let op = Op::Select { cond, then, otherwise };
        either(func, then, otherwise).unwrap_or_else(|| graph::emit(func, block, op, func.ty(then)))
    };
    if let (Some(kept), Some(other)) = (a.access, b.access) {
        let op = match (func.op(kept), func.op(other)) {
            (Op::Load { addr: x, access }, Op::Load { addr: y, .. }) => {
                Op::Load { addr: select(func, x, y), access }
            }
            (Op::Store { addr, value: x, access }, Op::Store { value: y, .. }) => {
                Op::Store { addr, value: select(func, x, y), access }
            }
            _ => unreachable!("the accesses are twins"),
        };
        func.set_op(kept, op);
        func.insert_before_terminator(block, kept);
    }
    let mut edge = a.last;
    for (arg, &otherwise) in edge.args.iter_mut().zip(&b.last.args) {
        if Some(*arg) != a.access {
            *arg = select(func, *arg, otherwise);
        }
    }
    graph::jump(func, block, edge);
}
