//! Values that cross a call in memory: what a callee finds there, and what it leaves.
//!
//! A function's memory SSA knows what the function itself has stored. This adds the two other
//! sources of a load, the caller and a callee, for the cells that both sides can name.

use minicopt_core::ir::{self, Function, GlobalId, Op, Type, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::outcome::live_exits;
use crate::analysis::memory::{
    AccessId, Action, Address, Extent, MemorySsa, ObjectKind, Place, Region, State,
};
use crate::analysis::{Range, Ranges};
use crate::framework::{Analysis, Context};

/// How many states of memory are searched for a writer.
const SEARCH_LIMIT: usize = 24;
/// The stores of a function with more values are not summarised.
const MAX_SIZE_FOR_STORES: usize = 200;
const MOST_STORES: usize = 8;
/// How many copies of an aggregate a value is followed through.
const MOST_COPIES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Root {
    Param(u32),
    Global(GlobalId),
}

/// A scalar at a fixed offset from a parameter or in a global.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell {
    pub(super) root: Root,
    pub(super) offset: i64,
    pub(super) ty: Type,
}

impl Cell {
    /// The global that it lies in.
    pub(crate) fn global(self) -> Option<GlobalId> {
        if let Root::Global(id) = self.root { Some(id) } else { None }
    }
}

/// What a callee has left in a cell.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stored {
    Within(Range),
    /// In a summary, a parameter of the callee; at a call, the argument for it.
    Value(Value),
}

/// Where the contents of some bytes come from, if not from the function itself.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Entry(Cell),
    /// A call, and what it has left.
    Callee(Value, Stored),
}

/// The sources of those loads of a function that have one.
#[derive(Debug, Default)]
pub(crate) struct Cells(FxHashMap<Value, Source>);

impl Cells {
    pub(crate) fn source(&self, load: Value) -> Option<Source> {
        self.0.get(&load).copied()
    }
}

impl Analysis for Cells {
    fn compute(func: &Function, cx: &Context<'_>) -> Cells {
        let memory = cx.get::<MemorySsa>(func);
        let finder = Finder { func, cx, memory: &memory };
        let loads = memory.accesses.values().map(|access| access.inst);
        Cells(loads.filter_map(|load| Some((load, finder.source_of(load)?))).collect())
    }
}

/// What all paths to a place have last put in some bytes.
enum Contents {
    Stored(Value),
    Zeros,
    Foreign(Source),
    /// What was at this address in this state.
    Copied(State, Address),
}

impl Contents {
    fn stored(self) -> Option<Stored> {
        match self {
            Contents::Stored(value) => Some(Stored::Value(value)),
            Contents::Zeros => Some(Stored::Within(Range::ZERO)),
            Contents::Foreign(Source::Callee(_, stored)) => Some(stored),
            Contents::Foreign(Source::Entry(_)) | Contents::Copied(..) => None,
        }
    }
}

impl Stored {
    fn range(self, ranges: &Ranges, inst: Value) -> Range {
        match self {
            Stored::Within(range) => range,
            Stored::Value(value) => ranges.at(value, inst),
        }
    }
}

/// Follows the memory SSA of one function.
pub(super) struct Finder<'a> {
    pub(super) func: &'a Function,
    pub(super) cx: &'a Context<'a>,
    pub(super) memory: &'a MemorySsa,
}

