//! Proves that goals hold on every run, or finds runs on which they fail.
//!
//! | Module | Holds |
//! |---|---|
//! | `model` | the program as guarded steps, with loops and procedures |
//! | `runs` | a model run on numbers |
//! | `invariants` | the abstract domains, and the induction that confirms what they guess |
//! | `search`, `strategies` | which of these is tried when |
//!
//! A goal is proved for the runs that have no fault before it. All work is under a budget counted
//! in steps, and running out of it only leaves a goal open.

mod extremes;
mod invariants;
mod model;
mod runs;
mod search;
mod strategies;

use minicopt_core::ir::{Block, FuncId, Module, Value};
use rustc_hash::FxHashSet;

pub(crate) use self::model::Input;
use self::model::Program;
pub(crate) use self::runs::Inputs;
use crate::framework::Budget;
use crate::framework::ModuleContext;
pub(crate) use crate::logic::Interval;

/// Something that should hold whenever a run gets to it.
#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub(crate) func: FuncId,
    /// The instruction at which it stands.
    pub(crate) anchor: Value,
    pub(crate) claim: Claim,
    /// The values whose ranges are wanted if it is not proved. They dominate the anchor.
    pub(crate) subjects: Vec<Subject>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    /// The anchor is an `assert` whose condition is true, or a division whose divisor is not zero.
    Instruction,
    /// Control goes on from the anchor to `holds`, and never to `fails`.
    Branch { holds: Block, fails: Block },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Subject {
    pub(crate) value: Value,
    pub(crate) is_unsigned: bool,
}

/// What is wanted of the goals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    /// A proof of each, or else all that can be said.
    Proofs,
    /// The proofs that this many steps for each root can find.
    ProofsWithin(u64),
    /// Only to know of those that fail whenever they are reached, which costs far less.
    CertainFailures,
    /// An attempt to prove each in so many steps, even if a run has broken it.
    #[cfg(test)]
    Audit(u64),
}

/// What was found out about a goal. Only what it rules out is certain.
#[derive(Clone, Debug, Default)]
pub(crate) struct Verdict {
    pub(crate) may_fail: bool,
    pub(crate) may_hold: bool,
    /// Whether it failed on some run of the model, which has more runs than the program.
    pub(crate) has_failed: bool,
    /// The inputs of a run of the program on which it fails.
    pub(crate) witness: Option<Inputs>,
    /// The range of each subject; none if the goal is proved or never reached.
    pub(crate) ranges: Option<Vec<Interval>>,
}

impl Verdict {
    /// Knows nothing of `goal`.
    fn open(goal: &Goal) -> Verdict {
        let ranges = Some(vec![Interval::ALL; goal.subjects.len()]);
        Verdict { may_fail: true, may_hold: true, ranges, ..Verdict::default() }
    }

    /// Adds the runs from another root.
    fn join(&mut self, other: Verdict) {
        self.may_fail |= other.may_fail;
        self.may_hold |= other.may_hold;
        self.has_failed |= other.has_failed;
        self.witness = self.witness.take().or(other.witness);
        self.ranges = match (self.ranges.take(), other.ranges) {
            (Some(own), Some(other)) => {
                Some(own.into_iter().zip(other).map(|(a, b)| a.hull(b)).collect())
            }
            (own, other) => own.or(other),
        };
    }
}

/// A function in which runs start.
#[derive(Clone, Copy, Debug)]
struct Root {
    func: FuncId,
    /// Whether the globals still have their first values.
    is_start: bool,
}

/// The verdict on each of `goals`: in a whole program for the runs from `main`, and otherwise for
/// all arguments of the function that it stands in.
pub(crate) fn decide(
    module: &Module,
    cx: &ModuleContext<'_>,
    goals: &[Goal],
    aim: Aim,
) -> Vec<Verdict> {
    let mut verdicts = vec![Verdict::default(); goals.len()];
    if goals.is_empty() {
        return verdicts;
    }
    let program = Program::new(module, cx, goals);
    let roots = roots(&program);
    for &root in &roots {
        let numbers = goals_under(&program, root.func);
        // A goal that this root proves has no ranges here, so those of another would be too narrow.
        let is_alone = roots.len() == 1 || !program.is_whole_program;
        for (number, mut verdict) in search::verdicts(&program, root, &numbers, aim) {
            verdict.ranges =
                if is_alone { verdict.ranges } else { Verdict::open(&goals[number]).ranges };
            verdicts[number].join(verdict);
        }
    }
    verdicts
}

fn roots(program: &Program<'_>) -> Vec<Root> {
    let (decls, graph) = (&program.module.decls, &program.graph);
    let mut roots = Vec::new();
    for (func, _) in program.module.functions() {
        let is_main = decls.funcs[func].name == "main";
        if is_main || graph.is_entered_unseen(decls, func) || !program.is_whole_program {
            // In a whole program, the calls of `main` are part of the model of its first run.
            let is_start = is_main
                && (program.is_whole_program || graph.call_count(func) == 0)
                && graph.starts_fresh(decls, func);
            roots.push(Root { func, is_start });
        }
    }
    roots
}

/// The goals that count in the runs from `root`.
fn goals_under(program: &Program<'_>, root: FuncId) -> Vec<usize> {
    let (mut seen, mut pending, mut goals) = (FxHashSet::from_iter([root]), vec![root], Vec::new());
    while let Some(func) = pending.pop() {
        goals.extend(program.goals_in(func));
        if program.is_whole_program {
            pending.extend(program.graph.callees(func).iter().filter(|&&it| seen.insert(it)));
        }
    }
    goals
}
