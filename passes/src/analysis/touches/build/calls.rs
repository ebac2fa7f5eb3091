//! The touches of calls and copies.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Call, FuncId, Function, Op, Value};

use super::{Builder, Bytes, Deed, Touches};
use crate::analysis::memory::effects::{self, Effect, Effects};
use crate::analysis::memory::{Action, Extent, ObjectKind};
use crate::framework::Context;
use minicopt_core::library::{Contract, Length, Meaning, Role};

/// The function that `inst` calls, if that returns a block of its own making.
pub(super) fn maker(func: &Function, cx: &Context<'_>, inst: Value) -> Option<FuncId> {
    let callee = cx.decls.direct_callee(func, inst)?;
    Touches::of_callee(cx, callee)?.made.map(|_| callee)
}

impl Builder<'_> {
    pub(super) fn call(&mut self, call: &Call) {
        let (objects, inst) = (&self.memory.objects, self.at.0);
        let callee = self.cx.decls.direct_callee(self.func, inst);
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
            let index = index as u32;
            let known = inner.filter(|(_, inner)| {
                inner.param_object(index).is_some() && call.args.iter().filter(is_same).count() == 1
            });
            match known.zip(self.place(arg).filter(|it| it.offset().is_some())) {
                Some(((callee, _), start)) => self.add(arg, Deed::Pass { callee, index }, start),
                None if aggregate.is_some() => {}
                None => self.write(arg, Extent::Anywhere),
            }
        }
        if let Some(callee) = maker(self.func, self.cx, inst) {
            self.add(inst, Deed::Make(callee), Bytes::ANY.piece(0));
        }
    }

    pub(super) fn library_call(&mut self, call: &Call, row: &Contract, effects: &mut Effects) {
        let inst = self.at.0;
        if row.meaning == Meaning::Copy {
            return self.copy(call.args[0], call.args[1], call.args[2]);
        }
        if let Some(Length::Argument(index)) = row.returns.block_size() {
            let most = self.ranges.at(call.args[index], inst).as_constant();
            self.progress[self.memory.objects.of(inst).index()].size = most.map(|it| it as u64);
        }
        effects::collect(self.func, self.cx, inst, effects);
        for &effect in effects.iter() {
            let Effect::Through(action, pointer, extent) = effect else {
                self.effect(effect);
                continue;
            };
            let index = call.args.iter().position(|&arg| arg == pointer);
            let role = index.and_then(|index| row.roles.get(index));
            if action != Action::Read {
                let is_text = matches!(
                    role,
                    Some(Role::Appends | Role::Writes(Length::StringAt(_) | Length::Some))
                );
                match self.place(pointer).filter(|_| is_text && extent == Extent::Onward) {
                    Some(start) => self.add(pointer, Deed::Write, start.text()),
                    None => self.effect(effect),
                }
                continue;
            }
            // Only the first byte is certainly read, and not even that if a count may be zero.
            let is_read = match role {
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

    pub(super) fn copy(&mut self, dest: Value, src: Value, size: Value) {
        let (from, to) = (self.memory.objects.of(src), self.memory.objects.of(dest));
        let source = self.progress[from.index()];
        // The first use of an aggregate argument moves it to its slot, which then stands for it.
        if let Some(index) =
            source.param.filter(|_| self.memory.objects[from].kind == ObjectKind::Stack)
            && source.count == 0
            && self.at.1 == self.func.entry()
            && matches!(self.func.op(dest), Op::SlotAddr(_))
        {
            (self.progress[to.index()].param, self.touches.params[index as usize].0) =
                (Some(index), to);
            self.progress[from.index()].is_followed = false;
            return;
        }
        let size = self.ranges.of(size).as_constant().and_then(|it| u64::try_from(it).ok());
        let Some(extent) = size.filter(|&it| it > 0).map(|size| Extent::Exact { offset: 0, size })
        else {
            return self.write(dest, Extent::Onward);
        };
        let count = self.touches.list.len();
        self.read(src, extent);
        // A source that may be wholly unassigned gets a finding of its own.
        let read = self.touches.list.get(count).filter(|read| {
            source.param.is_some() || self.touches.is_settled(self.cx, read, read.bytes)
        });
        let offset = read.and_then(|read| read.bytes.offset());
        match offset.zip(self.place(dest).filter(|it| it.offset().is_some())) {
            Some((offset, start)) => {
                self.add(dest, Deed::CopyFrom(from, offset - start.first), start.extended(extent));
            }
            None => self.write(dest, extent),
        }
    }
}
