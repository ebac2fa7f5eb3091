//! Sees through memory: objects, escapes, aliases and a read-only memory SSA.
//!
//! Each layer builds on those before it:
//!
//! | Module | Answers |
//! |---|---|
//! | `summary`, `effects` | what an instruction or a callee reads, writes and captures |
//! | `constant`, `globals` | what is known before the program runs |
//! | `objects` | which object a pointer points into, and when its address escapes |
//! | `address`, `alias` | where in the object, and whether two accesses can overlap |
//! | `chains` | which earlier accesses may have changed what an access finds |
//! | `resolve`, `contents` | which value a load reads |
//! | `overwrite` | whether a write is read, and whether it changes anything |
//!
//! All of it works on the IR as lowered, and changes nothing. Every walk has a budget counted in
//! steps, so the cost is near-linear, and running out of it only makes an answer less exact.

mod address;
mod alias;
mod chains;
pub(crate) mod constant;
mod contents;
pub(crate) mod effects;
pub(crate) mod globals;
mod objects;
mod overwrite;
pub(crate) mod print;
mod resolve;
pub(crate) mod summary;
#[cfg(test)]
mod tests;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap};
use minicopt_core::ir::{Block, Cfg, DomTree, FuncFlags, Function, Op, Type, Value};
use rustc_hash::FxHashSet;

pub(crate) use self::address::Address;
use self::address::Addresses;
pub(crate) use self::alias::{Place, Region};
pub(crate) use self::chains::{Access, AccessId, MemoryPhi, PhiId, State};
pub(crate) use self::contents::Contents;
pub(crate) use self::effects::{Action, Extent};
use self::objects::Objects;
pub(crate) use self::objects::{ObjectId, ObjectKind};
pub(crate) use self::overwrite::Writes;
pub(crate) use self::summary::{MemorySummary, summarize};
use crate::framework::{Analysis, Budget, Context};

/// How many accesses of a loop are looked at before a load is taken to vary in it.
const MAX_INVARIANCE_STEPS: u64 = 256;
/// The steps that a function's walks start with, that each adds, and that one may use.
const FIRST_STEPS: u64 = 8192;
const STEPS_PER_WALK: u64 = 32;
const MAX_WALK_STEPS: u64 = 2048;

/// Gives `walk` its share of `savings`. Cheap walks save up for costly ones, and all stay linear.
fn with_share<T>(savings: &mut Budget, walk: impl FnOnce(&mut Budget) -> T) -> T {
    savings.earn(STEPS_PER_WALK);
    savings.lend(MAX_WALK_STEPS, walk)
}

/// The memory of one function. It is empty, and costs one scan, if the function has no pointers.
#[derive(Debug, Default)]
pub(crate) struct MemorySsa {
    /// The objects that pointers point into.
    pub objects: Objects,
    /// Where in them they point.
    pub addresses: Addresses,
    /// The accesses of the reachable blocks, in dominator preorder.
    pub accesses: PrimaryMap<AccessId, Access>,
    /// The phis, by ascending block.
    pub phis: PrimaryMap<PhiId, MemoryPhi>,
    phi_inputs: Vec<Option<State>>,
    first_access: Vec<PackedOption<AccessId>>,
    contents: Contents,
}

impl Analysis for MemorySsa {
    fn compute(func: &Function, cx: &Context<'_>) -> MemorySsa {
        let mut memory = MemorySsa { contents: Contents::empty(func), ..MemorySsa::default() };
        let is_of_interest = |value| match func.op(value) {
            // A call of a function that only reads can move, and so is like a load.
            Op::FuncAddr(id) => {
                let flags = cx.decls.funcs[id].flags;
                flags.contains(FuncFlags::WRITES_NOTHING)
                    && !flags.contains(FuncFlags::READS_NOTHING)
            }
            _ => func.ty(value) == Type::Ptr,
        };
        if !func.values().any(is_of_interest) {
            return memory;
        }
        let (cfg, dom) = (cx.get::<Cfg>(func), cx.get::<DomTree>(func));
        memory.objects = Objects::new(func, cx, &cfg);
        memory.addresses = Addresses::new(func);
        memory.collect_accesses(func, cx, &dom);
        memory.place_phis(func, &cfg, &dom);
        memory.link(func, &cfg, &dom);
        let numbering = resolve::number_loads(func, cx.decls, &dom, &mut memory);
        memory.contents = Contents::new(func, &cfg, &dom, &numbering);
        memory
    }
}

