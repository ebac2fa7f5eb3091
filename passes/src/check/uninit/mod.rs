//! `uninit` and `maybe-uninit`: reads of what has not been assigned.
//!
//! Only a run's first such read counts, so one fault has one finding. Of an object, a read is a
//! fault if none of its bytes can have been written, and an address that escapes counts as a write.

mod explain;

use minicopt_core::ir::origins::Origins;
use minicopt_core::ir::{Block, Conventions, DomTree, Function, Op, Value};
use minicopt_core::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use self::explain::Finding;
use super::engine::{self, Faults};
use super::support::{CheckContext, quote};
use crate::analysis::definedness::Definedness;
use crate::analysis::memory::{Action, MemorySsa};
use crate::framework::Context;
use crate::symbolic::{Assignment, Event, Location, Path, Report, Storage, Verdict};

/// How many values are searched for the assignments that a path skips.
const MAX_SEARCHED: usize = 256;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Problem {
    /// The read at this index of the function's origins.
    Variable(usize),
    /// Some bytes of the object that comes from `origin`, passed as `text` if a call reads them.
    Object { origin: Location, is_block: bool, is_whole: bool, text: Span },
}

impl Problem {
    pub(super) fn is_of_same_thing(&self, other: &Problem) -> bool {
        match (self, other) {
            (Problem::Variable(a), Problem::Variable(b)) => a == b,
            (Problem::Object { origin: a, .. }, Problem::Object { origin: b, .. }) => a == b,
            _ => false,
        }
    }
}

pub(super) fn judge(event: &Event, path: &Path<'_>) -> Verdict<Problem> {
    match *event {
        Event::UnassignedVariable { read } => Verdict::Possible(Problem::Variable(read)),
        Event::Read { pointer, size, text } => match path.assignment(pointer, size) {
            Assignment::Assigned => Verdict::Fine,
            Assignment::Varies | Assignment::Inherited => Verdict::Doubt,
            Assignment::Unassigned => {
                let object = path.object(pointer);
                let is_block = object.storage == Storage::Heap;
                let is_whole = object.size == Some(size.into()) || !path.is_indirect;
                Verdict::Possible(Problem::Object {
                    origin: object.origin,
                    is_block,
                    is_whole,
                    text,
                })
            }
        },
        _ => Verdict::Fine,
    }
}

pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    let Some(origins) = func.origins() else { return };
    let (check, faults) = (CheckContext::new(func, cx), cx.get::<Faults>(func));
    let own = |problem| if let engine::Problem::Unassigned(it) = problem { Some(it) } else { None };
    let (mut variables, mut objects) = (FxHashMap::default(), FxHashSet::default());
    for (problem, report) in faults.of(own) {
        match problem {
            Problem::Variable(read) => _ = variables.insert(read, Some(report)),
            Problem::Object { origin, .. } if !objects.insert(origin) => {}
            Problem::Object { .. } => report_object(&check, problem, report),
        }
    }
    for problem in faults.execution.undecided.iter().filter_map(|report| own(report.problem)) {
        cx.count("reads left undecided by the budget", 1);
        if let Problem::Variable(read) = problem {
            variables.entry(read).or_insert(None);
        }
    }
    report_variables(&check, origins, &variables, faults.execution.is_cut_short);
}

