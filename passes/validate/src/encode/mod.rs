//! Runs a version of a function symbolically, on all paths at once.
//!
//! The earlier version goes first. That it has no fault becomes facts for the solver, and what it
//! computes becomes landmarks. The later version is then aligned with those landmarks as it goes,
//! and each of its faults is shown to be impossible.

mod access;
mod align;
mod effects;
mod layout;
mod loops;
mod refine;
mod values;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, Op, Type, Value};
use minicopt_core::stack;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::align::Landmarks;
use self::layout::Instance;
pub(crate) use self::layout::{Layout, inlined_callees};
use self::loops::{Induction, LoopKey};
pub(crate) use self::refine::refines;
use crate::Doubt;
use crate::solver::{Effort, Solver};
use crate::term::{FALSE, TRUE, Term, Terms, Word};
use crate::versions::Subject;

type Result<T> = std::result::Result<T, Doubt>;
type Words = SmallVec<[Word; 4]>;

/// The cell for all effects so far.
const EFFECTS: usize = 0;
/// The cell for what decides which addresses are valid: the effects up to the last unknown call.
const EPOCH: usize = 1;
/// The cell for all memory but private slots. Each slot has two more: its bytes, and if it is live.
const SHARED: usize = 2;

/// Where a run is, and all that it holds apart from values.
#[derive(Clone)]
struct State {
    /// The path condition.
    reach: Term,
    cells: Vec<Term>,
}

/// A state on its way into a block or out of a function.
#[derive(Clone)]
struct Arrival {
    state: State,
    args: Words,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Earlier,
    /// The later version, only to find out what varies in its loops.
    Draft,
    Later,
}

/// What one run through a version has found.
#[derive(Default)]
struct Run {
    /// For each way in which the program may stop: when it does, and after which effects.
    stops: Vec<(Term, Term)>,
    result: Option<Arrival>,
    /// When a call of an undefined function happens, and its result.
    answers: Vec<(Term, Term)>,
    /// See [`Terms::leaks_unassigned`].
    leaks_unassigned: bool,
    /// Whether runs with many iterations were left out.
    is_bounded: bool,
    freezes: usize,
    /// How often each pair of loops has been met, and the innermost that is being run.
    visits: FxHashMap<usize, usize>,
    enclosing: Option<LoopKey>,
}

/// The values and waiting edges of one call.
struct Frame<'a> {
    instance: &'a Instance<'a>,
    is_top: bool,
    values: Vec<Option<Word>>,
    arrivals: Vec<Vec<Arrival>>,
    returns: Vec<Arrival>,
    /// The blocks of which a branch has been decided by a constant, and the targets not taken.
    untaken: Vec<(Block, Block)>,
}

struct Encoder<'a> {
    subject: &'a Subject<'a>,
    layout: &'a Layout<'a>,
    terms: Terms,
    solver: &'a mut Solver,
    /// The steps that the solver had at the start.
    budget: u64,
    /// The address of each symbol, and of each slot of the layout.
    symbols: FxHashMap<&'a str, Term>,
    slots: Vec<Term>,
    landmarks: Landmarks<'a>,
    induction: Induction<'a>,
    role: Role,
    run: Run,
    state: State,
}

