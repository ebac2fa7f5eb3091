//! Builds a model by running through a function's blocks once, in weak topological order.

use std::rc::Rc;

use minicopt_core::ir::{Block, EdgeRef, FuncId, Function, Op, Overflow, Predicate, Type, Value};
use minicopt_core::stack;
use rustc_hash::FxHashMap;

use super::calls::Procedures;
use super::globals::VariableSet;
use super::paths::{Path, Paths};
use super::program::FunctionInfo;
use super::values::{Kind, Term};
use super::{Event, Expansion, Model, Program, Step};
use crate::analysis::Loop;
use crate::analysis::prover::Claim;
use crate::logic::{Formula, Linear, Symbol, Terms};

/// No model is built that takes more steps than this.
const MAX_SIZE: usize = 400_000;

/// The model of the runs that start in `root`, at the start of the program if `is_start` and else
/// with any globals. None if it would be too large.
pub(in crate::analysis::prover) fn build<'a>(
    program: &'a Program<'a>,
    root: FuncId,
    is_start: bool,
    expansion: &Expansion,
) -> Option<(Model, Terms)> {
    let near = program.goals.iter().map(|goal| goal.func).take_while(|_| program.is_whole_program);
    let mut builder = Builder {
        program,
        followed: program.globals.followed(program.graph, root, near),
        expansion: expansion.clone(),
        terms: Terms::new(),
        model: Model::default(),
        paths: Paths::new(),
        place: Place { path: Paths::EMPTY, globals: Rc::default() },
        procedures: Procedures::default(),
        work: 0,
    };
    builder.model_root(root, is_start)?;
    Some((builder.model, builder.terms))
}

/// When control gets somewhere, and what the globals then hold.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub path: Path,
    pub globals: Rc<Vec<Term>>,
}

/// One way into a block, or out of a function.
#[derive(Debug)]
pub(super) struct Incoming {
    pub place: Place,
    pub arguments: Vec<Term>,
    /// How many edges the frame had taken before.
    pub time: usize,
}

/// One copy of a function.
pub(super) struct Frame<'a> {
    pub info: Rc<FunctionInfo<'a>>,
    pub values: FxHashMap<Value, Term>,
    pub incoming_edges: FxHashMap<Block, Vec<Incoming>>,
    pub returns: Vec<Incoming>,
    /// The edges taken so far, by target and path.
    pub taken: Vec<(Block, Path)>,
    /// Whether the goals count in this copy.
    pub has_goals: bool,
}

impl Frame<'_> {
    pub fn kind(&self, value: Value) -> Kind {
        Kind::new(self.info.ty(value), self.info.is_unsigned(value))
    }

    pub fn kinds(&self, block: Block) -> Vec<Kind> {
        self.info.params(block).map(|param| self.kind(param)).collect()
    }

    /// The edges out of the loop `id` that were taken from `time` on.
    pub fn exits(&self, id: Loop, time: usize) -> impl Iterator<Item = (Block, Path)> {
        self.taken[time..].iter().copied().filter(move |it| !self.info.loops.contains(id, it.0))
    }
}

pub(super) struct Builder<'a> {
    pub program: &'a Program<'a>,
    /// The variable that each of the model's globals is, in ascending order.
    pub followed: Vec<usize>,
    pub expansion: Expansion,
    pub terms: Terms,
    pub model: Model,
    pub paths: Paths,
    pub place: Place,
    pub procedures: Procedures,
    /// The steps that have left nothing in the model.
    pub work: usize,
}

impl<'a> Builder<'a> {
    pub fn guard(&self) -> Formula {
        self.paths.guard(self.place.path)
    }

    pub fn size(&self) -> usize {
        self.terms.size() + self.model.steps.len() + (self.paths.work + self.work) / 4
    }

    /// Goes on only with the runs in which `condition` holds here.
    pub fn assume(&mut self, condition: Formula) {
        let fact = self.terms.implies(self.guard(), condition);
        if fact != Formula::TRUE {
            self.model.steps.push(Step::Assume(fact));
        }
        if condition == Formula::FALSE {
            self.place.path = self.paths.extend(&mut self.terms, self.place.path, condition);
        }
    }

    /// Goes on under `earlier`, given that each run that had that path and goes on is here.
    pub fn resume(&mut self, earlier: Path) {
        let here = self.guard();
        self.place.path = earlier;
        self.assume(here);
    }

    /// The number in this model of the global whose address `addr` is.
    pub fn global_at(&self, func: &Function, addr: Value) -> Option<usize> {
        self.followed.binary_search(&self.program.globals.at(func, addr)?).ok()
    }

    /// The numbers in this model of the globals in `set`.
    fn globals_in(&self, set: &VariableSet) -> Vec<usize> {
        let count = if set.is_empty() { 0 } else { self.followed.len() };
        (0..count).filter(|&number| set.contains(self.followed[number])).collect()
    }

