//! Reads of the variables that top-level statements share with functions.
//!
//! Such a variable is a global, and its declaration stores `undef` there. No pointer leads to it, so
//! only stores by name assign it, and the calls of functions that can get to such a store.

use minicopt_core::ir::origins::Origins;
use minicopt_core::ir::{EdgeRef, FuncId, Function, GlobalId, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::explain::{Fault, Reader};
use super::{MOST_UNDECIDED, UNDECIDED};
use crate::analysis::paths::{Paths, Quest, Start, Turn, Verdict, is_small};
use crate::check::support::{Scene, quote};

pub(super) fn check<'a>(scene: &Scene<'a>, origins: &Origins, paths: &mut Option<Paths<'a>>) {
    let func = scene.func;
    if !func.floating_ops().any(|op| op == Op::Undef) {
        return;
    }
    let mut uses = None;
    for declaration in func.all_insts() {
        let Some(global) = declared_by(func, origins, declaration) else { continue };
        let uses = uses.get_or_insert_with(|| Uses::of(scene));
        let assigners = uses.assigners(global);
        let quest =
            Unassigned { scene, global, declaration, assigners: &assigners, seeks_write: false };
        let paths = paths.get_or_insert_with(|| Paths::new(func, scene.cx));
        if let Some(fault) = quest.first_fault(uses.reads.get(&global).map_or(&[], |it| it), paths)
        {
            scene.cx.report(fault.into_finding(scene));
        }
    }
}

/// The global that `inst` leaves unassigned, though the source has no assignment there.
fn declared_by(func: &Function, origins: &Origins, inst: Value) -> Option<GlobalId> {
    let Op::Store { value, .. } = func.op(inst) else { return None };
    let value = if let Op::Cast { arg, .. } = func.op(value) { arg } else { value };
    stored_by(func, inst)
        .filter(|_| func.op(value) == Op::Undef && origins.assignment(inst).is_none())
}

fn stored_by(func: &Function, inst: Value) -> Option<GlobalId> {
    if let Op::Store { addr, .. } = func.op(inst) { global_at(func, addr) } else { None }
}

fn loaded_by(func: &Function, inst: Value) -> Option<GlobalId> {
    if let Op::Load { addr, .. } = func.op(inst) { global_at(func, addr) } else { None }
}

fn global_at(func: &Function, address: Value) -> Option<GlobalId> {
    if let Op::GlobalAddr(global) = func.op(address) { Some(global) } else { None }
}

/// A load that the top level makes, itself or in a small function that it calls.
struct Read {
    load: Value,
    reader: Option<Reader>,
}

/// How the top level and the functions under it use globals.
#[derive(Default)]
struct Uses {
    reads: FxHashMap<GlobalId, Vec<Read>>,
    writers: FxHashMap<GlobalId, Vec<FuncId>>,
    callers: FxHashMap<FuncId, Vec<FuncId>>,
}

impl Uses {
    fn of(scene: &Scene<'_>) -> Uses {
        let (cx, mut uses) = (scene.cx, Uses::default());
        let mut pending = vec![(cx.id, scene.func)];
        while let Some((id, body)) = pending.pop() {
            for inst in body.all_insts() {
                if let Some(global) = stored_by(body, inst) {
                    uses.writers.entry(global).or_default().push(id);
                } else if let Some(callee) = cx.decls.direct_callee(body, inst) {
                    let callers = uses.callers.entry(callee).or_default();
                    if callers.is_empty() {
                        pending.extend(cx.summaries.body(callee).map(|body| (callee, body)));
                    }
                    callers.push(id);
                }
            }
        }
        for inst in scene.func.all_insts().filter(|&inst| scene.is_live(inst)) {
            uses.add_read(scene.func, inst, None);
            if let Some(callee) = cx.decls.direct_callee(scene.func, inst)
                && let Some(body) = cx.summaries.body(callee).filter(|body| is_small(body))
            {
                for load in body.all_insts() {
                    let reader = Reader { call: inst, func: callee, span: body.span(load) };
                    uses.add_read(body, load, Some(reader));
                }
            }
        }
        uses
    }

