//! `simplify-cfg`: folds branches, skips empty blocks, joins blocks in a row and drops dead ones.
//!
//! This is `Clean` from Cooper and Torczon, "Engineering a Compiler" (2011), section 10.2.2. In
//! postorder, a nest of empty branches collapses in one sweep.

use bitvec::prelude::*;
use cranelift_entity::EntityRef;
use minicopt_core::ir::text::block_name;
use minicopt_core::ir::{
    BinaryOp, Block, Cfg, Edge, FuncFlags, Function, Op, Predicate, Type, Value,
};

use super::support::{effects, graph};
use crate::framework::{Change, Context};

/// Joining blocks can make another branch constant, and so on without end. `sccp` finds all of
/// those at once.
const MAX_ITERATIONS: usize = 4;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let mut cfg = cx.get::<Cfg>(func);
    let mut change = Change::Nothing;
    let may_stop = effects::calls_any_with(func, cx.decls, FuncFlags::NO_RETURN);
    for _ in 0..MAX_ITERATIONS {
        let shortened = Shortener::new(func, &cfg).run(func, cx, may_stop);
        if shortened > 0 {
            cfg = Cfg::new(func).into();
        }
        let removed = graph::remove_unreachable_blocks(func, &cfg);
        let joined = join_blocks(func, &cfg);
        cx.count("blocks removed", removed + joined.blocks);
        change |= Change::ControlFlow.when(shortened + removed + joined.blocks > 0);
        if !joined.may_fold_more {
            break;
        }
        cfg = Cfg::new(func).into();
    }
    change
}

/// Simplifies terminators and their edges.
struct Shortener<'a> {
    cfg: &'a Cfg,
    /// The blocks with a parameter that another block uses.
    exports_params: BitVec,
}

impl<'a> Shortener<'a> {
    fn new(func: &Function, cfg: &'a Cfg) -> Shortener<'a> {
        let mut exports_params = bitvec![0; func.block_count()];
        let blocks = cfg.reverse_postorder();
        // A lone branch may yet become a jump.
        if blocks.iter().any(|&b| func.insts(b).len() == 1 && !func.params(b).is_empty()) {
            for &block in blocks {
                graph::for_each_use_in(func, block, |value| {
                    if let Some(home) = func.block_of(value).filter(|&home| home != block) {
                        exports_params.set(home.index(), true);
                    }
                });
            }
        }
        Shortener { cfg, exports_params }
    }

    fn run(&self, func: &mut Function, cx: &Context<'_>, may_stop: bool) -> usize {
        let (mut skips, mut folds) = (0, 0);
        for &block in self.cfg.reverse_postorder().iter().rev() {
            folds += usize::from(may_stop && end_at_no_return(func, cx, block));
            for index in 0..func.edges(block).len() {
                skips += usize::from(self.skip_empty_target(func, block, index));
            }
            let span = func.span(func.terminator(block));
            if let Some(what) = simplify_terminator(func, block) {
                cx.remark(span, || format!("{what} in `{}`", block_name(func, block)));
                // The edge of a new jump may now skip a block that it had to keep.
                skips += usize::from(self.skip_empty_target(func, block, 0));
                folds += 1;
            }
        }
        cx.count("edges shortened", skips);
        cx.count("branches simplified", folds);
        skips + folds
    }

    /// Leads edge `index` of `block` past its target, if that only jumps on.
    fn skip_empty_target(&self, func: &mut Function, block: Block, index: usize) -> bool {
        let edge = &func.edges(block)[index];
        let middle = edge.target;
        if !is_only_a_jump(func, middle) || self.exports_params[middle.index()] {
            return false;
        }
        let onward = &func.edges(middle)[0];
        // Arguments that several branches share are better passed once than by each of them.
        let is_shared = onward.args.len() > edge.args.len()
            && func.edges(block).len() > 1
            && self.cfg.preds(middle).iter().any(|pred| pred.from != block);
        if onward.target == middle || is_shared {
            return false;
        }
        let pass_on = |&arg: &Value| {
            let arg = func.resolve(arg);
            let own = graph::param_index(func, arg).filter(|_| func.block_of(arg) == Some(middle));
            own.map_or(arg, |index| edge.args[index])
        };
        let args = onward.args.iter().map(pass_on).collect();
        func.edges_mut(block)[index] = Edge { target: onward.target, args };
        true
    }
}

fn is_only_a_jump(func: &Function, block: Block) -> bool {
    matches!(func.insts(block), &[only] if func.op(only) == Op::Jump)
}

/// Drops what follows a call that never returns in `block`, and tells whether there was any.
fn end_at_no_return(func: &mut Function, cx: &Context<'_>, block: Block) -> bool {
    let Some(position) = effects::position_of_no_return(func, cx.decls, block) else {
        return false;
    };
    let [call, next] = [position, position + 1].map(|at| func.insts(block)[at]);
    if func.op(next) == Op::Unreachable {
        return false;
    }
    func.split_off_insts(block, position + 1).into_iter().for_each(|dead| func.remove(dead));
    func.terminate(block, Op::Unreachable, [], func.span(call));
    true
}

/// Makes the branch or switch that ends `block` simpler, and says how.
fn simplify_terminator(func: &mut Function, block: Block) -> Option<&'static str> {
    let condition = graph::condition(func, block)?;
    let edges = func.edges(block);
    if let Some(bits) = func.as_const(condition) {
        graph::keep_only_edge(func, block, graph::edge_taken(func, block, bits));
        return Some("folded a branch on a constant");
    }
    let is_fault = |edge: &Edge| func.op(func.insts(edge.target)[0]) == Op::Unreachable;
    let kept = edges.iter().position(|edge| !is_fault(edge)).unwrap_or(0);
    if edges.iter().all(|edge| graph::are_same_edge(func, edge, &edges[kept]) || is_fault(edge)) {
        graph::keep_only_edge(func, block, kept);
        return Some("removed a branch that has only one way to go");
    }
    match (func.op(func.terminator(block)), func.op(condition)) {
        (Op::Switch { cases, .. }, _) => {
            let cases = func.cases(cases).to_vec();
            shrink_switch(func, block, condition, &cases)
        }
        (_, Op::Binary { op: BinaryOp::Xor, lhs, rhs, .. }) if func.as_const(rhs) == Some(1) => {
            func.set_op(func.terminator(block), Op::Branch(lhs));
            func.edges_mut(block).swap(0, 1);
            Some("swapped the arms of a branch on a negation")
        }
        _ => None,
    }
}

