//! Keeps the checker's verdicts, and decides which are reported.
//!
//! A fault takes the tags off its state. A tag is *doomed* if no state carries it to an end: then
//! every run that takes its edge, or starts its iteration, has a fault. Either the program faults,
//! or its author wrote a branch that no run takes. Two branches that might exclude each other are
//! never combined, since the paths that take only one of them carry its tag to the end.

use std::mem::discriminant;

use bitvec::vec::BitVec;
use cranelift_entity::EntityRef;
use minicopt_core::ir::origins::ConditionKind;
use minicopt_core::ir::{Block, DomTree, EdgeRef, FuncId, Op, Value};
use minicopt_core::source::Span;

use super::{Executor, Label};
use crate::framework::Budget;
use crate::logic::{Constraint, Feasibility, Formula, Guard, PathNode};
use crate::symbolic::checker::{Iteration, IterationKind};
use crate::symbolic::meaning::meaning;
use crate::symbolic::state::{State, Tag, Tags};
use crate::symbolic::symbols::{Origin, Storage};
use crate::symbolic::{Cause, Checker, Event, Execution, Path, Report, SVal, Step, Use, Verdict};

/// How many latent faults a summary has: in all, and of one kind for one object.
const MAX_LATENT: usize = 24;
const MAX_LATENT_ALIKE: usize = 5;
/// How many tests may lie before a latent fault, and how many calls.
pub(in crate::symbolic) const MAX_GUARDS: usize = 6;
const MAX_CALLS: usize = 5;
/// How many dominators lie between an edge and the branch that chose it.
const MAX_CLIMB: usize = 32;
/// The decision procedure's steps for one function, for each of its faults, and at most for one.
const FIRST_SOLVER_STEPS: u64 = 400_000;
const SOLVER_STEPS_PER_FAULT: u64 = 3000;
const SOLVER_STEPS_PER_PATH: u64 = 40_000;

/// Which of the runs that have a tag come to a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fate {
    Avoidable,
    /// All that do not leave their loop first.
    UnlessLeft,
    Certain,
}

/// A fault that every run of one state has.
pub(super) struct Fault<P> {
    problem: P,
    /// None if any path to it will do.
    pub cause: Option<Cause>,
    pub inst: Value,
    calls: Vec<(FuncId, Span)>,
    pub node: PathNode,
    pub tags: Tags,
    /// The index of its instruction, or of the loop that cannot be run without it.
    pub anchor: usize,
    pub iteration: Option<Iteration>,
    pub reads_one_byte: bool,
}

/// An event whose verdict is the caller's.
#[derive(Clone, Debug)]
pub(in crate::symbolic) struct Deferred {
    pub event: Event,
    /// Each function on the way, with its call of the next or its event.
    pub calls: Vec<(FuncId, Span)>,
    pub iteration: Option<Iteration>,
    pub node: PathNode,
    pub provisos: Vec<Constraint>,
}

/// How an event of a callee comes to be heard at the call.
#[derive(Clone, Copy)]
pub(super) struct Replay<'a> {
    pub calls: &'a [(FuncId, Span)],
    pub iteration: Option<Iteration>,
    pub provisos: &'a [Constraint],
    /// Whether all paths of the state come to it.
    pub is_certain: bool,
    /// Whether all do on which its loop runs, which is taken as given for a wrong bound.
    pub is_certain_if_run: bool,
}

pub(in crate::symbolic) struct Ledger<P> {
    pub(super) faults: Vec<Fault<P>>,
    pub deferred: Vec<Deferred>,
    /// The anchors that some state has passed without a fault.
    passed: BitVec,
    /// By tag.
    fates: Vec<Fate>,
    /// How many verdicts of doubt a closer look at some loop could settle.
    pub(super) doubts: usize,
}