impl Finder<'_> {
    /// The source of `load`, if it is a plain load of what the function has not stored.
    pub(super) fn source_of(&self, load: Value) -> Option<Source> {
        let is_plain = matches!(self.func.op(load), Op::Load { access: ir::Access::Plain, .. });
        if !is_plain || self.memory.contents().source(load).is_some() {
            return None;
        }
        let (access, ty) = (self.memory.accesses_of(load).next()?, self.func.ty(load));
        let address = access.region()?.address;
        let cell = self.cell_at(address, ty);
        if let Some(cell) = cell.filter(|&cell| self.cx.summaries().is_never_written(cell)) {
            return Some(Source::Entry(cell));
        }
        match self.contents(access.before, address, ty)? {
            Contents::Foreign(source) => Some(source),
            _ => None,
        }
    }

    /// What the function leaves in the cells that it stores to before each of its returns.
    pub(super) fn stores(&self, ranges: &Ranges) -> Vec<(Cell, Stored)> {
        let mut stores: Vec<(Cell, Stored)> = Vec::new();
        if self.func.value_count() > MAX_SIZE_FOR_STORES {
            return stores;
        }
        for (address, ty) in self.places_stored() {
            let is_shared = !self.memory.object_of(region(address, ty)).kind.is_local();
            if let Some(cell) = self.cell_at(address, ty).filter(|_| is_shared && ty.is_int())
                && stores.len() < MOST_STORES
                && stores.iter().all(|known| known.0 != cell)
            {
                stores.extend(self.left(address, ty, ranges).map(|it| (cell, it)));
            }
        }
        stores
    }

    /// Where the function or its callees store scalars, and where it copies those to.
    fn places_stored(&self) -> SmallVec<[(Address, Type); MOST_STORES]> {
        let mut places: SmallVec<[(Address, Type); MOST_STORES]> = SmallVec::new();
        for access in self.memory.accesses.values().filter(|it| it.action != Action::Read) {
            let (inst, target) = (access.inst, access.region());
            match self.func.op(inst) {
                _ if places.len() > 2 * MOST_STORES => break,
                Op::Store { value, .. } => {
                    places.extend(target.map(|it| (it.address, self.func.ty(value))))
                }
                Op::MemCopy { .. } => {
                    let source = self.memory.accesses_of(inst).next().and_then(|it| it.region());
                    let Some((source, target)) = source.zip(target) else { continue };
                    for (address, ty) in
                        places.clone().into_iter().filter(|it| source.covers(region(it.0, it.1)))
                    {
                        let offset = target.address.offset + address.offset - source.address.offset;
                        places.push((Address { offset, ..target.address }, ty));
                    }
                }
                _ => {
                    let callee = self.cx.decls.direct_callee(self.func, inst);
                    let stores = callee
                        .and_then(|id| self.cx.summaries().get(id))
                        .into_iter()
                        .flat_map(|it| &it.stores);
                    places.extend(
                        stores.filter_map(|it| Some((self.address_at_call(inst, it.0)?, it.0.ty))),
                    );
                }
            }
        }
        places
    }

    fn left(&self, address: Address, ty: Type, ranges: &Ranges) -> Option<Stored> {
        let (body, mut range) = (ranges.body(self.func), Range::EMPTY);
        let mut values: SmallVec<[Option<Value>; 2]> = SmallVec::new();
        for exit in live_exits(self.func, ranges) {
            let stored = self.contents_at(exit, address, ty)?.stored()?;
            range = range.join(stored.range(ranges, exit));
            values.push(if let Stored::Value(value) = stored {
                Some(body.strip_copies(value))
            } else {
                None
            });
        }
        values.dedup();
        match values[..] {
            [Some(value)] if self.func.params(self.func.entry()).contains(&value) => {
                Some(Stored::Value(value))
            }
            _ => (!range.is_empty() && !Range::full(ty).is_within(&range))
                .then_some(Stored::Within(range)),
        }
    }

    fn cell_at(&self, address: Address, ty: Type) -> Option<Cell> {
        let base = Some(&self.memory.addresses[address.base]).filter(|base| base.stride == 0)?;
        let root = match self.func.op(base.root) {
            Op::GlobalAddr(id) => Root::Global(id),
            Op::Param(index) if base.block == Some(self.func.entry()) => Root::Param(index),
            _ => return None,
        };
        Some(Cell { root, offset: address.offset, ty })
    }

    /// Where the callee's `cell` is for the function that makes `call`.
    fn address_at_call(&self, call: Value, cell: Cell) -> Option<Address> {
        let Op::Call { site, .. } = self.func.op(call) else { return None };
        let pointer = match cell.root {
            Root::Param(index) => self.func.call(site).args[index as usize],
            Root::Global(id) => *self.cx.get::<GlobalAddresses>(self.func).0.get(&id)?,
        };
        let start = (!self.memory.is_empty()).then(|| self.memory.addresses.get(pointer))??;
        Some(Address { offset: start.offset + cell.offset, ..start })
    }

    /// The contents at `address` just before `inst`, which must read or write there.
    fn contents_at(&self, inst: Value, address: Address, ty: Type) -> Option<Contents> {
        let place = Place::Region(region(address, ty));
        let access =
            self.memory.accesses_of(inst).find(|it| self.memory.may_overlap(it.place, place))?;
        self.contents(access.before, address, ty)
    }

    fn contents(&self, mut state: State, mut address: Address, ty: Type) -> Option<Contents> {
        for _ in 0..MOST_COPIES {
            match self.written(state, address, ty)? {
                Contents::Copied(earlier, original) => (state, address) = (earlier, original),
                contents => return Some(contents),
            }
        }
        None
    }

    fn written(&self, state: State, address: Address, ty: Type) -> Option<Contents> {
        let Some(writer) = self.only_writer(state, region(address, ty))? else {
            return self.cell_at(address, ty).map(|cell| Contents::Foreign(Source::Entry(cell)));
        };
        let access = &self.memory.accesses[writer];
        let is_covered = access.region().is_some_and(|it| it.covers(region(address, ty)));
        match self.func.op(access.inst) {
            Op::Store { value, access: ir::Access::Plain, .. } if is_covered => {
                (self.func.ty(value) == ty).then_some(Contents::Stored(value))
            }
            Op::MemSet { byte, .. } if is_covered => {
                (self.func.as_const(byte) == Some(0)).then_some(Contents::Zeros)
            }
            Op::MemCopy { .. } if is_covered => {
                let read = self.memory.accesses_of(access.inst).next()?;
                let (from, to) = (read.region()?.address, access.region()?.address);
                let offset = from.offset + address.offset - to.offset;
                Some(Contents::Copied(read.before, Address { offset, ..from }))
            }
            _ if access.action == Action::StartZeroed => {
                let start = access.region()?.address;
                (start.base == address.base).then_some(Contents::Zeros)
            }
            Op::Call { .. } if access.action != Action::End => {
                let stored = self.left_by_call(access.inst, address, ty)?;
                Some(Contents::Foreign(Source::Callee(access.inst, stored)))
            }
            _ => None,
        }
    }

    fn left_by_call(&self, call: Value, address: Address, ty: Type) -> Option<Stored> {
        let Op::Call { site, .. } = self.func.op(call) else { return None };
        let callee = self.cx.decls.direct_callee(self.func, call)?;
        let is_it = |cell: Cell| cell.ty == ty && self.address_at_call(call, cell) == Some(address);
        match self.cx.summaries().get(callee)?.stores.iter().find(|it| is_it(it.0))?.1 {
            Stored::Value(param) => {
                let Op::Param(index) = self.cx.final_body(callee)?.op(param) else {
                    return None;
                };
                Some(Stored::Value(self.func.call(site).args[index as usize]))
            }
            within => Some(within),
        }
    }

    /// The access that every path to `state` last changes `region` by; none inside if no path does.
    fn only_writer(&self, state: State, region: Region) -> Option<Option<AccessId>> {
        if matches!(self.memory.object_of(region).kind, ObjectKind::Constant(_)) {
            return None;
        }
        let mut states: SmallVec<[State; SEARCH_LIMIT]> = SmallVec::from_slice(&[state]);
        let (mut writer, mut next) = (None, 0);
        while let Some(&state) = states.get(next) {
            next += 1;
            let earlier = match state {
                State::Phi(join) => self.memory.inputs(join),
                State::After(id)
                    if !self
                        .memory
                        .may_overlap(self.memory.accesses[id].place, Place::Region(region)) =>
                {
                    &[Some(self.memory.accesses[id].before)][..]
                }
                _ if writer.replace(state).is_some() => return None,
                _ => continue,
            };
            for &state in earlier.iter().flatten() {
                if !states.contains(&state) {
                    (states.len() < SEARCH_LIMIT).then(|| states.push(state))?;
                }
            }
        }
        writer.map(|state| if let State::After(id) = state { Some(id) } else { None })
    }
}

fn region(address: Address, ty: Type) -> Region {
    Region::new(address, Extent::Exact { offset: 0, size: ty.bytes() })
}

/// The value that stands for each global that a function names.
#[derive(Debug)]
struct GlobalAddresses(FxHashMap<GlobalId, Value>);

impl Analysis for GlobalAddresses {
    fn compute(func: &Function, _: &Context<'_>) -> GlobalAddresses {
        let named =
            |value| if let Op::GlobalAddr(id) = func.op(value) { Some((id, value)) } else { None };
        GlobalAddresses(func.values().filter_map(named).collect())
    }
}
