//! Collects the touches, in one walk of the dominator tree.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, Call, DomTree, Function, Op, Symbol, Type, UnaryOp, Value};

use super::{Bytes, Deed, Touch, Touches};
use crate::analysis::Ranges;
use crate::analysis::memory::effects::{self, Effect, Effects};
use crate::analysis::memory::library::{self, Length, LibraryFunction, Role};
use crate::analysis::memory::{Action, Extent, MemorySsa, ObjectId, ObjectKind};
use crate::manager::{Analysis, Context};

/// A parameter with more touches than this is the function's working state, not a result.
const MAX_PARAM_TOUCHES: u32 = 96;

/// What the builder keeps of one object.
#[derive(Clone, Copy, Default)]
struct Progress {
    is_followed: bool,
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
            let is_own = object.kind.is_local() || matches!(object.kind, ObjectKind::Parameter(_));
            // In a function that calls `setjmp`, all has escaped from the start.
            Progress { is_followed: is_own && object.escapes != 0, ..Progress::default() }
        };
        let progress: Vec<_> = (0..memory.objects.count()).map(progress).collect();
        if !progress.iter().any(|it| it.is_followed) {
            return Touches::default();
        }
        let (dom, ranges) = (&*cx.get::<DomTree>(func), &*cx.get::<Ranges>(func));
        let (touches, at) = (Touches::default(), (Value::new(0), func.entry()));
        Builder { func, cx, memory: &memory, dom, ranges, progress, touches, at }.run()
    }
}

