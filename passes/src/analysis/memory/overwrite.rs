//! Whether a write matters: if anything reads it, and if it changes anything.
//!
//! Both questions are walks along the write's chain, the first down and the second up.

use bitvec::prelude::*;
use cranelift_entity::EntityRef;
use minicopt_core::ir::{DomTree, Function, Op};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{
    Access, AccessId, Action, Extent, FIRST_STEPS, MemorySsa, ObjectKind, PhiId, Place, Region,
    State, with_share,
};
use crate::framework::Budget;

/// What uses a state: the access or phi that follows it on its chain.
#[derive(Clone, Copy, Debug)]
enum User {
    Access(AccessId),
    Phi(PhiId),
}

/// The bytes of a write that have not been overwritten on some path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Remaining {
    /// One bit for each byte. A larger write has all bits set until one write covers it.
    Bytes(u128),
    /// Its address has changed since, so they may be anywhere in its object.
    Somewhere,
}

/// The writes that take a dead one's place, if any do.
pub(crate) type Overwriters = SmallVec<[AccessId; 2]>;

/// Finds dead and redundant writes in one function.
#[derive(Debug)]
pub(crate) struct Writes<'a> {
    memory: &'a MemorySsa,
    dom: &'a DomTree,
    /// The users of all states, in one array.
    users: Vec<User>,
    starts: Vec<u32>,
    is_read: BitVec,
    is_gone: BitVec,
    savings: Budget,
    seen: FxHashSet<(State, Remaining)>,
    stack: Vec<(State, Remaining)>,
}

