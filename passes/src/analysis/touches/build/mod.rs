//! Collects the touches, in one walk of the dominator tree.

mod calls;

use std::sync::Arc;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, DomTree, Function, Op, Type, UnaryOp, Value};

use self::calls::maker;
use super::{Bytes, Deed, Touch, Touches};
use crate::analysis::memory::effects::{self, Effect, Effects};
use crate::analysis::memory::{Action, Extent, MemorySsa, ObjectId, ObjectKind};
use crate::analysis::summary::live_exits;
use crate::analysis::{Loop, Loops, Ranges};
use crate::framework::{Analysis, Context};
use minicopt_core::library;

/// A parameter with more touches than this is the function's working state, not a result.
const MAX_PARAM_TOUCHES: u32 = 96;
/// How many loops around a write count as filling its object.
const MAX_FILL_DEPTH: usize = 4;

/// What the builder keeps of one object.
#[derive(Clone, Copy, Default)]
struct Progress {
    is_followed: bool,
    /// The index of the parameter that gives it.
    param: Option<u32>,
    size: Option<u64>,
    count: u32,
    /// The index of the touch that the next one links to, if that dominates it.
    latest: Option<u32>,
}

struct Builder<'a> {
    func: &'a Function,
    cx: &'a Context<'a>,
    memory: &'a MemorySsa,
    dom: &'a DomTree,
    ranges: &'a Ranges,
    loops: Arc<Loops>,
    /// The last block that every call passes, if it returns.
    before_exits: Option<Block>,
    progress: Vec<Progress>,
    touches: Touches,
    /// The instruction at hand, and its block.
    at: (Value, Block),
}

impl Analysis for Touches {
    fn compute(func: &Function, cx: &Context<'_>) -> Touches {
        let memory = cx.get::<MemorySsa>(func);
        let progress = |index| {
            let object = &memory.objects[ObjectId::new(index)];
            let param = match func.op(object.origin) {
                Op::Param(index) if object.kind != ObjectKind::Unknown => Some(index),
                _ => None,
            };
            let is_made = || index > 0 && maker(func, cx, object.origin).is_some();
            // In a function that calls `setjmp`, all has escaped from the start.
            let is_followed =
                object.escapes != 0 && (object.kind.is_local() || param.is_some() || is_made());
            Progress { is_followed, param, size: object.size, ..Progress::default() }
        };
        let progress: Vec<_> = (0..memory.objects.count()).map(progress).collect();
        if !progress.iter().any(|it| it.is_followed) {
            return Touches::default();
        }
        let (dom, ranges) = (&*cx.get::<DomTree>(func), &*cx.get::<Ranges>(func));
        let exits = live_exits(func, ranges).filter_map(|exit| func.block_of(exit));
        let before_exits = exits.reduce(|a, b| dom.common_dominator(a, b));
        let (touches, at) = (Touches::default(), (Value::new(0), func.entry()));
        let (memory, loops) = (&*memory, cx.get::<Loops>(func));
        Builder { func, cx, memory, dom, ranges, loops, before_exits, progress, touches, at }.run()
    }
}