impl<P> Ledger<P> {
    pub(super) fn new(anchors: usize, edges: usize) -> Ledger<P> {
        let (passed, fates) = (BitVec::repeat(false, anchors), vec![Fate::Certain; edges]);
        Ledger { faults: Vec::new(), deferred: Vec::new(), passed, fates, doubts: 0 }
    }

    #[inline]
    pub(super) fn count(&self) -> usize {
        self.faults.len()
    }

    /// Notes that a state has run `anchor`, before which there were so many `faults`.
    #[inline]
    pub(super) fn note_visit(&mut self, anchor: usize, faults: usize) {
        if self.faults.len() == faults {
            self.passed.set(anchor, true);
        }
    }

    pub(super) fn new_tag(&mut self) -> u32 {
        self.fates.push(Fate::Certain);
        self.fates.len() as u32 - 1
    }

    #[inline]
    pub(super) fn fate(&self, tag: u32) -> Fate {
        self.fates[tag as usize]
    }

    pub(super) fn spare(&mut self, tag: u32, fate: Fate) {
        self.fates[tag as usize] = self.fate(tag).min(fate);
    }

    /// Takes the tags that `picks` off `state`, whose paths have carried them to an end.
    pub(super) fn release(&mut self, state: &mut State, fate: Fate, picks: impl Fn(&Tag) -> bool) {
        state.faulted_tags.retain(|tag| !picks(tag));
        state.tags.retain(|tag| {
            if picks(tag) {
                self.spare(tag.id, fate);
            }
            !picks(tag)
        });
    }
}