impl<'a> Writes<'a> {
    /// Indexes the chains of `memory` from top to bottom.
    pub(crate) fn new(memory: &'a MemorySsa, dom: &'a DomTree) -> Writes<'a> {
        let mut starts = vec![0; memory.accesses.len() + memory.phis.len() + 3];
        for_each_link(memory, |state, _| starts[state_index(memory, state) + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut users = vec![User::Phi(PhiId::new(0)); starts[starts.len() - 1] as usize];
        for_each_link(memory, |state, user| {
            let next = &mut starts[state_index(memory, state) + 1];
            users[*next as usize] = user;
            *next += 1;
        });
        let mut is_read = bitvec![0; memory.objects.count()];
        for access in memory.accesses.values().filter(|access| access.action == Action::Read) {
            if let Some(region) = access.region() {
                is_read.set(memory.addresses[region.address.base].object.index(), true);
            }
        }
        Writes {
            memory,
            dom,
            users,
            starts,
            is_read,
            is_gone: bitvec![0; memory.accesses.len()],
            savings: Budget::new(FIRST_STEPS),
            seen: FxHashSet::default(),
            stack: Vec::new(),
        }
    }

    /// Notes that the write `id` has been removed, and so overwrites nothing.
    pub(crate) fn forget(&mut self, id: AccessId) {
        self.is_gone.set(id.index(), true);
    }

    /// Whether nothing at all reads the object in which `region` lies.
    pub(crate) fn is_never_read(&self, region: Region) -> bool {
        let object = self.memory.addresses[region.address.base].object;
        self.memory.objects[object].is_private() && !self.is_read[object.index()]
    }

    /// If certainly nothing reads what `id` writes, the writes that replace it.
    pub(crate) fn overwriters(&mut self, id: AccessId) -> Option<Overwriters> {
        self.with_share(|writes, budget| writes.walk_down(id, budget))
    }

    fn walk_down(&mut self, id: AccessId, budget: &mut Budget) -> Option<Overwriters> {
        let region = self.memory.accesses[id].region()?;
        let mut overwriters = Overwriters::new();
        self.start(State::After(id), Remaining::Bytes(byte_mask(region, region)));
        while let Some((state, remaining)) = self.stack.pop() {
            let index = state_index(self.memory, state);
            for at in self.starts[index]..self.starts[index + 1] {
                budget.try_spend(1).then_some(())?;
                match self.users[at as usize] {
                    User::Phi(phi) => {
                        let is_fixed = self.is_fixed_above(region, phi);
                        let remaining = if is_fixed { remaining } else { Remaining::Somewhere };
                        self.push_once(State::Phi(phi), remaining);
                    }
                    User::Access(next) => self.pass(region, remaining, next, &mut overwriters)?,
                }
            }
        }
        Some(overwriters)
    }

    /// Goes on past the access `id`, unless it may read what remains of `region`.
    fn pass(
        &mut self,
        region: Region,
        remaining: Remaining,
        id: AccessId,
        overwriters: &mut Overwriters,
    ) -> Option<()> {
        let access = &self.memory.accesses[id];
        let other = access.region();
        let comparable = other.filter(|other| other.address.base == region.address.base);
        let remaining = match (access.action, remaining, comparable) {
            (Action::Read, Remaining::Bytes(bytes), Some(other)) if is_small(region) => {
                return (bytes & byte_mask(region, other) == 0).then_some(());
            }
            (Action::Read, ..) => {
                let anywhere = Region::new(region.address, Extent::Anywhere);
                let region = if remaining == Remaining::Somewhere { anywhere } else { region };
                return (!self.memory.may_overlap(access.place, Place::Region(region)))
                    .then_some(());
            }
            (Action::Write, Remaining::Bytes(bytes), Some(other)) if !self.is_gone[id.index()] => {
                let left = match is_small(region) {
                    true => bytes & !byte_mask(region, other),
                    false if other.covers(region) => 0,
                    false => bytes,
                };
                if left != bytes && !overwriters.contains(&id) {
                    overwriters.push(id);
                }
                Remaining::Bytes(left)
            }
            _ if self.ends_life(access, region, remaining) => Remaining::Bytes(0),
            _ => remaining,
        };
        if remaining != Remaining::Bytes(0) {
            self.stack.push((State::After(id), remaining));
        }
        Some(())
    }

    fn ends_life(&self, access: &Access, region: Region, remaining: Remaining) -> bool {
        let Some(other) = access.region().filter(|_| access.action.is_lifetime()) else {
            return false;
        };
        let bases = &self.memory.addresses;
        let (own, other) = (&bases[region.address.base], &bases[other.address.base]);
        match self.memory.objects[own.object].kind {
            ObjectKind::Slot(_) => own.object == other.object,
            _ => own.root == other.root && remaining != Remaining::Somewhere,
        }
    }

    /// Whether the store `id` writes what its bytes hold already, on every path.
    pub(crate) fn is_redundant(&mut self, func: &Function, id: AccessId) -> bool {
        self.with_share(|writes, budget| writes.walk_up(func, id, budget))
    }

    fn walk_up(&mut self, func: &Function, id: AccessId, budget: &mut Budget) -> bool {
        let store = &self.memory.accesses[id];
        let (Op::Store { value, .. }, Some(region)) = (func.op(store.inst), store.region()) else {
            return false;
        };
        let read =
            self.memory.accesses_of(value).next().filter(|read| {
                matches!(func.op(value), Op::Load { .. }) && read.place == store.place
            });
        let stores_the_same = |other: &Access| {
            let is_same =
                matches!(func.op(other.inst), Op::Store { value: stored, .. } if stored == value);
            is_same && other.action == Action::Write && other.place == store.place
        };
        let all = Remaining::Bytes(u128::MAX);
        self.start(store.before, all);
        while let Some((state, _)) = self.stack.pop() {
            match state {
                _ if read.is_some_and(|read| read.before == state) => {}
                _ if !budget.try_spend(1) => return false,
                State::After(other) => match &self.memory.accesses[other] {
                    other if stores_the_same(other) => {}
                    other if self.memory.may_overlap(other.place, store.place) => return false,
                    other => self.push_once(other.before, all),
                },
                State::Phi(phi) if self.is_fixed_above(region, phi) => {
                    let inputs = self.memory.inputs(phi);
                    if !budget.try_spend(inputs.len() as u64) {
                        return false;
                    }
                    inputs.iter().flatten().for_each(|&input| self.push_once(input, all));
                }
                State::Phi(_) | State::Entry => return false,
            }
        }
        true
    }

    fn with_share<T>(&mut self, walk: impl FnOnce(&mut Self, &mut Budget) -> T) -> T {
        let mut savings = Budget::new(self.savings.left());
        let result = with_share(&mut savings, |budget| walk(self, budget));
        self.savings = savings;
        result
    }

    fn start(&mut self, state: State, remaining: Remaining) {
        self.seen.clear();
        self.stack.clear();
        self.stack.push((state, remaining));
    }

    fn push_once(&mut self, state: State, remaining: Remaining) {
        if !matches!(state, State::Phi(_)) || self.seen.insert((state, remaining)) {
            self.stack.push((state, remaining));
        }
    }

    fn is_fixed_above(&self, region: Region, phi: PhiId) -> bool {
        let base = &self.memory.addresses[region.address.base];
        base.is_fixed_above(self.dom, self.memory.phis[phi].block)
    }
}

fn state_index(memory: &MemorySsa, state: State) -> usize {
    match state {
        State::Entry => 0,
        State::After(id) => 1 + id.index(),
        State::Phi(id) => 1 + memory.accesses.len() + id.index(),
    }
}

fn for_each_link(memory: &MemorySsa, mut visit: impl FnMut(State, User)) {
    memory.accesses.iter().for_each(|(id, access)| visit(access.before, User::Access(id)));
    for id in memory.phis.keys() {
        memory.inputs(id).iter().flatten().for_each(|&input| visit(input, User::Phi(id)));
    }
}

/// Whether each byte of `region` has a bit in a mask.
fn is_small(region: Region) -> bool {
    region.size().is_some_and(|size| size <= u128::BITS.into())
}

/// The bytes of `region` that `other`, at the same base, has too.
fn byte_mask(region: Region, other: Region) -> u128 {
    let (own, other) = (region.bytes(), other.bytes());
    let below = |at: i64| {
        let count = at.clamp(own.start, own.end).abs_diff(own.start);
        if count >= u128::BITS.into() { u128::MAX } else { (1 << count) - 1 }
    };
    below(other.end) & !below(other.start)
}
