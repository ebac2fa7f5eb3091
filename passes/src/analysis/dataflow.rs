//! A solver for dense dataflow problems (Kildall, 1973), which keep a state for each block.
//!
//! [`Liveness`](super::Liveness) is an example. A fact that each SSA value has once, such as being
//! a constant or being read, is cheaper to find by walking [`Uses`](super::Uses).

use std::collections::BTreeSet;

use cranelift_entity::EntityRef;
use minicopt_core::ir::text::block_name;
use minicopt_core::ir::{Block, Cfg, EdgeRef, Function, Value};

use crate::framework::{Context, TraceKind, Tracer};

/// The name under which every problem is traced, besides its own.
pub(super) const ANY: &str = "dataflow";

/// Which way facts flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the entry, along the edges.
    Forward,
    /// From the blocks that have no successor, against the edges.
    Backward,
}

/// A dataflow problem. The solver ends if the lattice has finite height and `transfer` is monotone.
pub trait Dataflow {
    /// An element of the lattice.
    type State: Clone;

    /// Which way its facts flow.
    const DIRECTION: Direction;

    /// The name that `--trace` takes for it, which should be that of its pass.
    const NAME: &'static str = ANY;

    /// The least element, which says that no path gets here.
    fn bottom(&self) -> Self::State;

    /// The state where the flow starts.
    fn boundary(&self) -> Self::State;

    /// Raises `state` to its least upper bound with `other`, and says whether that changed it.
    fn join(&self, state: &mut Self::State, other: &Self::State) -> bool;

    /// Takes `state` across `inst`.
    fn transfer(&self, state: &mut Self::State, func: &Function, inst: Value);

    /// Takes `state` across `edge`, where the target's parameters get the edge's arguments and the
    /// outcome of a branch is known. By default nothing changes.
    fn transfer_edge(&self, _state: &mut Self::State, _func: &Function, _edge: EdgeRef) {}

    /// `state` as text, for a trace.
    fn describe(&self, _state: &Self::State, _func: &Function) -> String {
        "a state".to_owned()
    }
}

/// The least solution of a problem on one function. Only reachable blocks take part.
#[derive(Debug)]
pub struct Solution<P: Dataflow> {
    problem: P,
    states: Vec<P::State>,
}

impl<P: Dataflow> Solution<P> {
    /// Solves `problem` for `func` inside a pass, where `--trace` can show each step.
    pub fn solve(problem: P, func: &Function, cx: &Context<'_>) -> Solution<P> {
        let is_traced = cx.is_traced(P::NAME) || cx.is_traced(ANY);
        let tracer = is_traced.then(|| cx.start_trace(P::NAME));
        Solution::iterate(problem, func, &cx.get::<Cfg>(func), tracer)
    }

    /// Solves `problem` for `func`, whose graph is `cfg`.
    pub fn new(problem: P, func: &Function, cfg: &Cfg) -> Solution<P> {
        Solution::iterate(problem, func, cfg, None)
    }

    fn iterate(problem: P, func: &Function, cfg: &Cfg, tracer: Option<Tracer<'_>>) -> Solution<P> {
        let is_forward = P::DIRECTION == Direction::Forward;
        let states = vec![problem.bottom(); func.block_count()];
        let mut solution = Solution { problem, states };
        let order = cfg.reverse_postorder();
        let is_start = |block: &&Block| match is_forward {
            true => **block == func.entry(),
            false => func.successors(**block).next().is_none(),
        };
        for block in order.iter().filter(is_start) {
            solution.states[block.index()] = solution.problem.boundary();
        }
        // Blocks wait in reverse post-order, so that most are visited after all that feed them.
        let mut pending: BTreeSet<u32> = (0..order.len() as u32).collect();
        while let Some(next) = if is_forward { pending.pop_first() } else { pending.pop_last() } {
            let block = order[next as usize];
            let state = solution.walk(func, block, |_, _| {});
            if let Some(tracer) = tracer {
                let left =
                    pending.iter().map(|&position| block_name(func, order[position as usize]));
                let take = match is_forward {
                    true => TraceKind::take("block", left),
                    false => TraceKind::take("block", left.rev()),
                };
                let [entering, leaving] = [solution.entering(block), &state]
                    .map(|it| solution.problem.describe(it, func));
                tracer.event(func, block, None, take);
                tracer.event(func, block, None, TraceKind::Transfer { entering, leaving });
            }
            let mut flow = |edge: EdgeRef, target: Block| {
                let (Solution { problem, states }, mut state) = (&mut solution, state.clone());
                problem.transfer_edge(&mut state, func, edge);
                if cfg.is_reachable(target) && problem.join(&mut states[target.index()], &state) {
                    pending.insert(cfg.position(target));
                    if let Some(tracer) = tracer {
                        let state = problem.describe(&states[target.index()], func);
                        let target = block_name(func, target);
                        tracer.event(func, block, None, TraceKind::Join { target, state });
                    }
                }
            };
            match is_forward {
                true => (0..).zip(func.successors(block)).for_each(|(index, target)| {
                    flow(EdgeRef { from: block, index }, target);
                }),
                false => cfg.preds(block).iter().for_each(|&edge| flow(edge, edge.from)),
            }
        }
        solution
    }

