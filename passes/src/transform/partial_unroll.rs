//! `partial-unroll`: makes a tiny counted loop do four iterations for each test.
//!
//! ```text
//! if (i < n - 4) do { body; body; body; body } while (i < n - 4);
//! do body while (i < n);
//! ```
//!
//! The loop itself stays for the last one to four iterations, so it keeps the only way out.

use minicopt_core::ir::text::block_name;
use minicopt_core::ir::{
    BinaryOp, Block, Cfg, DomTree, Edge, Function, Op, Predicate, Type, Value,
};

use super::support::clean_up::clean_up;
use super::support::duplicate::Duplicator;
use super::support::graph::{self, emit};
use super::support::{effects, size};
use super::{instcombine, simplify_cfg};
use crate::analysis::scalar_evolution::ExitTest;
use crate::analysis::{LoopView, Loops};
use crate::framework::{Change, Context};

const COPIES: i128 = 4;
/// In a larger loop, the test is too small a part of the time.
const LARGEST_LOOP: u32 = 10;
const LONGEST_STRIDE: i128 = 1 << 16;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
    let is_tiny = |view: &LoopView<'_>| {
        view.blocks().len() == 1
            && size::of_block(func, view.header()) <= LARGEST_LOOP
            // Each iteration of a sum of floats waits for the last, however few tests there are.
            && !func.params(view.header()).iter().any(|&param| func.ty(param).is_float())
            && !view.insts(func).any(|inst| is_slow(func, inst))
    };
    let counted = |view| {
        let test = LoopView::plain_exit_test(view, func, &cx.get::<DomTree>(func))?;
        reach(func, &test).map(|reach| (view, test, reach))
    };
    let chosen: Vec<_> =
        LoopView::innermost(&loops, &cfg).filter(is_tiny).filter_map(counted).collect();
    if chosen.is_empty() || effects::calls_returns_twice(func, cx.decls) {
        return Change::Nothing;
    }
    let preheaders: Vec<Block> =
        chosen.iter().map(|choice| graph::add_preheader(func, choice.0)).collect();
    let mut duplicator = Duplicator::default();
    for (&(view, ref test, reach), preheader) in chosen.iter().zip(preheaders) {
        let span = func.span(func.terminator(test.block));
        cx.remark(span, || {
            format!(
                "made the loop at `{}` do {COPIES} iterations at a time",
                block_name(func, view.header())
            )
        });
        unroll(func, &mut duplicator, preheader, test, reach);
    }
    duplicator.finish(func);
    cx.count("loops unrolled", chosen.len());
    clean_up(func, cx, &[simplify_cfg::run, instcombine::run])
}

/// Whether `inst` takes so long that the test is free.
fn is_slow(func: &Function, inst: Value) -> bool {
    size::is_call(func, inst) || matches!(func.op(inst), Op::Binary { op, .. } if op.is_division())
}

/// How far all copies together move the counter, if it moves toward its bound.
fn reach(func: &Function, test: &ExitTest) -> Option<i128> {
    use Predicate::*;
    let stride = test
        .variable
        .stride()
        .filter(|stride| (-LONGEST_STRIDE..LONGEST_STRIDE).contains(stride))?;
    let approaches = match test.pred {
        Slt | Sle | Ult | Ule => stride > 0,
        Sgt | Sge | Ugt | Uge => stride < 0,
        _ => false,
    };
    let is_word = matches!(func.ty(test.counter), Type::I32 | Type::I64);
    (approaches && is_word).then_some(stride * COPIES)
}

fn unroll(
    func: &mut Function,
    duplicator: &mut Duplicator,
    preheader: Block,
    test: &ExitTest,
    reach: i128,
) {
    let ExitTest { block, pred, bound, .. } = *test;
    let back = usize::from(func.edges(block)[0].target != block);
    let index = graph::param_index(func, test.variable.param).expect("a counter is a parameter");
    let (reach, ty) = (func.int(func.ty(bound), reach), func.ty(bound));
    let limit = emit(func, preheader, Op::wrapping(BinaryOp::Sub, bound, reach), ty);
    let (mut last, mut first) = (preheader, None);
    for _ in 0..COPIES {
        let copy = duplicator.copy(func, block, last);
        graph::keep_only_edge(func, copy, back);
        if first.is_some() {
            graph::jump_to(func, last, copy);
        }
        (last, first) = (copy, first.or(Some(copy)));
    }
    for from in [preheader, last] {
        let rest = func.edges(from)[0].clone();
        let has_room = Op::Cmp { pred, lhs: rest.args[index], rhs: limit };
        let mut cond = emit(func, from, has_room, Type::I1);
        if from == preheader {
            let did_not_wrap = emit(func, from, Op::Cmp { pred, lhs: limit, rhs: bound }, Type::I1);
            cond = emit(func, from, Op::wrapping(BinaryOp::And, cond, did_not_wrap), Type::I1);
        }
        let again = Edge { target: first.unwrap_or(block), args: rest.args.clone() };
        func.terminate(from, Op::Branch(cond), [again, rest], func.span(func.terminator(block)));
    }
}