impl<C: Checker> Executor<'_, C> {
    /// Tells the checker of `event`, and says whether it may be fine.
    #[inline]
    pub(super) fn emit(&mut self, state: &mut State, event: Event) -> bool {
        self.hear(state, event, None)
    }

    pub(super) fn hear(
        &mut self,
        state: &mut State,
        event: Event,
        replay: Option<Replay<'_>>,
    ) -> bool {
        self.indexings += usize::from(match event {
            Event::Access { pointer, size, .. } => {
                self.symbols.object(pointer.base).size.is_some_and(|it| it != size.term)
            }
            _ => matches!(event, Event::Subscript { .. } | Event::Division { .. }),
        });
        let is_indirect = replay.is_some() || self.passes.iter().any(|pass| pass.is_trial);
        let (decls, inst, symbols) = (self.cx.decls, self.inst, &mut self.symbols);
        let mut path = Path { decls, func: self.cx.id, inst, is_indirect, symbols, state };
        let (cause, problem) = match self.checker.judge(&event, &mut path) {
            Verdict::Possible(problem) => (None, problem),
            Verdict::Inevitable(cause, problem)
                if replay.is_none_or(|it| {
                    it.is_certain || it.is_certain_if_run && cause == Cause::Bound
                }) =>
            {
                (Some(cause), problem)
            }
            Verdict::Doubt => {
                self.ledger.doubts += usize::from(self.is_worth_a_trial(&event));
                self.defer(state, event, replay);
                return true;
            }
            _ => return true,
        };
        if cause.is_some() {
            state.faulted_tags.append(&mut state.tags);
        }
        self.ledger.faults.push(Fault {
            problem,
            cause,
            inst,
            calls: replay.map_or(Vec::new(), |it| it.calls.to_vec()),
            node: state.node,
            tags: if cause.is_some() { state.faulted_tags.clone() } else { Tags::new() },
            anchor: inst.index(),
            iteration: replay.and_then(|it| it.iteration),
            reads_one_byte: matches!(event, Event::Access { size, how: Use::Read, .. } if size == 1.into()),
        });
        false
    }

    /// Whether the last iteration of a loop could settle the doubt about `event`, or pass it on.
    fn is_worth_a_trial(&self, event: &Event) -> bool {
        match *event {
            Event::Access { pointer, size, .. } => {
                let is_of_caller = self.plan.is_helper && self.returned.is_some();
                (pointer.term.factor != 0 || size.term.factor != 0)
                    && (is_of_caller || self.symbols.object(pointer.base).size.is_some())
            }
            Event::Read { pointer, .. } => pointer.term.factor != 0,
            Event::Subscript { .. } | Event::Division { .. } => true,
            _ => false,
        }
    }

    /// Whether a caller can tell if `guard` is passed.
    pub(in crate::symbolic) fn is_for_caller(&self, guard: &Guard<Label>) -> bool {
        guard.constraint.is_some_and(|it| self.symbols.is_input(it.term.into()))
    }

    /// Whether the summary has room for an event at `node`, and a caller could tell that it happens.
    pub(super) fn may_defer(&self, node: PathNode) -> bool {
        // The latest test may be any, since its other side may have the same event.
        let mut guards = self.paths.guards(node).enumerate().skip(1);
        self.returned.is_some()
            && self.ledger.deferred.len() < MAX_LATENT
            && guards.all(|(count, it)| count < MAX_GUARDS && self.is_for_caller(&it))
    }

    /// Whether `pointer` leads into a local, at an offset that the caller decides.
    fn is_own_array(&self, pointer: SVal) -> bool {
        let object = self.symbols.object(pointer.base);
        object.storage == Storage::Stack
            && object.size.is_some_and(|size| size.factor == 0)
            && self.symbols.is_input(pointer.term.into())
    }

    /// Keeps `event` for the summary, if a caller could tell that it happens, and on what.
    fn defer(&mut self, state: &State, mut event: Event, replay: Option<Replay<'_>>) {
        let node = state.node;
        let inner = replay.map_or(&[][..], |it| it.calls);
        let is_read = matches!(event, Event::Read { .. });
        if !self.may_defer(node)
            || inner.len() >= MAX_CALLS
            || !event
                .operands()
                .all(|it| self.symbols.is_input(*it) || !is_read && self.is_own_array(*it))
        {
            return;
        }
        let mut alike = 0;
        for old in self.ledger.deferred.iter().filter(|old| is_same_kind(&old.event, &event)) {
            let guard = self.paths.guards(old.node).next().map(|guard| guard.node);
            let is_passed =
                || guard.is_none_or(|it| self.paths.guards(node).any(|own| own.node == it));
            alike += 1;
            if alike >= MAX_LATENT_ALIKE || subsumes(&old.event, &event) && is_passed() {
                return;
            }
        }
        let calls =
            [(self.cx.id, self.func.span(self.inst))].iter().chain(inner).copied().collect();
        let iteration = replay.and_then(|it| it.iteration);
        let provisos = state
            .provisos
            .iter()
            .chain(replay.map_or(&[][..], |it| it.provisos))
            .copied()
            .collect();
        self.ledger.deferred.push(Deferred { event, calls, iteration, node, provisos });
    }

    /// Asks `logic` whether a run can take a path of `node`. If `presumes`, it may not be one that
    /// needs memory to change behind the function's back.
    pub(in crate::symbolic) fn feasibility(
        &mut self,
        node: PathNode,
        presumes: bool,
        budget: &mut Budget,
    ) -> Feasibility<Label> {
        let (mut terms, paths) =
            (std::mem::replace(&mut self.symbols.terms, crate::logic::Terms::new()), &self.paths);
        let answer = budget.lend(SOLVER_STEPS_PER_PATH, |budget| {
            paths.check(&mut terms, node, budget, |terms, symbol| {
                let presumed =
                    self.symbols.presumed(symbol).filter(|_| presumes).map(Origin::Presumed);
                let own = Some(self.symbols.origin(symbol))
                    .filter(|it| !matches!(it, Origin::Presumed(_)));
                own.into_iter().chain(presumed).fold(Formula::TRUE, |all, origin| {
                    let formula = meaning(terms, symbol, origin).unwrap_or(Formula::TRUE);
                    terms.and(all, formula)
                })
            })
        });
        self.symbols.terms = terms;
        answer
    }

    pub(in crate::symbolic) fn solver_budget(&self) -> Budget {
        Budget::new(FIRST_SOLVER_STEPS + SOLVER_STEPS_PER_FAULT * self.ledger.count() as u64)
    }

    /// The faults that are to be reported, one of each sort for an instruction.
    pub(super) fn conclude(mut self) -> Execution<C::Problem> {
        let (mut execution, mut budget) =
            (Execution::<C::Problem>::default(), self.solver_budget());
        // Where the reports of the instruction at hand start.
        let mut first = 0;
        let mut faults = std::mem::take(&mut self.ledger.faults);
        faults.sort_by_key(|fault| (fault.inst, self.ledger.passed[fault.anchor]));
        for Fault { problem, cause, inst, calls, node, tags, anchor, iteration, .. } in faults {
            let is_certain = !self.ledger.passed[anchor] || !self.ledger.passed[inst.index()];
            let branch = cause.filter(|_| !is_certain).and_then(|it| self.doomed_branch(&tags, it));
            first += execution.reports[first..].iter().take_while(|it| it.inst != inst).count();
            let is_repeat =
                execution.reports[first..].iter().any(|it| C::is_same(&it.problem, &problem));
            if is_repeat || cause.is_some() && !is_certain && branch.is_none() {
                continue;
            }
            let is_in_all = !self.ledger.passed[inst.index()] && calls.is_empty();
            let iteration =
                iteration.filter(|it| !is_in_all || it.kind != IterationKind::Numbered(1));
            let mut report =
                Report { problem, inst, calls, is_certain, path: Vec::new(), iteration, branch };
            let answer = match budget.is_spent() {
                true => Feasibility::Unknown,
                false => self.feasibility(node, cause.is_none(), &mut budget),
            };
            match answer {
                Feasibility::Infeasible => continue,
                Feasibility::Unknown if cause.is_none() => {
                    execution.undecided.push(report);
                    continue;
                }
                Feasibility::Unknown => {}
                Feasibility::Feasible(labels) => {
                    report.path = labels.into_iter().filter_map(|it| self.step(it)).collect();
                }
            }
            execution.reports.push(report);
        }
        execution
    }

    fn step(&self, label: Label) -> Option<Step> {
        match label {
            Label::Edge(edge) => Some(Step::Edge(edge)),
            Label::Case(call, callee, index) => {
                Some(Step::Call(call, self.summaries.get(callee)?.cases[index].decisions.clone()))
            }
            Label::Implicit => None,
        }
    }

    /// The branch that leads to a doomed one of `tags`, if its author meant runs to take it.
    fn doomed_branch(&self, tags: &Tags, cause: Cause) -> Option<EdgeRef> {
        let doomed = tags.iter().filter(|tag| self.ledger.fate(tag.id) == Fate::Certain);
        doomed.filter_map(|tag| tag.edge).find_map(|edge| {
            self.choice_of(edge).filter(|&it| self.is_meant(it, edge.get(self.func).target, cause))
        })
    }

    /// The edge of the last test that all paths to `edge` have passed in the same way.
    fn choice_of(&self, edge: EdgeRef) -> Option<EdgeRef> {
        let (func, cfg, dom) = (self.func, self.cfg, self.cx.get::<DomTree>(self.func));
        let dominators = std::iter::successors(Some(edge.from), |&block| dom.idom(block));
        let fork = dom.idom(edge.get(func).target);
        let inside = dominators.take(MAX_CLIMB).take_while(|&block| Some(block) != fork);
        let is_test = |edge: &EdgeRef| func.edges(edge.from).len() > 1;
        let entries =
            inside.filter(|&block| cfg.preds(block).iter().all(is_test)).filter_map(|block| {
                cfg.preds(block)
                    .iter()
                    .copied()
                    .find(|it| cfg.position(it.from) < cfg.position(block))
            });
        std::iter::once(edge).chain(entries).find(is_test)
    }

    /// Whether a macro has written the test that ends `block`, or the `?:` or statement around it.
    fn is_macro_test(&self, block: Block) -> bool {
        let func = self.func;
        let is_in_macro =
            |span: Span| span.before().is_from_macro() && span.after().is_from_macro();
        let statement = func.origins().and_then(|origins| {
            let condition = origins.test(block)?.condition;
            let first = origins.tests.iter().find(|test| test.condition == condition)?.block;
            origins.statements.iter().rfind(|statement| statement.at.block == first)
        });
        // The jump that ends an arm of a `?:` has the span of the whole.
        let condition = func.origins().and_then(|origins| origins.condition(block));
        let is_choice = condition.is_some_and(|it| it.kind == ConditionKind::Choice);
        let arms = func.successors(block).filter(|_| is_choice);
        let ends = arms.map(|arm| func.terminator(arm)).filter(|&end| func.op(end) == Op::Jump);
        ends.chain([func.terminator(block)]).any(|it| is_in_macro(func.span(it)))
            || statement.is_some_and(|it| it.span.before().is_from_macro())
    }

    /// Whether the test that `choice` leaves shows that its author expects runs to go that way.
    fn is_meant(&self, choice: EdgeRef, merge: Block, cause: Cause) -> bool {
        let func = self.func;
        let is_implicit = choice.get(func).target == merge;
        let condition = func.origins().and_then(|origins| origins.condition(choice.from));
        match (func.op(func.terminator(choice.from)), condition.map(|it| it.kind)) {
            // A macro tests for the sake of all its uses.
            _ if self.is_macro_test(choice.from) => false,
            (Op::Switch { .. }, _) => !(choice.index == 0 && is_implicit),
            _ if cause == Cause::Lifetime => true,
            // A search that must succeed still guards against the end of its list.
            (_, Some(ConditionKind::Loop | ConditionKind::InAssertion)) => false,
            // A chain of `else if` may cover all the cases that occur.
            _ if is_implicit && cause != Cause::Tested => {
                self.cx.get::<DomTree>(func).idom(self.last_merge(merge)) == Some(choice.from)
            }
            _ => true,
        }
    }

    /// The last of the merges from `first` on that have nothing between them.
    fn last_merge(&self, first: Block) -> Block {
        let (func, cfg) = (self.func, self.cfg);
        let next = |&block: &Block| {
            let is_empty = func.op(func.insts(block)[0]) == Op::Jump;
            let next = func.successors(block).next().filter(|_| is_empty)?;
            let is_forward = |it: &EdgeRef| cfg.position(it.from) < cfg.position(next);
            (cfg.preds(next).len() > 1 && cfg.preds(next).iter().all(is_forward)).then_some(next)
        };
        std::iter::successors(Some(first), next).take(MAX_CLIMB).last().unwrap_or(first)
    }
}

/// Whether the two are the same kind of event, about the same object if they are about one.
fn is_same_kind(a: &Event, b: &Event) -> bool {
    let object = |event: &Event| match *event {
        Event::Access { pointer, .. } | Event::Read { pointer, .. } => pointer.object(),
        _ => None,
    };
    discriminant(a) == discriminant(b) && object(a) == object(b)
}

/// Whether `new` can have no fault that `old` has not.
fn subsumes(old: &Event, new: &Event) -> bool {
    let end =
        |pointer: SVal, size: SVal| pointer.term.shifted(size.as_constant().filter(|&it| it > 0)?);
    match (old, new) {
        (
            &Event::Access { pointer: a, size: m, how },
            &Event::Access { pointer: b, size: n, how: Use::Read | Use::Write },
        ) => {
            let spare = end(a, m).zip(end(b, n)).and_then(|(old, new)| old.distance_from(new));
            matches!(how, Use::Read | Use::Write)
                && b.term.offset >= 0
                && spare.is_some_and(|it| it >= 0)
        }
        _ => old == new,
    }
}