    /// The problem that was solved.
    pub fn problem(&self) -> &P {
        &self.problem
    }

    /// The state where the flow enters `block`: at its start, or at its end if it goes backward.
    pub fn entering(&self, block: Block) -> &P::State {
        &self.states[block.index()]
    }

    /// Shows `visit` each instruction of `block` with the state that flows into it, in the order
    /// of the flow, and gives the state that leaves the block.
    pub fn walk(
        &self,
        func: &Function,
        block: Block,
        mut visit: impl FnMut(Value, &P::State),
    ) -> P::State {
        let mut state = self.entering(block).clone();
        let step = |&inst: &Value| {
            visit(inst, &state);
            self.problem.transfer(&mut state, func, inst);
        };
        match P::DIRECTION {
            Direction::Forward => func.insts(block).iter().for_each(step),
            Direction::Backward => func.insts(block).iter().rev().for_each(step),
        }
        state
    }
}

#[cfg(test)]
mod tests {
    use minicopt_core::ir::{Op, text};

    use super::*;

    /// The numbers that some path prints on the way, as a set of bits.
    struct Printed<const IS_FORWARD: bool>;

    impl<const IS_FORWARD: bool> Dataflow for Printed<IS_FORWARD> {
        type State = u32;
        const DIRECTION: Direction =
            if IS_FORWARD { Direction::Forward } else { Direction::Backward };

        fn bottom(&self) -> u32 {
            0
        }

        fn boundary(&self) -> u32 {
            1
        }

        fn join(&self, state: &mut u32, other: &u32) -> bool {
            std::mem::replace(state, *state | other) != *state
        }

        fn transfer(&self, state: &mut u32, func: &Function, inst: Value) {
            if let Op::Print(number) = func.op(inst) {
                *state |= 1 << func.as_const(number).unwrap();
            }
        }
    }

    fn solve(problem: impl Dataflow<State = u32>) -> Vec<u32> {
        let module = text::parse_str(
            "func @f(%c: i1) {\nentry:\n branch %c, a, b\na:\n print i32 1\n jump b\n\
             b:\n print i32 2\n branch %c, a, end\ndead:\n print i32 4\n jump end\n\
             end:\n print i32 3\n return\n}",
        );
        let module = module.unwrap();
        let (_, func) = module.functions().next().unwrap();
        let solution = Solution::new(problem, func, &Cfg::new(func));
        func.blocks().map(|block| *solution.entering(block)).collect()
    }

    /// The parameters that may get a zero.
    struct MayBeZero;

    impl Dataflow for MayBeZero {
        type State = u32;
        const DIRECTION: Direction = Direction::Forward;

        fn bottom(&self) -> u32 {
            0
        }

        fn boundary(&self) -> u32 {
            0
        }

        fn join(&self, state: &mut u32, other: &u32) -> bool {
            std::mem::replace(state, *state | other) != *state
        }

        fn transfer(&self, _: &mut u32, _: &Function, _: Value) {}

        fn transfer_edge(&self, state: &mut u32, func: &Function, edge: EdgeRef) {
            let (edge, before) = (edge.get(func), *state);
            for (param, &arg) in func.params(edge.target).iter().zip(&edge.args) {
                let is_zero = func.as_const(arg) == Some(0) || before >> arg.index() & 1 == 1;
                *state = *state & !(1 << param.index()) | u32::from(is_zero) << param.index();
            }
        }
    }

    #[test]
    fn each_edge_passes_its_own_arguments() {
        let text = "func @f(%c: i1) {\nentry:\n branch %c, a(0), b(1)\na(%x: i32):\n jump c(%x)\n\
                    b(%y: i32):\n return\nc(%z: i32):\n return\n}";
        let module = text::parse_str(text).unwrap();
        let (_, func) = module.functions().next().unwrap();
        let solution = Solution::new(MayBeZero, func, &Cfg::new(func));
        let is_zero = |block| solution.entering(block) >> func.params(block)[0].index() & 1 == 1;
        assert_eq!(func.blocks().map(is_zero).collect::<Vec<_>>(), [false, true, false, true]);
    }

    #[test]
    fn facts_go_round_an_irreducible_loop_in_either_direction() {
        assert_eq!(solve(Printed::<true>), [0b1, 0b111, 0b111, 0, 0b111]);
        assert_eq!(solve(Printed::<false>), [0b1111, 0b1111, 0b1111, 0, 0b1]);
    }
}
