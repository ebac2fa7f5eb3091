//! `if-convert`: computes both arms of a short `if`, and selects between their results.
//!
//! A few more instructions cost less than a branch that is sometimes mispredicted. Blocks go in
//! postorder, so a converted `if` can be the arm of another.

use minicopt_core::ir::{BinaryOp, Block, Cfg, Edge, Function, Op, Type, UnaryOp, Value};

use super::support::{effects, graph, size};
use crate::manager::{Change, Context};

/// The most that the arms and the selections may cost together.
const BUDGET: u32 = 6;
const MOST_SELECTS: usize = 2;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let cfg = cx.get::<Cfg>(func);
    let mut count = 0;
    for &block in cfg.reverse_postorder().iter().rev() {
        let Op::Branch(cond) = func.op(func.terminator(block)) else { continue };
        if let Some(arms) = short_arms(func, &cfg, block) {
            let span = func.span(func.terminator(block));
            cx.remark(span, || "replaced a branch by a selection".to_owned());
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
    last: Edge,
    cost: u32,
}

/// The arms of the branch that ends `block`, if they meet at once and are cheap enough.
fn short_arms(func: &Function, cfg: &Cfg, block: Block) -> Option<[Arm; 2]> {
    let arms = [0, 1].map(|index| arm(func, cfg, &func.edges(block)[index]));
    let [a, b] = &arms;
    if a.last.target != b.last.target {
        return None;
    }
    let pairs = a.last.args.iter().zip(&b.last.args);
    let mut selects = 0;
    for (&x, _) in pairs.filter(|&(&x, &y)| either(func, x, y).is_none()) {
        // Only a general register has a conditional move.
        selects += Some(1).filter(|_| matches!(func.ty(x), Type::Int(..=64) | Type::Ptr))?;
    }
    (selects <= MOST_SELECTS && a.cost + b.cost + selects as u32 <= BUDGET).then_some(arms)
}

fn arm(func: &Function, cfg: &Cfg, edge: &Edge) -> Arm {
    let block = edge.target;
    let through = || {
        let (&last, insts) = func.insts(block).split_last()?;
        let is_plain = cfg.preds(block).len() == 1 && edge.args.is_empty();
        if !is_plain || func.op(last) != Op::Jump || insts.len() > 2 * BUDGET as usize {
            return None;
        }
        let cost = insts.iter().map(|&inst| cost(func, inst)).sum::<Option<u32>>()?;
        Some(Arm { through: Some(block), last: func.edges(block)[0].clone(), cost })
    };
    through().unwrap_or_else(|| Arm { through: None, last: edge.clone(), cost: 0 })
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
    for arm in [a.through, b.through].into_iter().flatten() {
        for inst in func.take_insts(arm) {
            if let Some(op) = effects::speculated(func, inst) {
                func.set_op(inst, op);
                func.insert_before_terminator(block, inst);
            }
        }
        func.remove_block(arm);
    }
    let mut edge = a.last;
    for (arg, &otherwise) in edge.args.iter_mut().zip(&b.last.args) {
        let (then, ty) = (*arg, func.ty(*arg));
        *arg = either(func, then, otherwise)
            .unwrap_or_else(|| graph::emit(func, block, Op::Select { cond, then, otherwise }, ty));
    }
    graph::jump(func, block, edge);
}
