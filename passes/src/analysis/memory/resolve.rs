//! Finds out what each load reads.
//!
//! From a load's state, a walk goes up its chain to the access that gave the bytes their
//! contents. At a phi it makes a merge and goes on along each edge, and merges whose inputs
//! agree are removed afterwards, as in Braun and others, "Simple and Efficient Construction of
//! Static Single Assignment Form" (2013). Contents that are not known still get a number, so two
//! loads of the same unknown contents are seen to be equal.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};
use minicopt_core::ir::{self, Bits, Block, Declarations, DomTree, Function, Op, Type, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::address::Address;
use super::alias::{Place, Region};
use super::chains::{AccessId, PhiId, State};
use super::effects::{Action, Extent};
use super::objects::ObjectKind;
use super::{FIRST_STEPS, MemorySsa, constant, with_share};
use crate::framework::Budget;

/// Removing merges takes an iteration for each level of loops; deeper ones are left.
const MAX_ITERATIONS: usize = 12;

/// Contents that are no value of the function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CellId(u32);
entity_impl!(CellId, "cell");

/// Names some contents of memory. Equal numbers mean equal contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Value(Value),
    Cell(CellId),
}

#[derive(Clone, Debug)]
pub(super) enum CellKind {
    /// What a floating operation gives.
    Floating(Op),
    /// Whatever some bytes held in some state.
    Unknown,
    /// What is at `address`: one of `inputs`, by the edge that led to `block`.
    Merge { block: Block, address: Address, inputs: Range<usize> },
    /// A merge that was found to be needless.
    Same(Number),
}

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub kind: CellKind,
    pub ty: Type,
    /// The loads that read it and that no other such load dominates, in dominator preorder.
    pub leaders: SmallVec<[Value; 2]>,
}

/// The numbers of all loads.
#[derive(Debug, Default)]
pub(super) struct Numbering {
    pub cells: PrimaryMap<CellId, Cell>,
    pub inputs: Vec<Option<Number>>,
    /// Each load with its number, or with a load that dominates it and has the same.
    pub loads: Vec<(Value, Number)>,
}

impl Numbering {
    /// What `number` stands for, now that needless merges are gone.
    pub(super) fn find(&self, mut number: Number) -> Number {
        while let Number::Cell(cell) = number
            && let CellKind::Same(next) = self.cells[cell].kind
        {
            number = next;
        }
        number
    }
}

/// Bytes that are read as one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Location {
    address: Address,
    ty: Type,
}

impl Location {
    fn region(self) -> Region {
        Region::new(self.address, Extent::Exact { offset: 0, size: self.ty.bytes() })
    }
}

/// What one access means for a location.
enum Step {
    Passes,
    Gives(Number),
    CopiesFrom(State, Location),
    Clobbers,
}

struct Resolver<'a> {
    func: &'a Function,
    decls: &'a Declarations,
    dom: &'a DomTree,
    memory: &'a mut MemorySsa,
    numbering: Numbering,
    floating: FxHashMap<(Op, Type), CellId>,
    known: FxHashMap<(State, Location), CellId>,
    /// The answer to the last load of each location, where a later walk can stop.
    recent: FxHashMap<Location, (State, Number)>,
    /// The merges that the current load has made.
    merges: Vec<(CellId, PhiId, Location)>,
}

/// Numbers every plain load. Addresses that depend on loads become more exact on the way.
pub(super) fn number_loads(
    func: &Function,
    decls: &Declarations,
    dom: &DomTree,
    memory: &mut MemorySsa,
) -> Numbering {
    let mut resolver = Resolver {
        func,
        decls,
        dom,
        memory,
        numbering: Numbering::default(),
        floating: FxHashMap::default(),
        known: FxHashMap::default(),
        recent: FxHashMap::default(),
        merges: Vec::new(),
    };
    let (mut has_equated, mut savings) = (false, Budget::new(FIRST_STEPS));
    for &inst in dom.preorder().iter().flat_map(|&block| func.insts(block)) {
        if has_equated {
            resolver.memory.refine(func, dom, inst);
        }
        if let Op::Load { access: ir::Access::Plain, .. } = func.op(inst) {
            has_equated |= with_share(&mut savings, |budget| resolver.load(inst, budget));
        }
    }
    resolver.numbering
}

