//! One trip through a function's body or a loop's, and how certain the faults on it are.
//!
//! Blocks are taken in an order in which all paths into a block come before it. So a place is
//! certainly reached exactly if no *rival* state waits at a later block or has left the pass.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use minicopt_core::ir::{Block, EdgeRef, Loop};

use super::Machine;
use crate::check::memory::domain::{Claim, State};
use crate::check::memory::fault::{Fault, Problem, Site};

/// What a pass goes through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PassKind {
    /// A whole function.
    Body,
    /// A callee, as far as its first test that may go either way.
    Glimpse,
    /// One round of a loop, or all its later rounds at once.
    Round,
    /// One more round of a loop that has been run. Only its faults are used.
    Trial,
    /// One path out of a merge, up to this position. Only its faults are used.
    Probe { until: u32 },
}

/// A state that has taken an edge.
#[derive(Debug)]
pub(super) struct Arrival {
    /// The position of the edge's target.
    pub position: u32,
    pub edge: EdgeRef,
    pub state: Box<State>,
}

impl Ord for Arrival {
    fn cmp(&self, other: &Arrival) -> Ordering {
        Reverse((self.position, self.edge)).cmp(&Reverse((other.position, other.edge)))
    }
}

impl PartialOrd for Arrival {
    fn partial_cmp(&self, other: &Arrival) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Arrival {
    fn eq(&self, other: &Arrival) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Arrival {}

/// Which of the runs that start a pass get to a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Certainty {
    /// Some, perhaps.
    Conditional,
    /// All that do not leave a loop first.
    UnlessLeft,
    Certain,
}

/// A fault that every run has which gets to `anchor` in one pass.
#[derive(Clone, Debug)]
pub(super) struct Suspect {
    pub fault: Fault,
    pub anchor: Block,
    pub certainty: Certainty,
}

/// A test in a loop that may go either way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    /// What holds on the edge that stays in the loop, or on the first if both do.
    pub claim: Option<Claim>,
    pub is_exit: bool,
}

#[derive(Debug)]
pub(super) struct Pass {
    pub kind: PassKind,
    /// The loop that it stays in, if any.
    pub scope: Option<Loop>,
    /// The states that wait at later blocks, earliest on top.
    pub pending: BinaryHeap<Arrival>,
    /// The states that have returned, or gone round the loop.
    pub finished: Vec<Box<State>>,
    /// The states that have left the loop.
    pub exits: Vec<Arrival>,
    /// Whether a path has ended otherwise.
    pub has_strays: bool,
    /// Whether paths have parted on a test that may turn out differently in another round.
    pub has_varied: bool,
    /// Whether the instruction at hand has had a fault that other paths may avoid.
    pub has_new_fault: bool,
    pub limits: Vec<Limit>,
    pub suspects: Vec<Suspect>,
    /// Where its seeds start among the machine's.
    pub first_seed: usize,
}

impl Pass {
    pub(super) fn new(kind: PassKind, scope: Option<Loop>) -> Pass {
        Pass {
            kind,
            scope,
            pending: BinaryHeap::new(),
            finished: Vec::new(),
            exits: Vec::new(),
            has_strays: false,
            has_varied: false,
            has_new_fault: false,
            limits: Vec::new(),
            suspects: Vec::new(),
            first_seed: 0,
        }
    }

    /// Whether a path has left, so that no later place can be certain.
    pub(super) fn has_lost_a_path(&self) -> bool {
        self.has_strays || self.finished.iter().any(|it| !it.has_faulted) || !self.exits.is_empty()
    }

    /// Notes that the path at hand has `suspect`. If all its rivals have had a fault of the same
    /// kind, the first of those is certain enough to stand for all.
    fn note_fault_of_path(&mut self, suspect: &Suspect) {
        self.has_new_fault = true;
        let mut rivals = self.pending.iter().map(|it| &it.state).chain(&self.finished);
        if !self.has_strays && rivals.all(|rival| rival.has_faulted) {
            let code = suspect.fault.problem.code();
            let certainty =
                if self.exits.is_empty() { Certainty::Certain } else { Certainty::UnlessLeft };
            let is_alike = |it: &&mut Suspect| {
                it.certainty == Certainty::Conditional && it.fault.problem.code() == code
            };
            self.suspects
                .iter_mut()
                .find(is_alike)
                .into_iter()
                .for_each(|it| it.certainty = certainty);
        }
    }

    /// How certain the place at hand is.
    fn certainty(&self) -> Certainty {
        let is_round = matches!(self.kind, PassKind::Round | PassKind::Trial);
        let is_alone = self.pending.is_empty() && self.finished.is_empty() && !self.has_strays;
        match (is_alone, self.exits.is_empty()) {
            (true, true) => Certainty::Certain,
            (true, false) => Certainty::UnlessLeft,
            // A test that no round changes lets through either all rounds or none.
            (false, _) if is_round && !self.has_varied => Certainty::UnlessLeft,
            (false, _) => Certainty::Conditional,
        }
    }
}

impl Machine<'_> {
    #[inline]
    pub(super) fn pass(&mut self) -> &mut Pass {
        self.passes.last_mut().expect("a pass is under way")
    }

    /// Notes that the instruction at hand has `problem` in every run that the state describes.
    pub(super) fn raise(&mut self, problem: Problem) {
        let site = |frame: &super::Frame<'_>| Site {
            func: frame.id,
            inst: frame.inst,
            span: frame.func.span(frame.inst),
        };
        let fault = Fault::new(problem, self.frames.iter().map(site).collect());
        self.lift(Suspect { fault, anchor: self.frames[0].block, certainty: Certainty::Certain });
    }

    /// Hands a suspect from something that ran at the place at hand to the pass under way.
    pub(super) fn lift(&mut self, mut suspect: Suspect) {
        let pass = self.pass();
        let is_unavoidable = suspect.certainty == Certainty::Certain;
        suspect.certainty = suspect.certainty.min(pass.certainty());
        if is_unavoidable && suspect.certainty == Certainty::Conditional {
            pass.note_fault_of_path(&suspect);
        }
        pass.suspects.push(suspect);
    }

    /// Whether the pass under way repeats what another has covered.
    pub(super) fn is_speculating(&self) -> bool {
        self.passes.iter().any(|it| matches!(it.kind, PassKind::Trial | PassKind::Probe { .. }))
    }
}
