//! Assignments to memory: fields, elements, globals and variables whose address is taken.
//!
//! The memory SSA says whether anything can read a store before it is overwritten or its object
//! dies. A store that is merely left unread is reported only for a local that is no array, since
//! a table or buffer is filled whether or not all of it is needed.

use minicopt_core::ir::origins::{Assignment, AssignmentKind};
use minicopt_core::ir::{self, DomTree, Op, Slot, Value};
use minicopt_core::source::Span;
use rustc_hash::FxHashMap;

use super::dead_reads::Target;
use super::{EXCUSED, Stores};
use crate::analysis::memory::{AccessId, Action, MemorySsa, ObjectKind, Region, Writes};
use crate::check::support::quote;

pub(super) fn check(stores: &Stores<'_>) {
    let (func, cx) = (stores.check.func, stores.check.cx);
    let memory = cx.get::<MemorySsa>(func);
    let is_write = |assignment: &&Assignment| {
        func.ty(assignment.inst) == ir::Type::Void && stores.is_suspect(assignment)
    };
    let assignments: Vec<_> = stores.origins.assignments.iter().filter(is_write).collect();
    if memory.is_empty() || assignments.is_empty() {
        return;
    }
    let dom = cx.get::<DomTree>(func);
    let writes = Writes::new(&memory, &dom);
    let mut check = Check { stores, memory: &memory, writes, slots: None };
    // The parts of an aggregate's initialiser share a span, and are dead only together.
    for parts in assignments.chunk_by(|a, b| a.span == b.span) {
        check.assignment(parts);
    }
}

struct Check<'a> {
    stores: &'a Stores<'a>,
    memory: &'a MemorySsa,
    writes: Writes<'a>,
    /// For each slot of a variable, whether a store to it may still be reported.
    slots: Option<FxHashMap<Slot, bool>>,
}

impl Check<'_> {
    fn assignment(&mut self, parts: &[&Assignment]) -> Option<()> {
        let (func, assignment) = (self.stores.check.func, parts[0]);
        let mut overwriters: Vec<Span> = Vec::new();
        let mut last = None;
        for part in parts {
            let (id, region) = self.write_of(part.inst)?;
            let is_local = self.memory.object_of(region).kind.is_on_stack();
            if !is_local && !self.is_overwritten_nearby(id) {
                return None;
            }
            let others = self.writes.overwriters(id)?;
            if self.is_seen_by_dead_code(part.inst, region, &others) {
                return None;
            }
            for other in others {
                let inst = self.memory.accesses[other].inst;
                let span = self
                    .stores
                    .origins
                    .assignment(inst)
                    .map_or(func.span(inst), |other| other.span);
                if span != assignment.span && !overwriters.contains(&span) {
                    overwriters.push(span);
                }
            }
            last = Some(region);
        }
        let region = last?;
        if self.is_habit(parts, region)
            || !self.is_suspicious(parts, region, !overwriters.is_empty())
        {
            return None;
        }
        let name = assignment.variable.map(|variable| self.stores.origins.variables[variable].name);
        let name = name.map(|name| format!("`{}`", func.stem_text(name)));
        let (check, span) = (&self.stores.check, func.span(assignment.inst));
        let target = name.or_else(|| match func.op(assignment.inst) {
            Op::Store { addr, .. } if self.stores.origins.is_inferred => {
                Some(format!("the memory at {}", check.quote_value(addr, span)?))
            }
            _ => quote(check.cx.sources, span),
        });
        self.stores.report(
            target.as_deref().unwrap_or("this place"),
            assignment.span,
            &overwriters,
            None,
        );
        Some(())
    }

    fn write_of(&self, inst: Value) -> Option<(AccessId, Region)> {
        let is_write = |&id: &AccessId| self.memory.accesses[id].action == Action::Write;
        let id = self.memory.access_ids(inst).find(is_write)?;
        Some((id, self.memory.accesses[id].region()?))
    }

    /// The memory SSA leaves out the code after a jump, whose reads count all the same.
    fn is_seen_by_dead_code(&self, store: Value, region: Region, overwriters: &[AccessId]) -> bool {
        let ObjectKind::Slot(slot) = self.memory.object_of(region).kind else { return false };
        let is_overwritten = |block, from| {
            overwriters.iter().map(|&id| &self.memory.accesses[id]).any(|other| {
                other.block == block
                    && other.inst >= from
                    && other.region().is_some_and(|written| written.covers(region))
            })
        };
        self.stores.dead_reads.may_see(
            self.stores.check.func,
            Target::Slot(slot),
            store,
            is_overwritten,
        )
    }

    /// Whether one of the next accesses writes at the same address. Most stores to memory that
    /// outlives the function have none, and need no search.
    fn is_overwritten_nearby(&self, id: AccessId) -> bool {
        const MAX_DISTANCE: usize = 24;
        let mut later = self.memory.accesses.values().skip(id.as_u32() as usize).take(MAX_DISTANCE);
        let place = later.next().map(|own| own.place);
        later.any(|other| other.action == Action::Write && Some(other.place) == place)
    }

    /// Whether a store that nothing reads points to a mistake.
    fn is_suspicious(
        &mut self,
        parts: &[&Assignment],
        region: Region,
        is_overwritten: bool,
    ) -> bool {
        let (func, object) = (self.stores.check.func, self.memory.object_of(region));
        let offset = self.memory.offset_in_object(region);
        let is_outside = offset
            .zip(object.size)
            .is_some_and(|(offset, size)| offset < 0 || region.bytes().end as u64 > size);
        let ObjectKind::Slot(slot) = object.kind else {
            return !is_outside
                && (is_overwritten || object.kind == ObjectKind::Stack && offset.is_some());
        };
        // Whoever holds its address may mean to read it, if too late: that is a fault of its own.
        if object.is_captured() && !is_overwritten {
            return false;
        }
        let is_never_read = self.writes.is_never_read(region);
        let is_whole = parts[0].variable.is_some();
        let is_named = is_whole || func.slot(slot).element_size == 0 && offset.is_some();
        let may_report = self.slots().get_mut(&slot).filter(|may_report| **may_report);
        let Some(may_report) = may_report.filter(|_| !is_outside && (is_overwritten || is_named))
        else {
            return false;
        };
        // An aggregate that nothing reads is one fault, however many of its parts are assigned.
        *may_report = is_whole || !is_never_read;
        true
    }

    fn slots(&mut self) -> &mut FxHashMap<Slot, bool> {
        self.slots.get_or_insert_with(|| {
            let variables = self.stores.origins.variables.values();
            let reported = variables.filter(|variable| !variable.flags.intersects(EXCUSED));
            reported.filter_map(|variable| Some((variable.slot?, true))).collect()
        })
    }

    fn is_habit(&self, parts: &[&Assignment], region: Region) -> bool {
        let (stores, func, first) = (self.stores, self.stores.check.func, parts[0]);
        let stores_zero = |part: &&Assignment| match func.op(part.inst) {
            Op::Store { value, .. } | Op::MemSet { byte: value, .. } => stores.is_zero(value),
            _ => false,
        };
        let is_old = |arg| self.memory.accesses_of(arg).any(|read| read.region() == Some(region));
        first.is_operand && first.kind == AssignmentKind::Update
            || stores.is_defensive
                && parts.iter().all(stores_zero)
                && (first.kind == AssignmentKind::Initializer
                    || stores.follows_release(first.inst, is_old))
    }
}