impl Builder<'_> {
    fn run(mut self) -> Touches {
        let func = self.func;
        let mut effects = Effects::new();
        for &block in self.dom.preorder() {
            for &inst in func.insts(block).iter().take_while(|&&it| self.ranges.is_reached(it)) {
                self.at = (inst, block);
                self.visit(inst, &mut effects);
            }
        }
        let Builder { mut touches, progress, memory, .. } = self;
        let followed = |&param| {
            let object = memory.objects.of(param);
            (object, progress[object.index()].is_followed.then(Vec::new))
        };
        touches.params = func.params(func.entry()).iter().map(followed).collect();
        for (index, touch) in touches.list.iter().enumerate() {
            if let Op::Param(param) = func.op(memory.objects[touch.object].origin)
                && let (_, Some(indices)) = &mut touches.params[param as usize]
            {
                indices.push(index as u32);
            }
        }
        touches.by_inst = (0..touches.list.len() as u32).collect();
        touches.by_inst.sort_by_key(|&index| touches.list[index as usize].inst);
        touches
    }

    fn visit(&mut self, inst: Value, effects: &mut Effects) {
        let (func, op) = (self.func, self.func.op(inst));
        match op {
            Op::Call { site, .. } => {
                let call = func.call(site);
                if func.ty(inst) == Type::Ptr || call.args.iter().any(|&it| self.follows(it)) {
                    match library::lookup(self.cx.decls, func, inst) {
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
            _ => {
                effects::collect(func, self.cx, inst, effects);
                effects.iter().for_each(|&effect| self.effect(effect));
            }
        }
        if matches!(op, Op::Return(_) | Op::FallOff) {
            for &param in func.params(func.entry()) {
                self.add(param, Deed::Exit, Bytes::ANY);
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

    fn call(&mut self, call: &Call) {
        let objects = &self.memory.objects;
        let callee = self.cx.decls.direct_callee(self.func, self.at.0);
        let inner = callee.and_then(|id| Some((id, Touches::of_callee(self.cx, id)?)));
        for (index, &arg) in call.args.iter().enumerate() {
            if !self.follows(arg) {
                continue;
            }
            let aggregate = call.abi().aggregate(index);
            if let Some(aggregate) = aggregate {
                self.read(arg, Extent::Exact { offset: 0, size: aggregate.size });
            }
            let is_same = |other: &&Value| objects.of(**other) == objects.of(arg);
            let is_alone = call.args.iter().filter(is_same).count() == 1;
            let index = index as u32;
            let known = inner.filter(|it| is_alone && it.1.param_object(index).is_some());
            match known.zip(self.place(arg).filter(|it| it.offset().is_some())) {
                Some(((callee, _), start)) => self.add(arg, Deed::Pass { callee, index }, start),
                None if aggregate.is_some() => {}
                None => self.write(arg, Extent::Anywhere),
            }
        }
    }

    fn library_call(&mut self, call: &Call, row: LibraryFunction, effects: &mut Effects) {
        let Op::Call { callee, .. } = self.func.op(self.at.0) else { return };
        let name = Symbol::of(self.func.op(callee)).map(|it| self.cx.decls.name(it));
        if matches!(name, Some("memcpy" | "memmove")) {
            return self.copy(call.args[0], call.args[1], call.args[2]);
        }
        effects::collect(self.func, self.cx, self.at.0, effects);
        for &effect in effects.iter() {
            let Effect::Through(Action::Read, pointer, extent) = effect else {
                self.effect(effect);
                continue;
            };
            // Only the first byte is certainly read, and not even that if a count may be zero.
            let index = call.args.iter().position(|&arg| arg == pointer);
            let is_read = match index.and_then(|index| row.roles.get(index)) {
                Some(Role::Reads(Length::Some)) => true,
                Some(Role::Reads(_)) => matches!(extent, Extent::Exact { size: 1.., .. }),
                Some(role) => *role != Role::Reallocates,
                None => !effects.contains(&Effect::Through(Action::MayWrite, pointer, extent)),
            };
            if is_read {
                self.read(pointer, Extent::Exact { offset: 0, size: 1 });
            }
        }
    }

    fn copy(&mut self, dest: Value, src: Value, size: Value) {
        let size = self.ranges.of(size).as_constant().and_then(|it| u64::try_from(it).ok());
        let Some(extent) = size.filter(|&it| it > 0).map(|size| Extent::Exact { offset: 0, size })
        else {
            return self.write(dest, Extent::Onward);
        };
        let count = self.touches.list.len();
        self.read(src, extent);
        // A source that may be wholly unassigned gets a finding of its own.
        let source = self.touches.list.get(count).copied().filter(|read| {
            let is_param =
                matches!(self.func.op(self.memory.objects[read.object].origin), Op::Param(_));
            is_param || self.touches.is_settled(self.cx, read, read.bytes)
        });
        let from = source.and_then(|read| Some((read.object, read.bytes.offset()?)));
        match from.zip(self.place(dest).filter(|it| it.offset().is_some())) {
            Some(((object, offset), to)) => {
                self.add(dest, Deed::CopyFrom(object, offset - to.first), to.extended(extent));
            }
            None => self.write(dest, extent),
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
        let object = &self.memory.objects[self.memory.objects.of(pointer)];
        let is_inside = |bytes: &Bytes| {
            bytes.width > 0
                && object.size.is_none_or(|size| bytes.offset().is_none() || bytes.fits(size))
        };
        // A merged pointer into the heap may lead to an older block from the same call.
        let is_walking = matches!(object.kind, ObjectKind::Slot(_)) && self.is_merged(pointer);
        match self.place(pointer).map(|it| it.extended(extent)) {
            Some(bytes) if is_inside(&bytes) => self.add(pointer, Deed::Read, bytes),
            None if is_walking => self.add(pointer, Deed::Read, Bytes::ANY),
            _ => {}
        }
    }

    fn is_merged(&self, pointer: Value) -> bool {
        matches!(self.func.op(pointer), Op::Param(_))
    }

    fn write(&mut self, pointer: Value, extent: Extent) {
        let bytes = self.place(pointer).map_or(Bytes::ANY, |it| it.extended(extent));
        self.add(pointer, Deed::Write, bytes);
    }

    fn add(&mut self, pointer: Value, deed: Deed, bytes: Bytes) {
        let (object, (inst, block)) = (self.memory.objects.of(pointer), self.at);
        let Progress { is_followed: true, count, latest: mut link } = self.progress[object.index()]
        else {
            return;
        };
        let list = &self.touches.list;
        while let Some(other) = link.map(|index| &list[index as usize])
            && !self.dom.dominates(other.block, block)
        {
            link = other.link;
        }
        let touch = Touch { inst, block, object, deed, bytes, pointer, link };
        let is_after_escape = link.is_some_and(|index| {
            (list[index as usize].deed, list[index as usize].bytes) == (Deed::Write, Bytes::ANY)
        });
        let is_news = match deed {
            Deed::Start => true,
            _ if is_after_escape => false,
            Deed::Read => !self.touches.is_settled_within(self.cx, &touch, bytes, 0),
            _ => deed != Deed::Exit,
        };
        let is_param = matches!(self.func.op(self.memory.objects[object].origin), Op::Param(_));
        self.progress[object.index()] = Progress {
            is_followed: !is_param || count < MAX_PARAM_TOUCHES,
            count: count + u32::from(!is_after_escape),
            latest: if is_news { Some(list.len() as u32) } else { link },
        };
        if is_news || !is_after_escape {
            self.touches.list.push(touch);
        }
    }
}
