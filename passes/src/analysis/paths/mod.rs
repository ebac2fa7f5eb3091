//! Looks for a path that a run can take to some place, on which something goes wrong.
//!
//! The search runs backward from the place and collects what the branches on the way demand, as
//! weakest preconditions. A path whose demands contradict each other is refuted. To keep the
//! states few, it starts by ignoring every branch, checks the path that it finds against all of
//! them, and from then on tracks those that refuted it: counterexample-guided refinement (Clarke
//! and others, 2000). It follows calls into their callees where the question needs that.
//!
//! | Module | Holds |
//! |---|---|
//! | `frames` | the calls that the search is inside |
//! | `terms`, `translate` | expressions over values and memory, and the term of each value |
//! | `facts`, `claims`, `differences`, `remainders` | the demands of one path, and whether they can all hold |
//! | `undo`, `calls` | what an instruction or an edge makes of the demands behind it |
//! | `walk` | one breadth-first search, with widening around loops |
//!
//! It errs toward silence. A path counts as refuted if it needs arithmetic to wrap around, a NaN,
//! an enum that holds no enumerator, an earlier use of null or division by zero, or memory to
//! change behind the function's back: through an alias or in an unknown callee.

mod calls;
mod claims;
mod differences;
mod facts;
mod frames;
mod remainders;
mod terms;
mod translate;
mod undo;
mod walk;

use std::hash::Hash;

use minicopt_core::ir::{Block, EdgeRef, FuncId, Function, Value};
use rustc_hash::FxHashSet;

pub(crate) use self::frames::is_small;
use self::frames::{FrameId, Frames};
use self::translate::Translator;
use self::walk::{Move, Outcome, Scope, Walk};
use super::Ranges;
use crate::framework::Context;

/// The steps that a function starts with, and that each of its values adds.
const FIRST_STEPS: usize = 400_000;
const STEPS_PER_VALUE: usize = 16;
/// The steps that one question may use, and that it gets even when the function has none left.
/// In real code, a path that exists is nearly always found within a third of the former.
const MOST_STEPS: usize = 40_000;
const LEAST_STEPS: usize = 600;
/// How many blocks above an origin the search goes while the function has steps to spare, and after.
const FAR_HORIZON: u32 = 160;
const NEAR_HORIZON: u32 = 8;

/// What a [`Quest`] makes of one step backward.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Turn<S> {
    /// Go on, in this state.
    Go(S),
    /// Go on from each `return` of the function that the instruction calls, in this state.
    Enter(S),
    /// The fault has its origin here. What remains is whether a run can get here.
    Found,
    /// No path through here has the fault.
    Stop,
}

/// What a search looks for: a small machine that reads a path backward.
///
/// It sees only the function in which it starts, those that it enters, and their callers.
pub(crate) trait Quest {
    /// What it remembers of the path so far.
    type State: Copy + Eq + Hash;

    /// Steps back over `inst`.
    fn before(&self, state: Self::State, func: FuncId, inst: Value) -> Turn<Self::State>;

    /// Steps back along `edge`.
    fn across(&self, state: Self::State, func: FuncId, edge: EdgeRef) -> Turn<Self::State>;

    /// Steps out of the entry of `func`: to just before a call that some function makes, unless
    /// `func` is the function at hand.
    fn leave(
        &self,
        _state: Self::State,
        _func: FuncId,
        _call: Option<(FuncId, Value)>,
    ) -> Turn<Self::State> {
        Turn::Stop
    }
}

/// Where a search starts, and how.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Start<'a, S> {
    /// The calls that lead from the function at hand to the one that has `before`.
    pub calls: &'a [Value],
    /// The instruction that the path must get to.
    pub before: Value,
    /// The quest's state there.
    pub state: S,
    /// A pointer of the function at hand that is not null there.
    pub not_null: Option<Value>,
    /// Whether any path of executable edges will do, whatever it demands.
    pub is_blind: bool,
}

impl<S> Start<'_, S> {
    /// A start just before `inst` of the function at hand.
    pub(crate) fn before(inst: Value, state: S) -> Start<'static, S> {
        Start { calls: &[], before: inst, state, not_null: None, is_blind: false }
    }
}

/// One step of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// The function takes this edge.
    Edge(FuncId, EdgeRef),
    /// The function makes this call, which the quest has entered.
    Call(FuncId, Value),
}

/// The answer to a question.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// A path that could not be refuted, in the order taken. It starts some way before the origin.
    Feasible(Vec<Step>),
    /// There is no such path.
    Refuted,
    /// The budget ran out.
    Undecided,
}

/// A block of one frame, whose branch or call demands something.
type Site = (FrameId, Block);

/// Answers questions about the paths of one function, which share a budget.
pub(crate) struct Paths<'a> {
    translator: Translator<'a>,
    steps_left: usize,
}

impl<'a> Paths<'a> {
    pub(crate) fn new(func: &'a Function, cx: &'a Context<'a>) -> Paths<'a> {
        let translator = Translator::new(Frames::new(func, cx), cx.get::<Ranges>(func));
        Paths { translator, steps_left: FIRST_STEPS + STEPS_PER_VALUE * func.value_count() }
    }

    /// Looks for a path to `start` on which `quest` finds its fault.
    pub(crate) fn find<Q: Quest>(&mut self, quest: &Q, start: Start<'_, Q::State>) -> Verdict {
        let share = self.steps_left.clamp(LEAST_STEPS, MOST_STEPS);
        self.translator.terms.start_question(share);
        self.translator.horizon = if share == MOST_STEPS { FAR_HORIZON } else { NEAR_HORIZON };
        let verdict = self.refine(quest, start);
        self.steps_left =
            self.steps_left.saturating_sub(share - self.translator.terms.steps_left());
        verdict
    }

    fn refine<Q: Quest>(&mut self, quest: &Q, start: Start<'_, Q::State>) -> Verdict {
        let mut tracked: FxHashSet<Site> = FxHashSet::default();
        loop {
            let scope = Scope::Tracking(&tracked);
            let candidate = match Walk::new(&mut self.translator, quest, scope).run(start) {
                Outcome::Path(moves) if start.is_blind => return self.feasible(&moves),
                Outcome::Path(moves) => moves,
                Outcome::Blocked(_) => return Verdict::Refuted,
                Outcome::Tired => return Verdict::Undecided,
            };
            let scope = Scope::along(&candidate);
            let known = tracked.len();
            match Walk::new(&mut self.translator, quest, scope).run(start) {
                Outcome::Path(moves) => return self.feasible(&moves),
                Outcome::Blocked(blamed) => tracked.extend(blamed),
                Outcome::Tired => return Verdict::Undecided,
            }
            // A branch that only narrowed a widened demand gets no blame.
            if tracked.len() == known {
                tracked.extend(candidate.iter().filter_map(|step| match *step {
                    Move::Edge(frame, edge) => Some((frame, edge.from)),
                    _ => None,
                }));
            }
            if tracked.len() == known {
                return Verdict::Undecided;
            }
        }
    }

    fn feasible(&self, moves: &[Move]) -> Verdict {
        let id = |frame| self.translator.frames[frame].id;
        let step = |step: &Move| match *step {
            Move::Edge(frame, edge) => Some(Step::Edge(id(frame), edge)),
            Move::Call { frame, call, is_of_quest: true } => Some(Step::Call(id(frame), call)),
            Move::Call { .. } | Move::Return(..) => None,
        };
        Verdict::Feasible(moves.iter().filter_map(step).collect())
    }
}
