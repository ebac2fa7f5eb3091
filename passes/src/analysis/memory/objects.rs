//! Which object each pointer points into, and from where on an object's address has escaped.
//!
//! An object is named by its *origin*, the value that first points to it. Copies, offsets and
//! parameters that merge pointers into one object keep the origin. A parameter that merges two
//! objects is an origin of its own, and both count as escaped there.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use minicopt_core::ir::{
    Block, Cfg, FuncFlags, Function, GlobalFlags, GlobalId, Linkage, Op, Slot, Type, Value,
};

use super::constant;
use crate::framework::Context;
use minicopt_core::library::{self, Returns};

/// An object of one function's [`Objects`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ObjectId(u32);
entity_impl!(ObjectId, "object");

impl ObjectId {
    /// What null and unassigned pointers point to.
    pub(crate) const NOWHERE: ObjectId = ObjectId(0);
}

/// Counts instructions in reverse postorder, so that only a cycle leads to an earlier time.
pub(crate) type Time = u32;

const NEVER: Time = Time::MAX;

/// Loops nest this deep before all parameters are taken for origins.
const MAX_ITERATIONS: usize = 8;

/// Where an object comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ObjectKind {
    /// A stack slot.
    Slot(Slot),
    /// An `alloca`, or the function's own copy of an aggregate argument.
    Stack,
    /// A call of `malloc` or its like, which stands for every block that it returns.
    Heap,
    /// A global that may be written.
    Global(GlobalId),
    /// A global that is never written.
    Constant(GlobalId),
    /// Whatever the function's parameter at this index points to.
    Parameter(u32),
    /// Whatever a loaded, returned, converted or merged pointer points to.
    Unknown,
}

impl ObjectKind {
    /// Whether the object dies when the function returns.
    pub(crate) fn is_on_stack(self) -> bool {
        matches!(self, ObjectKind::Slot(_) | ObjectKind::Stack)
    }

    /// Whether the function makes the object, so that nobody else knows it at first.
    pub(crate) fn is_local(self) -> bool {
        self.is_on_stack() || self == ObjectKind::Heap
    }

    /// Whether the object differs from every other identified one.
    pub(crate) fn is_identified(self) -> bool {
        !matches!(self, ObjectKind::Parameter(_) | ObjectKind::Unknown)
    }
}

/// What is known of one object.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Object {
    /// The value that first points to it.
    pub origin: Value,
    /// Where it comes from.
    pub kind: ObjectKind,
    /// When the origin is computed.
    pub born: Time,
    /// The earliest time at which others may know its address.
    pub escapes: Time,
    /// The earliest time at which it may die.
    pub first_end: Time,
    /// Its size, if it is a slot or a global that this module certainly defines.
    pub size: Option<u64>,
    /// Whether it is a global to which no other function hands out a pointer.
    pub is_confined: bool,
}

impl Object {
    fn new(origin: Value, kind: ObjectKind, born: Time) -> Object {
        Object {
            origin,
            kind,
            born,
            escapes: NEVER,
            first_end: NEVER,
            size: None,
            is_confined: false,
        }
    }

    /// Whether its address ever goes where the function cannot follow it.
    pub(crate) fn is_captured(&self) -> bool {
        self.escapes != NEVER
    }

    /// Whether only pointers that are known to point to it can touch it.
    pub(crate) fn is_private(&self) -> bool {
        self.kind.is_local() && !self.is_captured()
    }

    /// Whether code that runs at `time` can find it without being given its address.
    pub(super) fn is_exposed_at(&self, time: Time) -> bool {
        !self.kind.is_local() || self.escapes <= time
    }
}

/// The objects of one function.
#[derive(Debug, Default)]
pub(crate) struct Objects {
    objects: PrimaryMap<ObjectId, Object>,
    of_value: Vec<ObjectId>,
    of_slot: Vec<ObjectId>,
    /// When each block starts.
    starts: Vec<Time>,
    /// For each block, the earliest start among the blocks that can run after it.
    earliest_after: Vec<Time>,
}

impl std::ops::Index<ObjectId> for Objects {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.objects[id]
    }
}