impl MemorySsa {
    /// Whether nothing in the function could be asked about, and so nothing was analysed.
    pub(crate) fn is_empty(&self) -> bool {
        self.first_access.is_empty()
    }

    /// What each load reads.
    #[inline]
    pub(crate) fn contents(&self) -> &Contents {
        &self.contents
    }

    /// The accesses of `inst`, reads first.
    #[inline]
    pub(crate) fn accesses_of(&self, inst: Value) -> impl Iterator<Item = &Access> {
        self.access_ids(inst).map(|id| &self.accesses[id])
    }

    /// The ids of the accesses of `inst`, reads first.
    #[inline]
    pub(crate) fn access_ids(&self, inst: Value) -> impl Iterator<Item = AccessId> + use<> {
        let first = self.first_access.get(inst.index()).and_then(|first| first.expand());
        let first = first.map_or(self.accesses.len(), AccessId::index);
        let own = self.accesses.values().as_slice()[first..]
            .iter()
            .take_while(|access| access.inst == inst);
        (first..first + own.count()).map(AccessId::new)
    }

    /// How far into its object `region` starts, if that is a constant.
    pub(crate) fn offset_in_object(&self, region: Region) -> Option<i64> {
        let base = &self.addresses[region.address.base];
        let is_direct = base.stride == 0
            && base.object != ObjectId::NOWHERE
            && base.root == self.objects[base.object].origin;
        is_direct.then_some(region.address.offset)
    }

    /// Checks that nothing in a loop may change what `inst` reads. Its operands must not vary there.
    /// The error is the instruction that may, if the search has come as far.
    pub(crate) fn check_invariant(
        &self,
        inst: Value,
        is_in_loop: impl Fn(Block) -> bool,
    ) -> Result<(), Option<Value>> {
        self.check_unchanged(inst, |access| is_in_loop(access.block), &is_in_loop)
    }

    /// The same for any stretch before `inst`, given by the accesses and the phis' blocks in it.
    pub(crate) fn check_unchanged(
        &self,
        inst: Value,
        has_access: impl Fn(&Access) -> bool,
        has_block: impl Fn(Block) -> bool,
    ) -> Result<(), Option<Value>> {
        let mut budget = Budget::new(MAX_INVARIANCE_STEPS);
        self.accesses_of(inst).try_for_each(|read| {
            let (mut seen, mut stack) = (FxHashSet::default(), vec![read.before]);
            while let Some(state) = stack.pop() {
                match state {
                    _ if !budget.try_spend(1) => return Err(None),
                    State::After(id) if has_access(&self.accesses[id]) => {
                        if self.may_overlap(self.accesses[id].place, read.place) {
                            return Err(Some(self.accesses[id].inst));
                        }
                        stack.extend(
                            Some(self.accesses[id].before).filter(|&state| seen.insert(state)),
                        );
                    }
                    State::Phi(id) if has_block(self.phis[id].block) => {
                        if !budget.try_spend(self.inputs(id).len() as u64) {
                            return Err(None);
                        }
                        stack.extend(
                            self.inputs(id).iter().flatten().filter(|&&state| seen.insert(state)),
                        );
                    }
                    _ => {}
                }
            }
            if read.action == Action::Read { Ok(()) } else { Err(Some(inst)) }
        })
    }

    /// Whether the load or store `inst` stays inside a live object, so that it cannot fault even
    /// on paths that did not have it.
    pub(crate) fn can_speculate(&self, inst: Value) -> bool {
        let Some(id) = self.access_ids(inst).next() else { return false };
        let Some(region) = self.accesses[id].region() else { return false };
        let object = self.object_of(region);
        let fits = |(offset, room)| offset >= 0 && region.bytes().end as u64 <= room;
        self.offset_in_object(region).zip(object.size).is_some_and(fits)
            && self.accesses[id].time < object.first_end
            && (self.accesses[id].action == Action::Read
                || !matches!(object.kind, ObjectKind::Constant(_)))
    }
}