/// Drops the cases that do what the default does, and makes a branch of a single one.
fn shrink_switch(
    func: &mut Function,
    block: Block,
    value: Value,
    cases: &[u128],
) -> Option<&'static str> {
    let (default, arms) = func.edges(block).split_first()?;
    let differs = |(_, arm): &(&u128, &Edge)| !graph::are_same_edge(func, arm, default);
    if cases.len() > 1 && cases.iter().zip(arms).all(|arm| differs(&arm)) {
        return None;
    }
    let kept = cases.iter().zip(arms).filter(differs);
    let (cases, mut edges): (Vec<u128>, Vec<Edge>) = kept.map(|(&c, e)| (c, e.clone())).unzip();
    let (default, span) = (default.clone(), func.span(func.terminator(block)));
    if let [case] = cases[..] {
        let rhs = func.constant(func.ty(value), case);
        let test = func.create(Op::Cmp { pred: Predicate::Eq, lhs: value, rhs }, Type::I1, span);
        func.insert_before_terminator(block, test);
        edges.push(default);
        func.terminate(block, Op::Branch(test), edges, span);
        return Some("made a branch of a switch with one case");
    }
    edges.insert(0, default);
    let cases = func.add_cases(cases);
    func.terminate(block, Op::Switch { value, cases }, edges, span);
    Some("removed cases that do what the default does")
}

#[derive(Default)]
struct Joined {
    blocks: usize,
    may_fold_more: bool,
}

/// Appends each block that a single jump leads to, to the block of that jump.
fn join_blocks(func: &mut Function, cfg: &Cfg) -> Joined {
    let mut joined = Joined::default();
    let has_one_pred =
        |block| cfg.preds(block).iter().filter(|edge| cfg.is_reachable(edge.from)).nth(1).is_none();
    for &block in cfg.reverse_postorder() {
        while let [edge] = func.edges(block)
            && has_one_pred(edge.target)
            && func.op(func.terminator(block)) == Op::Jump
        {
            let Edge { target, args } = edge.clone();
            for (index, arg) in args.into_iter().enumerate() {
                func.replace(func.params(target)[index], arg);
                joined.may_fold_more = true;
            }
            func.split_off_insts(block, func.insts(block).len() - 1);
            func.take_insts(target).into_iter().for_each(|inst| func.append(block, inst));
            let edges = func.take_edges(target);
            func.set_edges(block, edges);
            func.remove_block(target);
            joined.blocks += 1;
        }
    }
    joined
}