    pub fn global_kind(&self, number: usize) -> Kind {
        let variable = self.program.globals.variables[self.followed[number]];
        Kind::new(variable.ty, variable.is_unsigned)
    }

    pub fn set_global(&mut self, number: usize, term: Term) {
        let is_shared = Rc::strong_count(&self.place.globals) > 1;
        self.work += if is_shared { self.place.globals.len() / 8 } else { 0 };
        Rc::make_mut(&mut self.place.globals)[number] = term;
    }

    /// Moves to where `incoming_edges` meet, and gives the arguments there.
    pub fn merge(
        &mut self,
        mut incoming_edges: Vec<Incoming>,
        kinds: &[Kind],
    ) -> Option<Vec<Term>> {
        let paths: Vec<_> = incoming_edges.iter().map(|it| it.place.path).collect();
        let Incoming { place, mut arguments, .. } = incoming_edges.pop()?;
        let (path, conditions) = self.paths.join(&mut self.terms, &paths);
        self.place = Place { path, ..place };
        for (other, &condition) in incoming_edges.iter().zip(&conditions).rev() {
            self.work += kinds.len() + other.place.globals.len() / 8;
            for ((argument, then), &kind) in arguments.iter_mut().zip(&other.arguments).zip(kinds) {
                *argument = self.select(condition, [then, argument], kind);
            }
            let globals = self.place.globals.clone();
            for (number, (then, otherwise)) in other.place.globals.iter().zip(&*globals).enumerate()
            {
                if then != otherwise {
                    let term = self.select(condition, [then, otherwise], self.global_kind(number));
                    self.set_global(number, term);
                }
            }
        }
        Some(arguments)
    }

    /// Models `blocks`, which are those of the loop `within` or of the whole function.
    pub fn blocks(&mut self, frame: &mut Frame<'a>, within: Option<Loop>) -> Option<()> {
        let loops = frame.info.loops.clone();
        let mut blocks = within.map_or(loops.order(), |id| loops.blocks(id));
        while let Some(&block) = blocks.first() {
            self.work += 1;
            match loops.headed_by(block).filter(|&id| Some(id) != within) {
                _ if self.size() > MAX_SIZE => return None,
                Some(id) => {
                    stack::grow(|| self.model_loop(frame, id))?;
                    blocks = &blocks[loops.blocks(id).len()..];
                }
                None => {
                    self.block(frame, block)?;
                    blocks = &blocks[1..];
                }
            }
        }
        Some(())
    }

    /// The numbers of `terms`, and then those of the globals in `set`.
    pub fn pack(&mut self, terms: &[Term], kinds: &[Kind], set: &VariableSet) -> Vec<Linear> {
        let mut values: Vec<_> =
            terms.iter().zip(kinds).map(|(it, &kind)| self.number(it, kind)).collect();
        let globals = self.place.globals.clone();
        values.extend(
            self.globals_in(set)
                .into_iter()
                .map(|it| self.number(&globals[it], self.global_kind(it))),
        );
        values
    }

    /// New symbols for values of `kinds` and for the globals in `set`, in the order of `pack`.
    pub fn symbols(&mut self, kinds: &[Kind], set: &VariableSet) -> Vec<Symbol> {
        let globals: Vec<_> =
            self.globals_in(set).into_iter().map(|number| self.global_kind(number)).collect();
        kinds.iter().chain(&globals).map(|kind| self.terms.free(kind.bounds())).collect()
    }

    /// Puts those symbols in the globals, and gives the terms of the rest.
    pub fn bind(&mut self, symbols: &[Symbol], kinds: &[Kind], set: &VariableSet) -> Vec<Term> {
        for (number, &symbol) in self.globals_in(set).into_iter().zip(&symbols[kinds.len()..]) {
            let term = self.term(Linear::of(symbol), self.global_kind(number));
            self.set_global(number, term);
        }
        symbols.iter().zip(kinds).map(|(&it, &kind)| self.term(Linear::of(it), kind)).collect()
    }

    pub fn unpack(&mut self, kinds: &[Kind], set: &VariableSet) -> (Vec<Symbol>, Vec<Term>) {
        let symbols = self.symbols(kinds, set);
        let terms = self.bind(&symbols, kinds, set);
        (symbols, terms)
    }

    /// Moves to the start of `block` and gives its arguments, unless nothing has arrived there.
    pub fn arrive(&mut self, frame: &mut Frame<'a>, block: Block) -> Option<Vec<Term>> {
        self.merge(frame.incoming_edges.remove(&block)?, &frame.kinds(block))
    }

    fn block(&mut self, frame: &mut Frame<'a>, block: Block) -> Option<()> {
        let info = frame.info.clone();
        let Some(arguments) = self.arrive(frame, block) else { return Some(()) };
        frame.values.extend(info.params(block).zip(arguments));
        if let Some(&event) = info.outcomes.get(&block).filter(|_| frame.has_goals) {
            self.model.steps.push(Step::Event { event, guard: self.guard() });
        }
        for &inst in info.func.insts(block) {
            if self.guard() == Formula::FALSE {
                break;
            }
            self.work += 1;
            self.instruction(frame, block, inst)?;
        }
        Some(())
    }