impl Builder<'_> {
    fn run(mut self) -> Touches {
        let (func, objects) = (self.func, &self.memory.objects);
        let params = func.params(func.entry()).iter();
        self.touches.params = params.map(|&param| (objects.of(param), None)).collect();
        self.touches.made = self.made();
        let mut effects = Effects::new();
        for &block in self.dom.preorder() {
            for &inst in func.insts(block).iter().take_while(|&&it| self.ranges.is_reached(it)) {
                self.at = (inst, block);
                self.visit(inst, &mut effects);
            }
        }
        let Builder { mut touches, progress, loops, .. } = self;
        for (object, indices) in &mut touches.params {
            *indices = progress[object.index()].is_followed.then(Vec::new);
        }
        for (index, touch) in touches.list.iter().enumerate() {
            if let Some(param) = progress[touch.object.index()].param
                && let (_, Some(indices)) = &mut touches.params[param as usize]
            {
                indices.push(index as u32);
            }
        }
        touches.by_inst = (0..touches.list.len() as u32).collect();
        touches.by_inst.sort_by_key(|&index| touches.list[index as usize].inst);
        touches.fills.sort_unstable();
        touches.fills.dedup();
        touches.loops = (!touches.fills.is_empty()).then_some(loops);
        touches
    }

    fn made(&self) -> Option<ObjectId> {
        let (func, objects) = (self.func, &self.memory.objects);
        (self.cx.decl().signature.result == Type::Ptr).then_some(())?;
        let mut made = None;
        for exit in live_exits(func, self.ranges) {
            let Op::Return(Some(result)) = func.op(exit) else { return None };
            let id = objects.of(result);
            if id != ObjectId::NOWHERE {
                let is_start = Bytes::at(func, self.ranges, (result, objects[id].origin), exit)
                    .is_some_and(|it| it.offset() == Some(0));
                (is_start && *made.get_or_insert(id) == id).then_some(())?;
            }
        }
        made.filter(|&id| {
            self.progress[id.index()].is_followed
                && matches!(func.op(objects[id].origin), Op::Call { .. })
        })
    }

    fn visit(&mut self, inst: Value, effects: &mut Effects) {
        let (func, op) = (self.func, self.func.op(inst));
        match op {
            Op::Call { site, .. } => {
                let call = func.call(site);
                if self.follows(inst) || call.args.iter().any(|&it| self.follows(it)) {
                    match library::certain(self.cx.decls, func, inst) {
                        Some(row) => self.library_call(call, row, effects),
                        None => self.call(call),
                    }
                }
            }
            Op::MemCopy { dest, src, size } => self.copy(dest, src, size),
            // The store to a bit-field reads its neighbours only to put them back.
            Op::Load { .. } if self.is_frozen(inst) => {}
            Op::Select { then, otherwise, .. } => {
                [then, otherwise].into_iter().for_each(|input| self.merge(input, inst));
            }
            Op::Jump | Op::Branch(_) | Op::Switch { .. } => {
                for edge in func.edges(self.at.1) {
                    let params = func.params(edge.target);
                    edge.args.iter().zip(params).for_each(|(&arg, &to)| self.merge(arg, to));
                }
            }
            Op::Return(_) | Op::FallOff => {
                if let (Op::Return(Some(result)), None) = (op, self.touches.made) {
                    self.write(result, Extent::Anywhere);
                }
                for &param in func.params(func.entry()) {
                    self.add(param, Deed::Exit, Bytes::ANY);
                }
            }
            _ if op.is_pure() && !matches!(op, Op::Cast { .. } | Op::Unary { .. }) => {}
            _ => {
                effects::collect(func, self.cx, inst, effects);
                effects.iter().for_each(|&effect| self.effect(effect));
            }
        }
    }

    fn is_frozen(&self, load: Value) -> bool {
        let next = Value::new(load.index() + 1);
        self.func.op(next) == Op::Unary { op: UnaryOp::Freeze, arg: load }
    }

    fn effect(&mut self, effect: Effect) {
        match effect {
            Effect::Through(Action::Read, pointer, extent) => self.read(pointer, extent),
            Effect::Through(Action::Start, pointer, _) => {
                self.add(pointer, Deed::Start, Bytes::ANY)
            }
            Effect::Through(_, pointer, extent) => self.write(pointer, extent),
            Effect::OnSlot(Action::Start, slot) => {
                if let Some(object) = self.memory.objects.of_slot(slot) {
                    self.add(self.memory.objects[object].origin, Deed::Start, Bytes::ANY);
                }
            }
            Effect::Capture(pointer) => self.write(pointer, Extent::Anywhere),
            Effect::OnSlot(..) | Effect::Ambient(..) => {}
        }
    }

    /// A pointer escapes where it is merged with pointers into other objects.
    fn merge(&mut self, input: Value, merged: Value) {
        if self.memory.objects.of(input) != self.memory.objects.of(merged) {
            self.write(input, Extent::Anywhere);
        }
    }

    fn follows(&self, pointer: Value) -> bool {
        self.progress[self.memory.objects.of(pointer).index()].is_followed
    }

    fn place(&self, pointer: Value) -> Option<Bytes> {
        let origin = self.memory.objects[self.memory.objects.of(pointer)].origin;
        let place = || Bytes::at(self.func, self.ranges, (pointer, origin), self.at.0);
        self.follows(pointer).then(place)?
    }

    fn read(&mut self, pointer: Value, extent: Extent) {
        let id = self.memory.objects.of(pointer);
        let Progress { size, param, .. } = self.progress[id.index()];
        // A read outside its object is another check's finding.
        let is_inside = |bytes: &Bytes| {
            let lowest = bytes.piece(bytes.first.max(bytes.last.min(0)));
            bytes.width > 0 && (param.is_some() || lowest.fits(size.unwrap_or(u64::MAX)))
        };
        // A merged pointer into the heap may lead to an older block from the same call.
        let is_walking = matches!(self.memory.objects[id].kind, ObjectKind::Slot(_))
            && matches!(self.func.op(pointer), Op::Param(_));
        match self.place(pointer).map(|it| it.extended(extent)) {
            Some(bytes) if is_inside(&bytes) => self.add(pointer, Deed::Read, bytes),
            None if is_walking => self.add(pointer, Deed::Read, Bytes::ANY),
            _ => {}
        }
    }

    fn write(&mut self, pointer: Value, extent: Extent) {
        if !self.follows(pointer) {
            return;
        }
        let place = self.place(pointer);
        let bytes = place.map_or(Bytes::ANY, |it| it.extended(extent));
        if place.is_none_or(|it| it.offset().is_none()) {
            let object = self.memory.objects.of(pointer);
            let around =
                std::iter::successors(self.loops.innermost(self.at.1), |&it| self.loops.parent(it));
            let fills = around.take(MAX_FILL_DEPTH).filter(|&id| !self.is_counted_by_caller(id));
            let fills: Vec<_> = fills.map(|id| (id, object, bytes)).collect();
            self.touches.fills.extend(fills);
        }
        self.add(pointer, Deed::Write, bytes);
    }

    /// Whether the loop's first test compares with a parameter, which may be any number.
    fn is_counted_by_caller(&self, id: Loop) -> bool {
        let func = self.func;
        let is_given =
            |value| func.ty(value).is_int() && func.params(func.entry()).contains(&value);
        matches!(func.op(func.terminator(self.loops.header(id))), Op::Branch(test)
            if matches!(func.op(test), Op::Cmp { lhs, rhs, .. } if is_given(lhs) || is_given(rhs)))
    }

    fn add(&mut self, pointer: Value, deed: Deed, bytes: Bytes) {
        let (object, (inst, block)) = (self.memory.objects.of(pointer), self.at);
        let progress = &mut self.progress[object.index()];
        if !progress.is_followed {
            return;
        }
        let (list, mut link) = (&self.touches.list, progress.latest);
        while let Some(other) = link.map(|index| &list[index as usize])
            && !self.dom.dominates(other.block, block)
        {
            link = other.link;
        }
        progress.latest = link;
        let earlier = link.map(|index| &list[index as usize]);
        let has_escaped =
            earlier.is_some_and(|it| it.deed == Deed::Write && it.bytes == Bytes::ANY);
        if has_escaped && !matches!(deed, Deed::Start | Deed::Make(_)) {
            return;
        }
        let is_certain = self.before_exits.is_some_and(|it| self.dom.dominates(block, it));
        let touch = Touch { inst, block, object, deed, bytes, pointer, is_certain, link };
        let may_settle = match deed {
            Deed::Read => !self.touches.is_settled_within(self.cx, &touch, bytes, 0),
            _ => deed != Deed::Exit,
        };
        if may_settle {
            progress.latest = Some(list.len() as u32);
        }
        progress.count += 1;
        progress.is_followed = progress.param.is_none() || progress.count < MAX_PARAM_TOUCHES;
        self.touches.list.push(touch);
    }
}
