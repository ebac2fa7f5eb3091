//! The instructions of a function that its arguments could make fault.
//!
//! A summary keeps the slice of the function that leads from its parameters to those
//! instructions. Evaluating that for one call takes a moment, and tells whether it is worth
//! analysing the whole callee for the call's arguments.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Function, Op, Overflow, Type, Value};
use smallvec::SmallVec;

use super::Summaries;
use super::cells::{Cell, Finder, Source};
use super::faults::fault_of_operands;
use crate::analysis::ranges::{Body, divisor_of};
use crate::analysis::{Loops, Range, Ranges};

/// How many steps a slice may have before it takes no further hazard.
const MAX_STEPS: usize = 24;
/// How many definitions lie between a hazard and the furthest parameter that it is traced to.
const MAX_DEPTH: u32 = 8;
/// In a larger function, merges are not traced, and loads only for divisors.
const MAX_SIZE_FOR_CHOICES: usize = 100;

/// One value of a slice. Its operands are the indices of earlier steps.
#[derive(Clone, Debug)]
enum Step {
    Argument(u32),
    /// The contents at the start of the cell at this index.
    Input(usize),
    Fixed(Range),
    Pure(Op),
    /// A merge, which counts as zero if either input is, and else as the first.
    Either(Value, Value),
}

#[derive(Debug)]
struct Hazard {
    inst: Value,
    /// The steps that give its operands, or its arguments if it is a call.
    operands: SmallVec<[Value; 2]>,
}

/// The hazards of one function, and their slice.
#[derive(Debug, Default)]
pub(super) struct Hazards {
    steps: Vec<(Step, Type)>,
    hazards: Vec<Hazard>,
    /// The cells of memory that its operands are loaded from.
    pub(super) inputs: Vec<Cell>,
}

impl Hazards {
    pub(super) fn is_empty(&self) -> bool {
        self.hazards.is_empty()
    }

    pub(super) fn of(finder: &Finder<'_>) -> Hazards {
        let Finder { func, cx, memory } = *finder;
        if func.params(func.entry()).is_empty() && memory.is_empty() {
            return Hazards::default();
        }
        let (ranges, loops) = (cx.get::<Ranges>(func), cx.get::<Loops>(func));
        let body = ranges.body(func);
        let (slice, traced) = (Hazards::default(), SmallVec::new());
        let mut slicer =
            Slicer { body, ranges: &ranges, loops: &loops, finder: Some(finder), slice, traced };
        // The likeliest hazards come first, since the slice may fill up.
        let (mut calls, mut arithmetic) = (SmallVec::<[_; 8]>::new(), SmallVec::<[_; 16]>::new());
        for inst in func.all_insts().filter(|&inst| ranges.is_reached(inst)) {
            match func.op(inst) {
                op @ Op::Binary { overflow, lhs, rhs, .. } if !ranges.of(inst).is_empty() => {
                    if divisor_of(op).is_some_and(|it| ranges.at(it, inst).contains(0)) {
                        slicer.add(inst, &[lhs, rhs]);
                    } else if overflow == Overflow::Fault && arithmetic.len() < 16 {
                        arithmetic.push((inst, [lhs, rhs]));
                    }
                }
                Op::Call { site, .. } => {
                    let callee = cx.decls.direct_callee(func, inst);
                    let summary = callee.and_then(|callee| cx.summaries.get(callee));
                    if summary.is_some_and(|it| !it.hazards.is_empty()) {
                        calls.push((inst, &func.call(site).args));
                    }
                }
                _ => {}
            }
        }
        slicer.finder = slicer.finder.filter(|_| func.value_count() <= MAX_SIZE_FOR_CHOICES);
        calls.into_iter().for_each(|(inst, args)| slicer.add(inst, args));
        arithmetic.into_iter().for_each(|(inst, operands)| slicer.add(inst, &operands));
        slicer.slice
    }