impl<'a> Encoder<'a> {
    fn instances(&self) -> &'a [Instance<'a>] {
        &self.layout.instances[usize::from(self.role != Role::Earlier)]
    }

    /// Runs the instance at `index` from the present state, and gives the state in which it returns.
    fn function(&mut self, index: usize, args: Words) -> Result<Option<Arrival>> {
        let instance = &self.instances()[index];
        let mut frame = Frame {
            instance,
            is_top: index == 0,
            values: vec![None; instance.func.value_count()],
            arrivals: vec![Vec::new(); instance.func.block_count()],
            returns: Vec::new(),
            untaken: Vec::new(),
        };
        instance.slots.iter().for_each(|&slot| self.set_live(slot, true));
        frame.arrivals[0].push(Arrival { state: self.state.clone(), args });
        self.region(&mut frame, instance.loops.order())?;
        Ok(self.merge(frame.returns))
    }

    /// Runs `blocks`, among which each loop lies whole.
    fn region(&mut self, frame: &mut Frame<'a>, mut blocks: &[Block]) -> Result<()> {
        let loops = &frame.instance.loops;
        while let Some(&block) = blocks.first() {
            if let Some(id) = loops.headed_by(block) {
                stack::grow(|| self.run_loop(frame, id))?;
                blocks = &blocks[loops.blocks(id).len()..];
                continue;
            }
            let is_join = frame.arrivals[block.index()].len() > 1;
            if let Some(mut arrival) = self.arrive(frame, block) {
                self.align_block(frame, block, &mut arrival, is_join);
                self.enter(frame, block, arrival);
                self.block(frame, block)?;
            }
            blocks = &blocks[1..];
        }
        Ok(())
    }

    fn arrive(&mut self, frame: &mut Frame<'a>, block: Block) -> Option<Arrival> {
        self.merge(std::mem::take(&mut frame.arrivals[block.index()]))
    }

    /// One arrival for several, which exclude each other.
    fn merge(&mut self, mut arrivals: Vec<Arrival>) -> Option<Arrival> {
        // The order of blocks must not matter.
        arrivals.sort_by_key(|arrival| arrival.state.reach);
        let mut all = arrivals.pop()?;
        for Arrival { state: State { reach, cells }, args } in arrivals.into_iter().rev() {
            for (merged, cell) in all.state.cells.iter_mut().zip(cells) {
                *merged = self.terms.ite(reach, cell, *merged);
            }
            for (merged, arg) in all.args.iter_mut().zip(args) {
                *merged = self.terms.choose(reach, arg, *merged);
            }
            all.state.reach = self.terms.or(reach, all.state.reach);
        }
        Some(all)
    }

    fn enter(&mut self, frame: &mut Frame<'a>, block: Block, Arrival { state, args }: Arrival) {
        self.state = state;
        for (&param, word) in frame.instance.func.params(block).iter().zip(args) {
            frame.values[param.index()] = Some(self.align_value(frame, param, word, &[]));
        }
    }

    fn block(&mut self, frame: &mut Frame<'a>, block: Block) -> Result<()> {
        let func = frame.instance.func;
        for &inst in func.insts(block) {
            self.terms.work += 1;
            if self.terms.is_exhausted() {
                return Err(Doubt::OutOfBudget);
            } else if self.state.reach == FALSE {
                break;
            }
            let mut operands = SmallVec::<[Value; 4]>::new();
            func.for_each_operand(inst, |operand| operands.push(operand));
            let args: Words = operands.into_iter().map(|it| self.word(frame, it)).collect();
            frame.values[inst.index()] = match func.op(inst) {
                op if op.is_pure() => Some(self.pure(frame, inst, args)?),
                op if op.is_terminator() => self.leave(frame, block, op, args).map(|()| None)?,
                _ => self.effect(frame, inst, args)?,
            };
        }
        Ok(())
    }

    fn word(&mut self, frame: &Frame<'a>, value: Value) -> Word {
        let Instance { func, decls, slots, .. } = frame.instance;
        let (value, width) = (func.resolve(value), func.ty(value).bits());
        match func.op(value) {
            Op::SlotAddr(slot) => self.terms.assigned(self.slots[slots[slot.index()]]),
            op if op.is_floating() => self.floating(decls, op, width),
            // Only a path that cannot be taken skips a definition.
            _ => frame.values[value.index()].unwrap_or_else(|| self.terms.unassigned(width)),
        }
    }

    fn leave(
        &mut self,
        frame: &mut Frame<'a>,
        block: Block,
        op: Op,
        mut args: Words,
    ) -> Result<()> {
        let func = frame.instance.func;
        self.align_terminator(frame, block, &mut args);
        match op {
            Op::Jump => self.take_edge(frame, block, 0, TRUE),
            Op::Branch(_) => {
                let cond = self.assigned(args[0])?;
                let opposite = self.terms.not(cond);
                self.take_edge(frame, block, 0, cond);
                self.take_edge(frame, block, 1, opposite);
            }
            Op::Switch { cases, .. } => {
                let (value, mut is_other) = (self.assigned(args[0])?, TRUE);
                for (index, &case) in func.cases(cases).iter().enumerate() {
                    let case = self.terms.constant(self.terms.width(value), case);
                    let is_case = self.terms.eq(value, case);
                    self.take_edge(frame, block, index + 1, is_case);
                    is_other = self.terms.and_not(is_other, is_case);
                }
                self.take_edge(frame, block, 0, is_other);
            }
            Op::Unreachable => self.fault(TRUE, &[])?,
            _ => frame.returns.push(Arrival { state: self.state.clone(), args }),
        }
        if op == Op::FallOff && frame.instance.result != Type::Void {
            let result = self.terms.unassigned(frame.instance.result.bits());
            frame.returns.last_mut().expect("it was just pushed").args.push(result);
        }
        Ok(())
    }

    fn take_edge(&mut self, frame: &mut Frame<'a>, block: Block, index: usize, cond: Term) {
        let edge = &frame.instance.func.edges(block)[index];
        let reach = self.terms.and(self.state.reach, cond);
        if reach == FALSE {
            return frame.untaken.push((block, edge.target));
        }
        self.terms.work += self.state.cells.len() as u64 / 8;
        let args = edge.args.iter().map(|&arg| self.word(frame, arg)).collect();
        let state = State { reach, cells: self.state.cells.clone() };
        frame.arrivals[edge.target.index()].push(Arrival { state, args });
    }

    /// The run has a fault here if `fault` holds. The `subjects` are the terms that this is about.
    fn fault(&mut self, fault: Term, subjects: &[Term]) -> Result<()> {
        match self.role {
            _ if fault == FALSE => {}
            Role::Earlier => {
                self.solver.exclude(&mut self.terms, self.state.reach, fault, subjects)
            }
            Role::Draft => {}
            Role::Later => {
                let claim = self.terms.not(fault);
                self.require(self.state.reach, claim, subjects, "that it adds no fault")?;
            }
        }
        Ok(())
    }

    /// The bits of `word`. It is a fault if one is unassigned.
    fn assigned(&mut self, word: Word) -> Result<Term> {
        let fault = self.terms.is_nonzero(word.unassigned);
        self.fault(fault, &[word.unassigned]).map(|()| word.bits)
    }

    /// Proves `claim` where `context` holds, or gives up with `what` it says.
    fn require(
        &mut self,
        context: Term,
        claim: Term,
        subjects: &[Term],
        what: &'static str,
    ) -> Result<()> {
        match self.solver.proves(
            &mut self.terms,
            context,
            claim,
            subjects,
            Effort::Full,
            self.budget / 2,
        ) {
            true => Ok(()),
            false if self.solver.steps_left == 0 => Err(Doubt::OutOfBudget),
            false => Err(Doubt::Unproved(what)),
        }
    }
}
