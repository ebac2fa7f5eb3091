//! Where SSA values are live: the classic backward dataflow problem.
//!
//! A set lists its members, so the cost is that of the answer, and not blocks × values.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::text::value_name;
use minicopt_core::ir::{Block, Cfg, Declarations, EdgeRef, Function, Value};

use super::dataflow::{Dataflow, Direction, Solution};
use super::print::set;
use crate::framework::Context;

/// The values that some path uses before it defines them.
#[derive(Debug)]
struct LiveValues;

impl Dataflow for LiveValues {
    type State = BTreeSet<Value>;
    const DIRECTION: Direction = Direction::Backward;
    const NAME: &'static str = "liveness";

    fn bottom(&self) -> BTreeSet<Value> {
        BTreeSet::new()
    }

    fn boundary(&self) -> BTreeSet<Value> {
        BTreeSet::new()
    }

    fn join(&self, live: &mut BTreeSet<Value>, other: &BTreeSet<Value>) -> bool {
        let count = live.len();
        live.extend(other);
        live.len() > count
    }

    fn transfer(&self, live: &mut BTreeSet<Value>, func: &Function, inst: Value) {
        live.remove(&inst);
        func.for_each_operand(inst, |operand| live.extend(func.block_of(operand).map(|_| operand)));
    }

    fn transfer_edge(&self, live: &mut BTreeSet<Value>, func: &Function, edge: EdgeRef) {
        let edge = edge.get(func);
        func.params(edge.target).iter().for_each(|param| _ = live.remove(param));
        let args = edge.args.iter().map(|&arg| func.resolve(arg));
        live.extend(args.filter(|&arg| func.block_of(arg).is_some()));
    }

    fn describe(&self, live: &BTreeSet<Value>, func: &Function) -> String {
        // Only floating values need declarations for their names, and none of those is live.
        let decls = Declarations::default();
        set(live.iter().map(|&value| value_name(&decls, func, value)))
    }
}

/// Answers where the values of one function are live. Only reachable blocks count.
///
/// An argument is used by the block that passes it. A value is never live on entry to its own block.
#[derive(Debug)]
pub struct Liveness {
    solution: Solution<LiveValues>,
    /// For each value, the blocks on entry to which it is live.
    blocks: SecondaryMap<Value, Vec<Block>>,
}

impl Liveness {
    /// Solves the problem for `func`.
    pub fn new(func: &Function, cx: &Context<'_>) -> Liveness {
        let cfg = cx.get::<Cfg>(func);
        let solution = Solution::solve(LiveValues, func, cx);
        let mut liveness = Liveness { solution, blocks: SecondaryMap::new() };
        for &block in cfg.reverse_postorder() {
            for value in liveness.on_entry(func, block) {
                liveness.blocks[value].push(block);
            }
        }
        liveness
    }

    /// The values that are live on entry to `block`.
    pub fn on_entry(&self, func: &Function, block: Block) -> BTreeSet<Value> {
        let mut live = self.solution.walk(func, block, |_, _| {});
        live.retain(|&value| func.block_of(value) != Some(block));
        live
    }

    /// The values that are live on leaving `block`.
    pub fn on_exit(&self, block: Block) -> &BTreeSet<Value> {
        self.solution.entering(block)
    }

    /// The blocks on entry to which `value` is live, in no particular order.
    pub fn live_in(&mut self, func: &Function, value: Value) -> &[Block] {
        &self.blocks[func.resolve(value)]
    }
}