/// `found` has the report on each read that has one, and none for those that stay undecided.
fn report_variables(
    check: &CheckContext<'_>,
    origins: &Origins,
    found: &FxHashMap<usize, Option<&Report<engine::Problem>>>,
    is_cut_short: bool,
) {
    let (func, cx) = (check.func, check.cx);
    let definedness = cx.get::<Definedness>(func);
    let is_defensive = cx.decls.conventions.contains(Conventions::DEFENSIVE_HABITS);
    let mut reported = FxHashMap::default();
    for &index in &definedness.reads {
        let read = &origins.reads[index];
        let is_certain = !definedness.may_be_assigned(read.value);
        let (report, earlier) = (found.get(&index), reported.get(&read.variable));
        let is_wanted = match (report, earlier) {
            // C's functions are long, and one missing initialiser may reach dozens of first reads.
            (Some(Some(_)), Some(&block)) => {
                !is_defensive && !cx.get::<DomTree>(func).dominates(block, read.at.block)
            }
            (Some(Some(_)), None) => true,
            // The small languages want a finding for each read that is not shown to be sound.
            _ => {
                earlier.is_none()
                    && (is_certain || !is_defensive && (report.is_some() || is_cut_short))
            }
        };
        if is_wanted {
            reported.insert(read.variable, read.at.block);
            let variable = &origins.variables[read.variable];
            let name = format!("`{}`", func.stem_text(variable.name));
            // In IR, a value need not come from a declaration.
            let (what, origin) = match func.op(read.value) {
                Op::Undef if origins.is_inferred => ("an `undef` value".to_owned(), ""),
                Op::Param(_) if origins.is_inferred => (name, "an edge passes it no value"),
                _ => (name, "declared here without a value"),
            };
            let finding = Finding {
                what,
                span: read.span,
                inst: read.at.inst(func),
                is_certain,
                origin: (variable.span, origin),
                assignments: assigning_blocks(check, &definedness, read.value),
                report: report.copied().flatten(),
            };
            cx.report(finding.explain(check));
        }
    }
}

/// The blocks of some of the assignments whose values flow into `value`.
fn assigning_blocks(
    check: &CheckContext<'_>,
    definedness: &Definedness,
    value: Value,
) -> Vec<Block> {
    let (mut seen, mut pending, mut blocks) = (FxHashSet::default(), vec![value], Vec::new());
    while let Some(value) = pending.pop().filter(|_| seen.len() < MAX_SEARCHED) {
        if !seen.insert(value) {
        } else if !definedness.is_suspect(value) {
            blocks.extend(check.func.block_of(value));
        } else {
            pending.extend(check.body().incoming(value).take(MAX_SEARCHED).filter_map(|it| it.1));
        }
    }
    blocks
}

fn report_object(check: &CheckContext<'_>, problem: Problem, report: &Report<engine::Problem>) {
    let Problem::Object { origin, is_block, is_whole, text } = problem else { return };
    let (func, sources) = (check.func, check.cx.sources);
    let name = quote(sources, origin.span).filter(|_| !is_block);
    let name = name.map(|name| if is_whole { name } else { format!("a part of {name}") });
    let is_load = matches!(func.op(report.inst), Op::Load { .. });
    let is_source = func.origins().is_some_and(|origins| !origins.is_inferred);
    let access = quote(sources, func.span(report.inst)).filter(|_| is_load && is_source);

    let memory = check.cx.get::<MemorySsa>(func);
    let regions = memory.accesses_of(report.inst).filter_map(|access| access.region());
    let objects: Vec<Value> = regions.map(|region| memory.object_of(region).origin).collect();
    let is_same = |address: Value| match func.op(address) {
        Op::GlobalAddr(id) => check.cx.decls.globals[id].span == origin.span,
        Op::SlotAddr(slot) => func.slot(slot).span == origin.span,
        _ => objects.contains(&address),
    };
    let writes = memory.accesses.values().filter(|access| {
        matches!(access.action, Action::Write | Action::MayWrite)
            && access.region().is_some_and(|region| is_same(memory.object_of(region).origin))
    });
    let finding = Finding {
        what: access.or(name).unwrap_or_else(|| "this memory".to_owned()),
        span: if text.is_none() { func.span(report.inst) } else { text },
        inst: report.inst,
        is_certain: report.is_certain,
        origin: match (is_block, origin.call.is_none()) {
            (false, _) => (origin.span, "declared here without a value"),
            (true, true) => (origin.span, "allocated here, with nothing in it"),
            (true, false) => (origin.call, "allocated here, with nothing in this part of it"),
        },
        assignments: writes.map(|access| access.block).collect(),
        report: Some(report),
    };
    check.cx.report(finding.explain(check));
}