    /// The hazards of `func` that seem to fault for `arguments` and `cells`. Each function whose
    /// slice is evaluated takes one unit of `fuel`.
    pub(super) fn suspects(
        &self,
        func: &Function,
        summaries: &Summaries<'_>,
        arguments: &[Range],
        cells: &[(Cell, Range)],
        fuel: &mut u32,
    ) -> SmallVec<[Value; 2]> {
        let is_telling =
            |range: &Range| range.min() == range.max() || range.min() > 0 || range.max() < 0;
        if *fuel == 0 || cells.is_empty() && !arguments.iter().any(is_telling) {
            return SmallVec::new();
        }
        *fuel -= 1;
        let mut ranges: SmallVec<[Range; MAX_STEPS + 8]> = SmallVec::new();
        for (step, ty) in &self.steps {
            let of = |step: Value| ranges[step.index()];
            ranges.push(match *step {
                Step::Argument(index) => arguments[index as usize],
                Step::Input(index) => {
                    let given = cells.iter().find(|given| given.0 == self.inputs[index]);
                    given.map_or(Range::full(*ty), |given| given.1)
                }
                Step::Fixed(range) => range,
                Step::Pure(op) => Range::of_op(op, *ty, |it| self.steps[it.index()].1, of),
                Step::Either(_, second) if of(second) == Range::ZERO => Range::ZERO,
                Step::Either(first, _) => of(first),
            });
        }
        let seems_to_fault = |hazard: &&Hazard| {
            let operands: SmallVec<[Range; 4]> =
                hazard.operands.iter().map(|step| ranges[step.index()]).collect();
            match func.op(hazard.inst) {
                Op::Call { callee, .. } => {
                    let Op::FuncAddr(id) = func.op(callee) else { return false };
                    summaries.get(id).zip(summaries.body(id)).is_some_and(|(summary, body)| {
                        !summary.hazards.suspects(body, summaries, &operands, &[], fuel).is_empty()
                    })
                }
                op => {
                    fault_of_operands(op, func.ty(hazard.inst), operands[0], operands[1]).is_some()
                }
            }
        };
        self.hazards.iter().filter(seems_to_fault).map(|hazard| hazard.inst).collect()
    }
}

struct Slicer<'a> {
    body: Body<'a>,
    ranges: &'a Ranges,
    loops: &'a Loops,
    /// None once loads are no longer traced to the caller.
    finder: Option<&'a Finder<'a>>,
    slice: Hazards,
    /// For each step, the value that it stands for, and whether arguments could change it.
    traced: SmallVec<[(Value, bool); MAX_STEPS + 8]>,
}

impl Slicer<'_> {
    /// Adds a hazard, unless no operand of it depends on an argument.
    fn add(&mut self, inst: Value, operands: &[Value]) {
        let mark = self.traced.len();
        if mark >= MAX_STEPS || self.slice.hazards.len() >= MAX_STEPS {
            return;
        }
        let operands: SmallVec<_> = operands.iter().map(|&it| self.trace(it, MAX_DEPTH)).collect();
        if operands.iter().any(|step: &Value| self.traced[step.index()].1) {
            self.slice.hazards.push(Hazard { inst, operands });
        } else {
            self.traced.truncate(mark);
            self.slice.steps.truncate(mark);
        }
    }

    /// The step that gives `value`.
    fn trace(&mut self, value: Value, depth: u32) -> Value {
        let value = self.body.strip_copies(value);
        if let Some(known) = self.traced.iter().position(|it| it.0 == value) {
            return Value::new(known);
        }
        let (mark, range) = (self.traced.len(), self.ranges.of(value));
        let is_open = depth > 0 && mark < 2 * MAX_STEPS && range.min() < range.max();
        let step = is_open.then(|| self.definition(value, depth - 1)).flatten();
        if step.is_none() {
            self.traced.truncate(mark);
            self.slice.steps.truncate(mark);
        }
        self.traced.push((value, step.is_some()));
        self.slice.steps.push((step.unwrap_or(Step::Fixed(range)), self.body.ty(value)));
        Value::new(self.traced.len() - 1)
    }

    /// How `value` follows from the arguments, if it does.
    fn definition(&mut self, value: Value, depth: u32) -> Option<Step> {
        let (func, block) = (self.body.func, self.body.block_of(value)?);
        let mut is_dependent = false;
        let step = match self.body.op(value) {
            Op::Param(index) if block == func.entry() => return Some(Step::Argument(index)),
            Op::Param(_) => {
                let is_small = func.value_count() <= MAX_SIZE_FOR_CHOICES;
                let forward = self.body.incoming(value).filter(|(edge, _)| {
                    self.ranges.is_edge_executable(*edge)
                        && self.loops.position(edge.from) < self.loops.position(block)
                });
                let inputs: SmallVec<[Value; 2]> = forward.filter_map(|it| it.1).take(2).collect();
                if inputs.len() > 1 && !is_small {
                    return None;
                }
                let (first, last) = (*inputs.first()?, *inputs.last()?);
                let is_zero = |input| self.ranges.of(input) == Range::ZERO;
                is_dependent = inputs.len() > 1 && (is_zero(first) || is_zero(last));
                let [first, last] = [first, last].map(|input| self.trace(input, depth));
                is_dependent |= self.traced[first.index()].1 || self.traced[last.index()].1;
                Step::Either(first, last)
            }
            Op::Load { .. } => {
                let Source::Entry(cell) = self.finder?.source_of(value)? else { return None };
                self.slice.inputs.push(cell);
                return Some(Step::Input(self.slice.inputs.len() - 1));
            }
            mut op if op.is_pure() => {
                op.map_operands(|operand| {
                    let step = self.trace(operand, depth);
                    is_dependent |= self.traced[step.index()].1;
                    step
                });
                Step::Pure(op)
            }
            _ => return None,
        };
        is_dependent.then_some(step)
    }
}
