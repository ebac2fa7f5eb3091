//! Reads of variables that are made of SSA values.
//!
//! A declaration without a value defines `undef`, which only block parameters pass on. So the
//! reads in doubt are those of the values that it reaches.

use cranelift_entity::EntityRef;
use minicopt_core::ir::origins::{AssignmentKind, Origins, Read, Variable};
use minicopt_core::ir::{Block, Conventions, EdgeRef, FuncId, Function, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::explain::Fault;
use super::{MOST_UNDECIDED, UNDECIDED};
use crate::analysis::paths::{Paths, Quest, Start, Turn, Verdict};
use crate::check::support::Scene;

/// What may flow into a value, as bits.
const UNASSIGNED: u8 = 1;
const ASSIGNED: u8 = 2;

pub(super) fn check<'a>(scene: &Scene<'a>, origins: &Origins, paths: &mut Option<Paths<'a>>) {
    let (func, cx) = (scene.func, scene.cx);
    let Some(flows) = flows(scene, origins) else { return };
    let is_in_doubt =
        |read: &&Read| flows[read.value.index()] & UNASSIGNED != 0 && scene.is_live_at(read.at);
    let reads: Vec<&Read> = origins.reads.iter().filter(is_in_doubt).collect();
    let index = ReadIndex::new(func, &reads);
    let is_defensive = cx.decls.conventions.contains(Conventions::DEFENSIVE_HABITS);
    let (mut asked, mut reported) = (FxHashSet::default(), FxHashSet::default());
    let mut undecided: FxHashMap<Variable, usize> = FxHashMap::default();
    for read in reads {
        let (inst, is_reported) = (read.at.inst(func), reported.contains(&read.variable));
        // C's functions are long, and one missing initialiser may reach dozens of first reads.
        if is_reported && is_defensive || !asked.insert((inst, read.variable, read.value)) {
            continue;
        }
        let is_certain = flows[read.value.index()] == UNASSIGNED;
        let quest = Unassigned { func, origins, flows: &flows, index: &index, read };
        let start = Start { is_blind: is_certain, ..Start::before(inst, read.value) };
        let failures = undecided.entry(read.variable).or_default();
        let verdict = match *failures < MOST_UNDECIDED {
            true => paths.get_or_insert_with(|| Paths::new(func, cx)).find(&quest, start),
            false => Verdict::Undecided,
        };
        let path = match verdict {
            Verdict::Feasible(path) => path,
            Verdict::Refuted => continue,
            Verdict::Undecided => {
                *failures += 1;
                cx.count(UNDECIDED, usize::from(!is_certain));
                if is_reported || is_defensive && !is_certain {
                    continue;
                }
                Vec::new()
            }
        };
        reported.insert(read.variable);
        let variable = &origins.variables[read.variable];
        let fault = Fault {
            what: format!("`{}`", func.stem_text(variable.name)),
            span: read.span,
            block: read.at.block,
            is_certain,
            origin: (variable.span, "declared here without a value"),
            assignments: assigning_blocks(scene, &flows, read.value),
            path,
            reader: None,
            note: None,
        };
        cx.report(fault.into_finding(scene));
    }
}

/// What may flow into each value along executable edges, unless nothing unassigned does.
fn flows(scene: &Scene<'_>, origins: &Origins) -> Option<Vec<u8>> {
    let func = scene.func;
    let mut pending: Vec<Value> = func.values().filter(|&it| func.op(it) == Op::Undef).collect();
    if pending.is_empty() {
        return None;
    }
    let declarations = origins.assignments.iter().map(|it| it.inst);
    pending.extend(declarations.filter(|&inst| is_bare_declaration(func, origins, inst)));
    let mut flows = vec![ASSIGNED; func.value_count()];
    pending.iter().for_each(|value| flows[value.index()] = UNASSIGNED);
    for block in func.blocks().skip(1) {
        func.params(block).iter().for_each(|param| flows[param.index()] = 0);
    }
    let mut passes = Vec::new();
    for from in func.blocks() {
        for (index, edge) in func.edges(from).iter().enumerate() {
            if !edge.args.is_empty()
                && scene.ranges.is_edge_executable(EdgeRef { from, index: index as u32 })
            {
                passes.extend(
                    edge.args.iter().copied().zip(func.params(edge.target).iter().copied()),
                );
            }
        }
    }
    // One sweep in layout order does nearly all the work. What it leaves is passed on sparsely.
    let pass_on = |flows: &mut [u8], (arg, param): (Value, Value)| {
        let old = flows[param.index()];
        flows[param.index()] |= flows[arg.index()];
        flows[param.index()] != old
    };
    passes.iter().for_each(|&pass| _ = pass_on(&mut flows, pass));
    let mut pending: Vec<Value> =
        passes.iter().filter(|&&pass| pass_on(&mut flows, pass)).map(|pass| pass.1).collect();
    if !pending.is_empty() {
        passes.sort_unstable();
    }
    while let Some(value) = pending.pop() {
        let first = passes.partition_point(|pass| pass.0 < value);
        let own = passes[first..].iter().take_while(|pass| pass.0 == value);
        pending.extend(own.filter(|&&pass| pass_on(&mut flows, pass)).map(|pass| pass.1));
    }
    Some(flows)
}

