//! Available expressions: the classic forward dataflow problem that joins by intersection.
//!
//! An *expression* is a pure operation or a plain load, and two are the same if they are written
//! alike. An operand that its block has just loaded from a slot or a global counts as that variable,
//! written `[$a]`, so that code under `--no-ssa` reads as in a textbook. A write *kills* the
//! expressions whose memory it may change. SSA values never change, and so kill nothing.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::text::{block_name, value_name};
use minicopt_core::ir::{Access, Cfg, Function, Op, Type, Value};
use rustc_hash::FxHashMap;

use super::dataflow::{Dataflow, Direction, Solution};
use super::memory::{Action, MemorySsa, Place};
use super::print::{set, states};
use crate::framework::{Context, phrase};

struct Expression {
    text: String,
    reads: Vec<Place>,
}

struct AvailableExpressions<'a> {
    memory: &'a MemorySsa,
    expressions: Vec<Expression>,
    /// The index of the expression that each instruction computes.
    computed: SecondaryMap<Value, Option<usize>>,
}

impl<'a> AvailableExpressions<'a> {
    fn new(func: &Function, cx: &Context<'_>, memory: &'a MemorySsa, cfg: &Cfg) -> Self {
        let mut problem =
            AvailableExpressions { memory, expressions: Vec::new(), computed: SecondaryMap::new() };
        let mut indices: FxHashMap<(String, Vec<Type>), usize> = FxHashMap::default();
        for block in func.blocks().filter(|&block| cfg.is_reachable(block)) {
            // The loads of variables that still hold what was loaded, with their addresses.
            let mut current: FxHashMap<Value, Value> = FxHashMap::default();
            for &inst in func.insts(block) {
                for written in problem.writes(inst) {
                    let is_changed =
                        |load| problem.reads(load).any(|it| memory.may_overlap(written, it));
                    current.retain(|&load, _| !is_changed(load));
                }
                match func.op(inst) {
                    Op::Load { addr, access: Access::Plain } if func.op(addr).is_floating() => {
                        current.insert(inst, addr);
                        continue;
                    }
                    Op::Load { access: Access::Plain, .. } => {}
                    op if op.is_pure() && !matches!(op, Op::Copy(_)) => {}
                    _ => continue,
                }
                let text = phrase::computation(cx.decls, func, inst, |operand| {
                    current
                        .get(&operand)
                        .map(|&addr| format!("[{}]", value_name(cx.decls, func, addr)))
                });
                let mut reads: Vec<Place> = problem.reads(inst).collect();
                let mut types = vec![func.ty(inst)];
                func.for_each_operand(inst, |operand| {
                    types.push(func.ty(operand));
                    reads.extend(problem.reads(operand).filter(|_| current.contains_key(&operand)));
                });
                let index =
                    *indices.entry((text.clone(), types)).or_insert(problem.expressions.len());
                match problem.expressions.get_mut(index) {
                    Some(known) => known.reads.extend(reads),
                    None => problem.expressions.push(Expression { text, reads }),
                }
                problem.expressions[index].reads.dedup();
                problem.computed[inst] = Some(index);
            }
        }
        problem
    }

    fn reads(&self, inst: Value) -> impl Iterator<Item = Place> + use<'a> {
        self.memory.accesses_of(inst).filter(|it| it.action == Action::Read).map(|it| it.place)
    }

    fn writes(&self, inst: Value) -> impl Iterator<Item = Place> + use<'a> {
        self.memory.accesses_of(inst).filter(|it| it.action != Action::Read).map(|it| it.place)
    }
}

impl Dataflow for AvailableExpressions<'_> {
    /// None stands for all expressions, which are available where no path has come yet.
    type State = Option<BTreeSet<usize>>;
    const DIRECTION: Direction = Direction::Forward;
    const NAME: &'static str = "available-expressions";

    fn bottom(&self) -> Self::State {
        None
    }

    fn boundary(&self) -> Self::State {
        Some(BTreeSet::new())
    }

    fn join(&self, state: &mut Self::State, other: &Self::State) -> bool {
        let Some(other) = other else { return false };
        let count = state.as_ref().map(BTreeSet::len);
        let available = state.get_or_insert_with(|| other.clone());
        available.retain(|index| other.contains(index));
        count != Some(available.len())
    }

    fn transfer(&self, state: &mut Self::State, _: &Function, inst: Value) {
        let Some(available) = state else { return };
        for written in self.writes(inst) {
            let is_changed = |&read: &Place| self.memory.may_overlap(written, read);
            available.retain(|&index| !self.expressions[index].reads.iter().any(is_changed));
        }
        available.extend(self.computed[inst]);
    }

    fn describe(&self, state: &Self::State, _: &Function) -> String {
        let name = |index: &usize| format!("e{}", index + 1);
        state.as_ref().map_or("all".to_owned(), |available| set(available.iter().map(name)))
    }
}

/// The text of `print<available-expressions>`: the expressions, those that are available in each
/// block, and the instructions that compute an available one again.
pub(crate) fn print(func: &Function, cx: &Context<'_>) -> String {
    let (cfg, memory) = (cx.get::<Cfg>(func), cx.get::<MemorySsa>(func));
    let solution = Solution::solve(AvailableExpressions::new(func, cx, &memory, &cfg), func, cx);
    let AvailableExpressions { expressions, computed, .. } = solution.problem();
    let numbered = expressions.iter().zip(1..);
    let mut text: String =
        numbered.map(|(it, number)| format!("e{number}: {}\n", it.text)).collect();
    text += &states(&solution, func, &cfg);
    for block in func.blocks() {
        solution.walk(func, block, |inst, state| {
            if let (Some(index), Some(available)) = (computed[inst], state)
                && available.contains(&index)
            {
                let (name, block) = (value_name(cx.decls, func, inst), block_name(func, block));
                text += &format!("{name} in {block} is redundant: e{} is available\n", index + 1);
            }
        });
    }
    text
}