    fn instruction(&mut self, frame: &mut Frame<'a>, block: Block, inst: Value) -> Option<()> {
        let (info, program) = (frame.info.clone(), self.program);
        let func = info.func;
        let condition = match func.op(inst) {
            // Only the widest integers are modelled without bounds.
            Op::Binary { overflow: Overflow::Unbounded, .. } if func.ty(inst) != Type::I128 => {
                return None;
            }
            Op::Binary { op, rhs, .. } if op.is_division() => !self.equals(frame, rhs, 0),
            Op::Assert(condition) | Op::Assume(condition) => self.truth(frame, condition),
            _ => Formula::TRUE,
        };
        for &goal in info.goals.get(&inst).filter(|_| frame.has_goals).into_iter().flatten() {
            self.goal(frame, goal, condition);
        }
        self.assume(condition);
        match func.op(inst) {
            Op::Call { .. } => self.call(frame, inst)?,
            Op::Store { addr, value, .. } if let Some(number) = self.global_at(func, addr) => {
                let term = self.value(frame, value);
                self.set_global(number, term);
            }
            op if op.is_terminator() => self.terminator(frame, block, op),
            _ => {
                self.clobber(&program.globals.written_by(&program.module.decls, func, inst));
                if info.is_needed(inst) {
                    let term = self
                        .compute(frame, inst)
                        .unwrap_or_else(|| self.any(frame.kind(inst), None));
                    frame.values.insert(inst, term);
                }
            }
        }
        Some(())
    }

    /// Forgets what the globals in `set` hold.
    pub fn clobber(&mut self, set: &VariableSet) {
        for number in self.globals_in(set) {
            let term = self.any(self.global_kind(number), None);
            self.set_global(number, term);
        }
    }

    fn equals(&mut self, frame: &mut Frame<'a>, value: Value, bits: u128) -> Formula {
        let operands = [self.value(frame, value), self.constant(frame.info.ty(value), bits)];
        self.compare(Predicate::Eq, frame.kind(value), &operands).unwrap_or_else(|| {
            let coin = self.choose(Kind::new(Type::I1, true).bounds(), None);
            self.terms.non_positive(&coin)
        })
    }

    fn goal(&mut self, frame: &mut Frame<'a>, goal: usize, condition: Formula) {
        let (data, guard, func) = (&self.program.goals[goal], self.guard(), frame.info.func);
        for (subject, it) in data.subjects.iter().enumerate() {
            let term = self.value(frame, it.value);
            let value = self.number(&term, Kind::new(func.ty(it.value), it.is_unsigned));
            self.model.steps.push(Step::Watch { goal, subject, guard, value });
        }
        if data.claim == Claim::Instruction {
            for holds in [false, true] {
                let guard = self.terms.and(guard, condition.is(holds));
                if guard != Formula::FALSE {
                    self.model.steps.push(Step::Event { event: Event { goal, holds }, guard });
                }
            }
        }
    }

    fn terminator(&mut self, frame: &mut Frame<'a>, block: Block, op: Op) {
        let conditions = match op {
            Op::Jump => vec![Formula::TRUE],
            Op::Branch(condition) => {
                let condition = self.truth(frame, condition);
                vec![condition, !condition]
            }
            Op::Switch { value, cases } => {
                let (mut conditions, mut other) = (vec![Formula::TRUE], Formula::TRUE);
                for &case in frame.info.func.cases(cases) {
                    let is_case = self.equals(frame, value, case);
                    conditions.push(self.terms.and(other, is_case));
                    other = self.terms.and(other, !is_case);
                }
                conditions[0] = other;
                conditions
            }
            Op::Return(result) => return self.leave_function(frame, result),
            Op::FallOff => return self.leave_function(frame, None),
            _ => Vec::new(),
        };
        let (info, from) = (frame.info.clone(), self.place.path);
        for (index, condition) in conditions.into_iter().enumerate() {
            self.place.path = self.paths.extend(&mut self.terms, from, condition);
            if self.guard() == Formula::FALSE {
                continue;
            }
            let edge = EdgeRef { from: block, index: index as u32 };
            let target = edge.get(info.func).target;
            let argument = |param| match info.argument(param, edge) {
                Some(argument) => self.value(frame, argument),
                None => self.any(frame.kind(param), None),
            };
            let arguments = info.params(target).map(argument).collect();
            let incoming =
                Incoming { place: self.place.clone(), arguments, time: frame.taken.len() };
            frame.taken.push((target, self.place.path));
            frame.incoming_edges.entry(target).or_default().push(incoming);
        }
    }
}
