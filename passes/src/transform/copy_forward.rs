//! `copy-forward`: makes a copy of a copy read the original, so that `dse` can drop the middle one.
//!
//! An aggregate that is passed by value is such a copy too. The search stays within one block,
//! where lowering and inlining leave these chains.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Function, Op, Value};

use crate::analysis::memory::{Access, AccessId, Action, MemorySsa};
use crate::framework::{Change, Context};

/// How many accesses may lie between the two copies.
const MAX_DISTANCE: usize = 64;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let is_bulk_write = |value| matches!(func.op(value), Op::MemCopy { .. } | Op::MemSet { .. });
    if !func.values().any(is_bulk_write) {
        return Change::Nothing;
    }
    let memory = cx.get::<MemorySsa>(func);
    // What each copy reads now: the access of an earlier copy, once it has been forwarded.
    let mut sources: Vec<AccessId> = memory.accesses.keys().collect();
    let is_restore = |&value: &Value| matches!(func.op(value), Op::StackRestore(_));
    let restores: Vec<Value> = func.values().filter(is_restore).collect();
    let mut count = 0;
    for (id, read) in memory.accesses.iter() {
        if !reads_in_bulk(func, read) {
            continue;
        }
        let earlier = &memory.accesses.values().as_slice()
            [id.index().saturating_sub(MAX_DISTANCE)..id.index()];
        // An original may be gone once the stack is cut back, although no access shows it.
        let restore = restores[..restores.partition_point(|&restore| restore < read.inst)].last();
        let is_cut_off =
            |earlier: &Access| earlier.block != read.block || Some(&earlier.inst) < restore;
        let earlier = &earlier[earlier.iter().rposition(is_cut_off).map_or(0, |at| at + 1)..];
        let name = if cx.settings.remarks { cx.phrase(func, read.inst) } else { String::new() };
        let mut forwarder = Forwarder { func, memory: &memory, sources: &mut sources, earlier };
        if forwarder.forward(id).is_some() {
            cx.remark(func.span(read.inst), || format!("made {name} use the original"));
            count += 1;
        }
    }
    cx.count("copies forwarded", count);
    Change::Instructions.when(count > 0)
}

fn reads_in_bulk(func: &Function, access: &Access) -> bool {
    access.action == Action::Read
        && match func.op(access.inst) {
            Op::MemCopy { .. } => true,
            Op::Call { site, .. } => !func.call(site).abi().aggregates.is_empty(),
            _ => false,
        }
}

struct Forwarder<'a> {
    func: &'a mut Function,
    memory: &'a MemorySsa,
    sources: &'a mut [AccessId],
    /// The accesses of the block that come before the read at hand.
    earlier: &'a [Access],
}

impl Forwarder<'_> {
    fn forward(&mut self, id: AccessId) -> Option<()> {
        let (memory, read) = (self.memory, &self.memory.accesses[id]);
        let (region, (pointer, _)) = (read.region()?, read.through?);
        let at = self.earlier.iter().rposition(|earlier| self.changes(earlier, read))?;
        let write = &self.earlier[at];
        let written = write
            .region()
            .filter(|written| write.action == Action::Write && written.covers(region))?;
        match (self.func.op(write.inst), self.func.op(read.inst)) {
            (Op::MemSet { byte, .. }, Op::MemCopy { dest, size, .. }) => {
                self.func.set_op(read.inst, Op::MemSet { dest, byte, size });
            }
            (Op::MemCopy { .. }, _) if written.address == region.address => {
                let source = self.sources[memory.access_ids(write.inst).next()?.index()];
                self.redirect(read, pointer, &memory.accesses[source], at)?;
                self.sources[id.index()] = source;
            }
            _ => return None,
        }
        Some(())
    }

    /// Makes `read` use the bytes of `source` for those at `pointer`, unless they have changed
    /// since the copy at `at`.
    fn redirect(
        &mut self,
        read: &Access,
        pointer: Value,
        source: &Access,
        at: usize,
    ) -> Option<()> {
        let (original, _) = source.through?;
        if self.earlier[at..].iter().any(|earlier| self.changes(earlier, source)) {
            return None;
        }
        // What the reading instruction itself writes at a pointer must be apart from its source.
        let own = self.memory.accesses_of(read.inst).filter(|access| access.through.is_some());
        let clash =
            own.filter(|access| self.changes(access, source)).last().and_then(Access::region);
        match (self.func.op(read.inst), clash) {
            (Op::MemCopy { dest, size, .. }, None) => {
                self.func.set_op(read.inst, Op::MemCopy { dest, src: original, size });
            }
            (Op::MemCopy { .. }, Some(dest)) if dest.address == source.region()?.address => {
                self.func.remove(read.inst);
            }
            (Op::Call { site, .. }, None) => {
                let call = self.func.call_mut(site);
                let mut passed = call.abi().aggregates.iter().map(|&(index, _)| index as usize);
                let index = passed.find(|&index| call.args[index] == pointer)?;
                call.args[index] = original;
            }
            _ => return None,
        }
        Some(())
    }

    fn changes(&self, access: &Access, read: &Access) -> bool {
        access.action != Action::Read && self.memory.may_overlap(access.place, read.place)
    }
}