impl Objects {
    /// Finds the objects. Captures by instructions are still to be added.
    pub(super) fn new(func: &Function, cx: &Context<'_>, cfg: &Cfg) -> Objects {
        let mut objects = Objects {
            of_value: vec![ObjectId::NOWHERE; func.value_count()],
            of_slot: vec![ObjectId::NOWHERE; func.slots().len()],
            starts: vec![NEVER; func.block_count()],
            ..Objects::default()
        };
        objects.objects.push(Object::new(Value::new(0), ObjectKind::Unknown, NEVER - 1));
        objects.add_fixed_origins(func, cx);
        let derived = objects.add_computed_origins(func, cx, cfg);
        objects.earliest_after = earliest_after(cfg, &objects.starts);
        objects.propagate(func, cfg, &derived);
        // After a second return, the slots are as some callee left them.
        let returns_twice = |value| match func.op(value) {
            Op::FuncAddr(id) => cx.decls.funcs[id].flags.contains(FuncFlags::RETURNS_TWICE),
            _ => false,
        };
        if objects.objects.values().any(|object| returns_twice(object.origin)) {
            objects.objects.values_mut().for_each(|object| object.escapes = 0);
        }
        objects
    }

    /// The object that `pointer` points into.
    #[inline]
    pub(crate) fn of(&self, pointer: Value) -> ObjectId {
        self.of_value[pointer.index()]
    }

    /// The object of `slot`, if its address is used.
    pub(crate) fn of_slot(&self, slot: Slot) -> Option<ObjectId> {
        Some(self.of_slot[slot.index()]).filter(|&id| id != ObjectId::NOWHERE)
    }

    /// A bound on the indices of objects, for side tables.
    pub(crate) fn count(&self) -> usize {
        self.objects.len()
    }

    /// When the instruction at `index` in `block` runs.
    pub(super) fn time(&self, block: Block, index: usize) -> Time {
        self.starts[block.index()] + 1 + index as Time
    }

    /// Notes that `pointer` escapes at `time`, which lies in `block`.
    pub(super) fn capture(&mut self, pointer: Value, block: Block, time: Time) {
        let object = &mut self.objects[self.of_value[pointer.index()]];
        object.escapes = object.escapes.min(time).min(self.earliest_after[block.index()]);
    }

    /// Notes that the object of `pointer` dies at `time`.
    pub(super) fn end(&mut self, pointer: Value, time: Time) {
        let object = &mut self.objects[self.of_value[pointer.index()]];
        object.first_end = object.first_end.min(time);
    }

    fn add(&mut self, origin: Value, kind: ObjectKind, born: Time) -> ObjectId {
        let id = self.objects.push(Object::new(origin, kind, born));
        self.of_value[origin.index()] = id;
        id
    }

    fn add_fixed_origins(&mut self, func: &Function, cx: &Context<'_>) {
        for value in func.values().filter(|&value| func.ty(value) == Type::Ptr) {
            let kind = match func.op(value) {
                Op::SlotAddr(slot) => ObjectKind::Slot(slot),
                Op::GlobalAddr(id) if constant::contents(cx.decls, id).is_some() => {
                    ObjectKind::Constant(id)
                }
                Op::GlobalAddr(id) => ObjectKind::Global(id),
                Op::FuncAddr(_) => ObjectKind::Unknown,
                Op::Const(bits) if bits.get() != 0 => ObjectKind::Unknown,
                Op::Param(index) if func.block_of(value) == Some(func.entry()) => {
                    let is_copy = cx.decl().signature.abi.aggregate(index as usize).is_some();
                    if is_copy { ObjectKind::Stack } else { ObjectKind::Parameter(index) }
                }
                _ => continue,
            };
            let id = self.add(value, kind, 0);
            match kind {
                ObjectKind::Slot(slot) => {
                    self.of_slot[slot.index()] = id;
                    self.objects[id].size = Some(func.slot(slot).size);
                }
                ObjectKind::Global(global) | ObjectKind::Constant(global) => {
                    let global = &cx.decls.globals[global];
                    let is_final = global.init.is_some() && global.linkage != Linkage::Weak;
                    self.objects[id].size = is_final.then_some(global.size);
                    self.objects[id].is_confined = global.flags.contains(GlobalFlags::CONFINED);
                }
                _ => {}
            }
        }
    }

    /// Adds the origins among instructions, and lists the other pointers in reverse postorder.
    fn add_computed_origins(
        &mut self,
        func: &Function,
        cx: &Context<'_>,
        cfg: &Cfg,
    ) -> Vec<Derived> {
        let mut derived = Vec::new();
        let mut time = 1;
        let is_pointer = |value: &&Value| func.ty(**value) == Type::Ptr;
        for &block in cfg.reverse_postorder() {
            self.starts[block.index()] = time;
            if block != func.entry() {
                let params = func.params(block).iter().filter(is_pointer);
                derived.extend(params.map(|&value| Derived::Merge { value, block, time }));
            }
            for &value in func.insts(block) {
                time += 1;
                if func.ty(value) != Type::Ptr {
                    continue;
                }
                match provenance(func, cx, value) {
                    Provenance::Origin(kind) => _ = self.add(value, kind, time),
                    Provenance::From(from) => derived.push(Derived::Offset { value, from }),
                    Provenance::Choice => derived.push(Derived::Merge { value, block, time }),
                }
            }
            time += 1;
        }
        derived
    }