fn is_bare_declaration(func: &Function, origins: &Origins, inst: Value) -> bool {
    matches!(func.op(inst), Op::Copy(arg) if func.op(arg) == Op::Undef)
        && origins.assignment(inst).is_some_and(|it| it.kind == AssignmentKind::Declaration)
}

/// The blocks of some of the assignments whose values flow into `value`.
fn assigning_blocks(scene: &Scene<'_>, flows: &[u8], value: Value) -> Vec<Block> {
    const MAX_VALUES: usize = 256;
    let body = scene.body();
    let (mut seen, mut pending, mut blocks) = (FxHashSet::default(), vec![value], Vec::new());
    while let Some(value) = pending.pop().filter(|_| seen.len() < MAX_VALUES) {
        match flows[value.index()] {
            _ if !seen.insert(value) => {}
            ASSIGNED => blocks.extend(scene.func.block_of(value)),
            _ if matches!(scene.func.op(value), Op::Param(_)) => {
                pending.extend(body.incoming(value).take(MAX_VALUES).filter_map(|it| it.1));
            }
            _ => {}
        }
    }
    blocks
}

/// The reads in doubt.
#[derive(Default)]
struct ReadIndex {
    /// Each by the instruction that follows it.
    places: FxHashSet<(Value, Variable, Value)>,
    /// How many there are of each value.
    counts: FxHashMap<(Variable, Value), u32>,
}

impl ReadIndex {
    fn new(func: &Function, reads: &[&Read]) -> ReadIndex {
        let mut index = ReadIndex::default();
        for read in reads {
            index.places.insert((read.at.inst(func), read.variable, read.value));
            *index.counts.entry((read.variable, read.value)).or_default() += 1;
        }
        index
    }
}

/// Follows the value of a variable back to its declaration.
struct Unassigned<'a> {
    func: &'a Function,
    origins: &'a Origins,
    flows: &'a [u8],
    index: &'a ReadIndex,
    read: &'a Read,
}

impl Unassigned<'_> {
    fn follow(&self, value: Value) -> Turn<Value> {
        let reads = self.index.counts.get(&(self.read.variable, value)).copied().unwrap_or(0);
        let has_other_reads = reads > u32::from(value == self.read.value);
        match self.func.op(value) {
            _ if self.flows[value.index()] & UNASSIGNED == 0 => Turn::Stop,
            Op::Param(_) => Turn::Go(value),
            _ if has_other_reads => Turn::Go(value),
            _ => Turn::Found,
        }
    }
}

impl Quest for Unassigned<'_> {
    type State = Value;

    fn before(&self, value: Value, _: FuncId, inst: Value) -> Turn<Value> {
        if inst == value && is_bare_declaration(self.func, self.origins, inst) {
            Turn::Found
        } else if self.index.places.contains(&(inst, self.read.variable, value)) {
            Turn::Stop
        } else {
            Turn::Go(value)
        }
    }

    fn across(&self, value: Value, _: FuncId, edge: EdgeRef) -> Turn<Value> {
        let passing = edge.get(self.func);
        self.follow(match self.func.op(value) {
            Op::Param(index) if self.func.block_of(value) == Some(passing.target) => {
                passing.args[index as usize]
            }
            _ => value,
        })
    }

    fn leave(&self, _: Value, _: FuncId, _: Option<(FuncId, Value)>) -> Turn<Value> {
        Turn::Found
    }
}