impl MemorySsa {
    /// Takes the addresses of `inst` apart again, with what is now known of loads.
    fn refine(&mut self, func: &Function, dom: &DomTree, inst: Value) {
        self.addresses.visit(func, &self.objects, dom, inst);
        for id in self.access_ids(inst) {
            if let Some((pointer, extent)) = self.accesses[id].through {
                let address = self.addresses.of(func, &self.objects, pointer);
                self.accesses[id].place = Place::Region(Region::new(address, extent));
            }
        }
    }
}

impl Resolver<'_> {
    /// Numbers `load`, and tells whether it equals another value of the function.
    fn load(&mut self, load: Value, budget: &mut Budget) -> bool {
        let Some(access) = self.memory.accesses_of(load).next().copied() else { return false };
        let Some(region) = access.region() else { return false };
        let location = Location { address: region.address, ty: self.func.ty(load) };
        let mut number = self.contents(access.before, location, budget);
        if let Number::Cell(cell) = number
            && !matches!(self.numbering.cells[cell].kind, CellKind::Floating(_))
        {
            let leaders = &mut self.numbering.cells[cell].leaders;
            let dominates = |leader: &&Value| {
                self.func
                    .block_of(**leader)
                    .is_some_and(|home| self.dom.dominates(home, access.block))
            };
            match leaders.last().filter(dominates) {
                Some(&leader) => number = Number::Value(leader),
                None => leaders.push(load),
            }
        }
        self.numbering.loads.push((load, number));
        let Number::Value(value) = number else { return false };
        self.memory.addresses.equate(self.func, &self.memory.objects, load, value);
        true
    }

    fn contents(&mut self, state: State, location: Location, budget: &mut Budget) -> Number {
        let recent = self.recent.get(&location).map(|&(state, number)| (state, location, number));
        let number = self.walk(state, location, recent, budget);
        let mut next = 0;
        while let Some(&(cell, phi, location)) = self.merges.get(next) {
            self.expand(cell, phi, location, recent, budget);
            next += 1;
        }
        self.remove_needless_merges();
        let number = self.numbering.find(number);
        self.recent.insert(location, (state, number));
        number
    }

    /// Follows the chain up from `state`, as far as the next phi.
    fn walk(
        &mut self,
        mut state: State,
        mut location: Location,
        recent: Recent,
        budget: &mut Budget,
    ) -> Number {
        loop {
            if let Some((_, _, number)) =
                recent.filter(|last| last.0 == state && last.1 == location)
            {
                return number;
            }
            let kind = self.memory.object_of(location.region()).kind;
            let step = match (state, kind) {
                (_, ObjectKind::Constant(id)) => {
                    state = State::Entry;
                    self.read_constant(id, location)
                }
                (State::Entry, ObjectKind::Slot(_)) => self.gives(Op::Undef, location.ty),
                (State::After(id), _) if budget.try_spend(1) => self.step(id, location),
                _ => Step::Clobbers,
            };
            match (step, state) {
                (Step::Gives(number), _) => return number,
                (Step::Passes, State::After(id)) => state = self.memory.accesses[id].before,
                (Step::CopiesFrom(earlier, source), _) => (state, location) = (earlier, source),
                _ => return Number::Cell(self.cell_at(state, location)),
            }
        }
    }

    fn read_constant(&mut self, id: ir::GlobalId, location: Location) -> Step {
        let (base, offset) = (location.address.base, location.address.offset);
        let base = &self.memory.addresses[base];
        let is_direct = base.stride == 0 && self.func.op(base.root) == Op::GlobalAddr(id);
        match constant::read(self.decls, id, offset, location.ty).filter(|_| is_direct) {
            Some(op) => self.gives(op, location.ty),
            None => Step::Clobbers,
        }
    }

    fn step(&mut self, id: AccessId, location: Location) -> Step {
        let (access, region) = (self.memory.accesses[id], location.region());
        if !self.memory.may_overlap(access.place, Place::Region(region)) {
            return Step::Passes;
        }
        let Some(touched) = access.region() else { return Step::Clobbers };
        let (base, touched_base) = (region.address.base, touched.address.base);
        let (base, touched_base) =
            (self.memory.addresses[base], self.memory.addresses[touched_base]);
        // One call makes many blocks, and only its own result is certainly the newest.
        let is_this_one = base.root == touched_base.root
            || matches!(self.memory.objects[base.object].kind, ObjectKind::Slot(_));
        match access.action {
            // No pointer to another object may be used before its start or after its end.
            action if action.is_lifetime() && base.object != touched_base.object => Step::Passes,
            Action::Start if is_this_one => self.gives(Op::Undef, location.ty),
            Action::StartZeroed if is_this_one => self.gives_bits(Some(0), location.ty),
            Action::Write if touched.covers(region) => self.written(id, touched, location),
            _ => Step::Clobbers,
        }
    }

    /// What the write `id`, which covers `location`, leaves there.
    fn written(&mut self, id: AccessId, touched: Region, location: Location) -> Step {
        let (func, ty) = (self.func, location.ty);
        let inst = self.memory.accesses[id].inst;
        let skipped = location.address.offset - touched.address.offset;
        match func.op(inst) {
            Op::Store { value, .. } if func.ty(value) == ty => Step::Gives(Number::Value(value)),
            Op::Store { value, .. } => {
                self.gives_bits(constant::fold(func, value).map(|bits| bits >> (8 * skipped)), ty)
            }
            Op::MemSet { byte, .. } => self
                .gives_bits(constant::fold(func, byte).map(|byte| constant::splat(byte, ty)), ty),
            Op::MemCopy { .. } => {
                let read = self.memory.accesses_of(inst).next();
                let source = read.and_then(|read| Some((read.before, read.region()?.address)));
                source.map_or(Step::Clobbers, |(state, start)| {
                    let address = Address { offset: start.offset + skipped, ..start };
                    Step::CopiesFrom(state, Location { address, ty })
                })
            }
            _ => Step::Clobbers,
        }
    }

    fn gives_bits(&mut self, bits: Option<u128>, ty: Type) -> Step {
        bits.map_or(Step::Clobbers, |bits| self.gives(Op::Const(Bits::new(bits & ty.mask())), ty))
    }

    fn gives(&mut self, op: Op, ty: Type) -> Step {
        let cells = &mut self.numbering.cells;
        let new =
            || cells.push(Cell { kind: CellKind::Floating(op), ty, leaders: SmallVec::new() });
        Step::Gives(Number::Cell(*self.floating.entry((op, ty)).or_insert_with(new)))
    }

    /// The cell for `location` in `state`. At a phi that the address outlives, it is queued to
    /// become a merge.
    fn cell_at(&mut self, state: State, location: Location) -> CellId {
        *self.known.entry((state, location)).or_insert_with(|| {
            let cell = Cell { kind: CellKind::Unknown, ty: location.ty, leaders: SmallVec::new() };
            let cell = self.numbering.cells.push(cell);
            let base = &self.memory.addresses[location.address.base];
            if let State::Phi(phi) = state
                && base.is_fixed_above(self.dom, self.memory.phis[phi].block)
            {
                self.merges.push((cell, phi, location));
            }
            cell
        })
    }

    fn expand(
        &mut self,
        cell: CellId,
        phi: PhiId,
        location: Location,
        recent: Recent,
        budget: &mut Budget,
    ) {
        let count = self.memory.inputs(phi).len();
        if !budget.try_spend(count as u64) {
            return;
        }
        let start = self.numbering.inputs.len();
        for index in 0..count {
            let input = self.memory.inputs(phi)[index]
                .map(|input| self.walk(input, location, recent, budget));
            self.numbering.inputs.push(input);
        }
        let (block, inputs) = (self.memory.phis[phi].block, start..start + count);
        self.numbering.cells[cell].kind =
            CellKind::Merge { block, address: location.address, inputs };
    }

    fn remove_needless_merges(&mut self) {
        let (dom, phis) = (self.dom, &self.memory.phis);
        self.merges.sort_unstable_by_key(|&(_, phi, _)| dom.subtree(phis[phi].block).start);
        for _ in 0..MAX_ITERATIONS {
            let count = self.merges.len();
            self.merges.retain(|&(cell, ..)| !remove_if_needless(&mut self.numbering, cell));
            if self.merges.len() == count {
                break;
            }
        }
        self.merges.clear();
    }
}

type Recent = Option<(State, Location, Number)>;

fn remove_if_needless(numbering: &mut Numbering, cell: CellId) -> bool {
    let CellKind::Merge { inputs, .. } = numbering.cells[cell].kind.clone() else { return false };
    let inputs = numbering.inputs[inputs].iter().flatten().map(|&input| numbering.find(input));
    let mut others = inputs.filter(|&input| input != Number::Cell(cell));
    let only = others.next().filter(|&first| others.all(|other| other == first));
    if let Some(only) = only {
        numbering.cells[cell].kind = CellKind::Same(only);
    }
    only.is_some()
}