    /// Passes objects on to derived pointers, optimistically, until nothing changes.
    fn propagate(&mut self, func: &Function, cfg: &Cfg, derived: &[Derived]) {
        for iteration in 0..=MAX_ITERATIONS {
            let (mut has_changed, mut has_merges) = (false, false);
            for &pointer in derived {
                let (value, object) = match pointer {
                    Derived::Offset { value, from } => (value, self.of(from)),
                    Derived::Merge { value, .. } if self.is_origin(value) => continue,
                    Derived::Merge { value, time, .. } => {
                        has_merges = true;
                        let common = self.common_object(func, cfg, value);
                        let common = common.filter(|_| iteration < MAX_ITERATIONS);
                        has_changed |= common.is_none();
                        (
                            value,
                            common.unwrap_or_else(|| self.add(value, ObjectKind::Unknown, time)),
                        )
                    }
                };
                has_changed |=
                    object != std::mem::replace(&mut self.of_value[value.index()], object);
            }
            if !(has_changed && has_merges) {
                break;
            }
        }
        for &pointer in derived {
            if let Derived::Merge { value, block, time } = pointer
                && self.is_origin(value)
            {
                for_each_input(func, cfg, value, |input| self.capture(input, block, time));
            }
        }
    }

    fn is_origin(&self, value: Value) -> bool {
        self.of(value) != ObjectId::NOWHERE && self[self.of(value)].origin == value
    }

    fn common_object(&self, func: &Function, cfg: &Cfg, merge: Value) -> Option<ObjectId> {
        let mut common = Some(ObjectId::NOWHERE);
        for_each_input(func, cfg, merge, |input| match self.of(input) {
            ObjectId::NOWHERE => {}
            object if common == Some(ObjectId::NOWHERE) => common = Some(object),
            object => common = common.filter(|&common| common == object),
        });
        common
    }
}

/// A pointer that takes its object from others.
#[derive(Clone, Copy)]
enum Derived {
    Offset { value: Value, from: Value },
    Merge { value: Value, block: Block, time: Time },
}

enum Provenance {
    Origin(ObjectKind),
    From(Value),
    Choice,
}

fn provenance(func: &Function, cx: &Context<'_>, inst: Value) -> Provenance {
    match func.op(inst) {
        // Old code adds an address to null in place of a cast.
        Op::PtrAdd { base, .. } if func.as_const(base).is_some() => {
            Provenance::Origin(ObjectKind::Unknown)
        }
        Op::Copy(base) | Op::PtrAdd { base, .. } => Provenance::From(base),
        Op::Select { .. } => Provenance::Choice,
        Op::Alloca { .. } => Provenance::Origin(ObjectKind::Stack),
        // A null pointer is a choice among no objects.
        Op::Cast { .. } if constant::fold(func, inst) == Some(0) => Provenance::Choice,
        Op::Call { site, .. } => {
            match library::certain(cx.decls, func, inst).map(|contract| contract.returns) {
                Some(Returns::First | Returns::IntoFirst) => {
                    Provenance::From(func.call(site).args[0])
                }
                Some(Returns::Other) | None => Provenance::Origin(ObjectKind::Unknown),
                Some(_) => Provenance::Origin(ObjectKind::Heap),
            }
        }
        _ => Provenance::Origin(ObjectKind::Unknown),
    }
}

/// Visits the pointers among which a parameter or `select` chooses.
fn for_each_input(func: &Function, cfg: &Cfg, merge: Value, mut visit: impl FnMut(Value)) {
    match (func.op(merge), func.block_of(merge)) {
        (Op::Select { then, otherwise, .. }, _) => [then, otherwise].into_iter().for_each(visit),
        (Op::Param(index), Some(block)) => {
            for edge in cfg.preds(block).iter().filter(|edge| cfg.is_reachable(edge.from)) {
                visit(edge.get(func).args[index as usize]);
            }
        }
        _ => {}
    }
}

/// Searches backward from each block in turn, earliest first, so that the first search to find
/// a block gives its answer.
fn earliest_after(cfg: &Cfg, starts: &[Time]) -> Vec<Time> {
    let mut earliest = vec![NEVER; starts.len()];
    let mut stack = Vec::new();
    for &target in cfg.reverse_postorder() {
        stack.push(target);
        while let Some(block) = stack.pop() {
            for edge in cfg.preds(block) {
                if earliest[edge.from.index()] == NEVER {
                    earliest[edge.from.index()] = starts[target.index()];
                    stack.push(edge.from);
                }
            }
        }
    }
    earliest
}