    fn add_read(&mut self, body: &Function, load: Value, reader: Option<Reader>) {
        if let Some(global) = loaded_by(body, load) {
            self.reads.entry(global).or_default().push(Read { load, reader });
        }
    }

    /// The functions that may assign `global`, themselves or through others.
    fn assigners(&self, global: GlobalId) -> FxHashSet<FuncId> {
        let mut found = FxHashSet::default();
        let mut pending = self.writers.get(&global).cloned().unwrap_or_default();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(self.callers.get(&id).into_iter().flatten());
            }
        }
        found
    }
}

/// Follows a shared variable back to its declaration.
#[derive(Clone, Copy)]
struct Unassigned<'a, 'b> {
    scene: &'b Scene<'a>,
    global: GlobalId,
    declaration: Value,
    assigners: &'b FxHashSet<FuncId>,
    /// Whether it looks for a path with an assignment instead.
    seeks_write: bool,
}

impl Unassigned<'_, '_> {
    fn first_fault(&self, reads: &[Read], paths: &mut Paths<'_>) -> Option<Fault> {
        let (func, cx) = (self.scene.func, self.scene.cx);
        let mut undecided = 0;
        for read in reads {
            let call = read.reader.map(|it| it.call);
            let start = Start { calls: call.as_slice(), ..Start::before(read.load, ()) };
            let verdict = match undecided < MOST_UNDECIDED {
                true => paths.find(self, start),
                false => Verdict::Undecided,
            };
            let path = match verdict {
                Verdict::Feasible(path) => path,
                Verdict::Refuted => continue,
                Verdict::Undecided => {
                    undecided += 1;
                    cx.count(UNDECIDED, 1);
                    continue;
                }
            };
            let seeker = Unassigned { seeks_write: true, ..*self };
            let write = paths.find(&seeker, Start { is_blind: true, ..start });
            let (inst, declared) = (call.unwrap_or(read.load), func.span(self.declaration));
            let writes = func.all_insts().filter(|&it| self.may_assign(func, it));
            return Some(Fault {
                what: quote(cx.sources, declared).unwrap_or_else(|| "this variable".to_owned()),
                span: func.span(inst),
                block: func.block_of(inst)?,
                is_certain: write == Verdict::Refuted,
                origin: (declared, "declared here without a value"),
                assignments: writes
                    .filter(|&it| it != self.declaration)
                    .filter_map(|it| func.block_of(it))
                    .collect(),
                path,
                reader: read.reader,
                note: None,
            });
        }
        None
    }

    fn may_assign(&self, body: &Function, inst: Value) -> bool {
        let callee = self.scene.cx.decls.direct_callee(body, inst);
        stored_by(body, inst) == Some(self.global)
            || callee.is_some_and(|id| self.assigners.contains(&id))
    }

    fn ends(&self, is_written: bool) -> Turn<()> {
        if is_written == self.seeks_write { Turn::Found } else { Turn::Stop }
    }
}

impl Quest for Unassigned<'_, '_> {
    type State = ();

    fn before(&self, _: (), id: FuncId, inst: Value) -> Turn<()> {
        match self.scene.function(id) {
            _ if id == self.scene.cx.id && inst == self.declaration => self.ends(false),
            Some(body) if !self.seeks_write && loaded_by(body, inst) == Some(self.global) => {
                Turn::Stop
            }
            Some(body) if !self.may_assign(body, inst) => Turn::Go(()),
            _ => self.ends(true),
        }
    }

    fn across(&self, _: (), _: FuncId, _: EdgeRef) -> Turn<()> {
        Turn::Go(())
    }

    fn leave(&self, _: (), _: FuncId, call: Option<(FuncId, Value)>) -> Turn<()> {
        if call.is_some() { Turn::Go(()) } else { Turn::Stop }
    }
}
