//! What one instruction does to memory.
//!
//! This is the only place that knows how instructions, library functions and summarised callees
//! differ. The rest of the analysis sees a list of effects.

use minicopt_core::format::{Class, Family, Format};
use minicopt_core::ir::{Access, Call, FuncFlags, Function, Op, Slot, Type, Value};
use smallvec::SmallVec;

use super::constant;
use super::summary::{self, MemorySummary, Reach};
use crate::framework::Context;
use minicopt_core::library::{self, Ambient, Contract, Length, Returns, Role};

/// What happens to some bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// They may be read.
    Read,
    /// All of them are overwritten.
    Write,
    /// Some of them may be overwritten.
    MayWrite,
    /// Their object comes to life, unassigned.
    Start,
    /// Their object comes to life, filled with zeros.
    StartZeroed,
    /// Their object dies.
    End,
}

impl Action {
    /// Whether this starts or ends an object's life.
    pub(crate) fn is_lifetime(self) -> bool {
        matches!(self, Action::Start | Action::StartZeroed | Action::End)
    }
}

/// Which bytes are meant, counted from a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// `size` bytes, from `offset` on.
    Exact { offset: i64, size: u64 },
    /// An unknown number, from the pointer on.
    Onward,
    /// Any of its object.
    Anywhere,
}

impl Extent {
    fn of_size(size: u64) -> Extent {
        // No object is this large, and leaving such sizes out keeps sums from overflowing.
        if size < 1 << 60 { Extent::Exact { offset: 0, size } } else { Extent::Onward }
    }

    fn of_count(count: Option<u128>) -> Extent {
        count.and_then(|count| count.try_into().ok()).map_or(Extent::Onward, Extent::of_size)
    }
}

/// One thing that an instruction does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// It acts through a pointer.
    Through(Action, Value, Extent),
    /// It acts on a whole slot.
    OnSlot(Action, Slot),
    /// It acts on memory that it finds by itself.
    Ambient(Action, Ambient),
    /// It lets a pointer go where this function cannot follow it.
    Capture(Value),
}

/// The effects of one instruction, reads before writes.
pub(crate) type Effects = SmallVec<[Effect; 8]>;

/// Replaces `effects` with those of `inst`.
#[inline]
pub(crate) fn collect(func: &Function, cx: &Context<'_>, inst: Value, effects: &mut Effects) {
    effects.clear();
    Collector { func, cx, effects }.instruction(inst);
}

struct Collector<'a, 'cx> {
    func: &'a Function,
    cx: &'a Context<'cx>,
    effects: &'a mut Effects,
}

impl Collector<'_, '_> {
    #[inline]
    fn instruction(&mut self, inst: Value) {
        let func = self.func;
        match func.op(inst) {
            Op::Load { addr, access } => self.access(Action::Read, addr, func.ty(inst), access),
            Op::Store { addr, value, access } => {
                self.capture(value);
                self.access(Action::Write, addr, func.ty(value), access);
            }
            Op::MemCopy { dest, src, size } => {
                let extent = Extent::of_count(constant::fold(func, size));
                self.through(Action::Read, src, extent);
                self.write(dest, extent);
            }
            Op::MemSet { dest, size, .. } => {
                self.write(dest, Extent::of_count(constant::fold(func, size)));
            }
            Op::AtomicRmw { .. } | Op::CompareSwap { .. } | Op::Fence => {
                func.for_each_operand(inst, |operand| self.capture(operand));
                self.ambient(Ambient::Everything);
            }
            Op::SlotStart(slot) => self.effects.push(Effect::OnSlot(Action::Start, slot)),
            Op::SlotEnd(slot) => self.effects.push(Effect::OnSlot(Action::End, slot)),
            Op::Alloca { .. } => self.through(Action::Start, inst, Extent::Anywhere),
            Op::VaStart(list) => self.through(Action::MayWrite, list, Extent::Onward),
            Op::Cast { arg, .. } | Op::Unary { arg, .. } => self.capture(arg),
            Op::Call { site, .. } => self.call(inst, func.call(site)),
            Op::Return(_) | Op::FallOff => {
                func.for_each_operand(inst, |operand| self.capture(operand));
                self.effects.push(Effect::Ambient(Action::Read, Ambient::Caller));
            }
            _ => {}
        }
    }

    fn access(&mut self, action: Action, pointer: Value, ty: Type, access: Access) {
        let extent = Extent::of_size(ty.bytes());
        if access == Access::Plain {
            return self.through(action, pointer, extent);
        }
        // Something outside the program may watch these bytes, or change them.
        self.capture(pointer);
        self.through(Action::Read, pointer, extent);
        self.through(Action::MayWrite, pointer, extent);
        if access == Access::Atomic {
            self.ambient(Ambient::Everything);
        }
    }

    fn call(&mut self, inst: Value, call: &Call) {
        if let Some(row) = library::certain(self.cx.decls, self.func, inst) {
            self.library_call(inst, call, row);
        } else {
            let callee = self.cx.decls.direct_callee(self.func, inst);
            let summary = callee.and_then(|id| summary::of(self.cx, id));
            let flags = callee.map(|id| self.cx.decls.funcs[id].flags).unwrap_or_default();
            self.other_call(call, summary, flags);
        }
        self.effects.sort_by_key(|effect| {
            !matches!(effect, Effect::Through(Action::Read, ..) | Effect::Ambient(Action::Read, _))
        });
    }

    fn other_call(&mut self, call: &Call, summary: Option<&MemorySummary>, flags: FuncFlags) {
        let abi = call.abi();
        for (index, &arg) in call.args.iter().enumerate() {
            if let Some(aggregate) = abi.aggregate(index) {
                self.through(Action::Read, arg, Extent::of_size(aggregate.size));
            } else if let Some(result) = abi.result.filter(|_| index == 0) {
                self.write(arg, Extent::of_size(result.size));
            } else if let Some(param) = summary.and_then(|summary| summary.params.get(index)) {
                self.reach(Action::Read, arg, &param.read);
                self.reach(Action::MayWrite, arg, &param.written);
                if param.is_captured {
                    self.capture(arg);
                }
            } else {
                self.capture(arg);
            }
        }
        // Arguments after the named ones are reached through a `va_list`, so from elsewhere.
        let (reads, writes) = match summary {
            Some(summary) => (summary.reads_elsewhere, summary.writes_elsewhere),
            None => (
                !flags.contains(FuncFlags::READS_NOTHING),
                !flags.contains(FuncFlags::WRITES_NOTHING),
            ),
        };
        if reads {
            self.effects.push(Effect::Ambient(Action::Read, Ambient::Everything));
        }
        if writes {
            self.effects.push(Effect::Ambient(Action::MayWrite, Ambient::Everything));
        }
    }

    fn reach(&mut self, action: Action, pointer: Value, reach: &Reach) {
        reach.extents().for_each(|extent| self.through(action, pointer, extent));
    }

    fn library_call(&mut self, inst: Value, call: &Call, row: &Contract) {
        let rest = &call.args[row.roles.len()..];
        for (&arg, &role) in call.args.iter().zip(&row.roles) {
            match role {
                Role::Number => {}
                Role::Reads(length) => self.through(Action::Read, arg, self.extent(call, length)),
                Role::Writes(length) => self.write(arg, self.extent(call, length)),
                Role::Receives(length) => {
                    self.through(Action::MayWrite, arg, self.extent(call, length));
                }
                Role::Appends => self.update(arg),
                Role::Parses => {
                    self.through(Action::Read, arg, Extent::Onward);
                    self.capture(arg);
                }
                Role::Frees => self.through(Action::End, arg, Extent::Anywhere),
                Role::Reallocates => self.update(arg),
                Role::PrintFormat => self.print_format(arg, rest),
                Role::ScanFormat => {
                    self.through(Action::Read, arg, Extent::Onward);
                    rest.iter()
                        .for_each(|&target| self.through(Action::MayWrite, target, Extent::Onward));
                }
                Role::Opaque | Role::Unknown => self.capture(arg),
            }
        }
        row.ambient_in(self.cx.decls).into_iter().for_each(|ambient| self.ambient(ambient));
        match row.returns {
            Returns::Unassigned(_) => self.through(Action::Start, inst, Extent::Anywhere),
            Returns::Zeroed(_) => self.through(Action::StartZeroed, inst, Extent::Anywhere),
            Returns::Filled(_) => self.through(Action::MayWrite, inst, Extent::Anywhere),
            Returns::Other | Returns::First | Returns::IntoFirst => {}
        }
    }

    fn print_format(&mut self, format: Value, rest: &[Value]) {
        self.through(Action::Read, format, Extent::Onward);
        if rest.iter().all(|&arg| self.func.ty(arg) != Type::Ptr) {
            return;
        }
        let text = constant::string(self.func, self.cx.decls, format);
        let Some(format) = text.and_then(|text| Format::parse(Family::Print, text).ok()) else {
            for &arg in rest {
                self.update(arg);
                self.capture(arg);
            }
            return;
        };
        for (index, conversion) in format.arguments() {
            let Some(&arg) = rest.get(index) else { continue };
            match conversion.class {
                Class::String => self.through(Action::Read, arg, Extent::Onward),
                Class::Count => self.through(Action::MayWrite, arg, Extent::Onward),
                // The text of an address can be read back.
                _ => self.capture(arg),
            }
        }
    }

    fn extent(&self, call: &Call, length: Length) -> Extent {
        let number = |index: usize| constant::fold(self.func, call.args[index]);
        Extent::of_count(match length {
            Length::Fixed(size) => Some(size.into()),
            Length::Argument(index) | Length::AtMost(index) => number(index),
            Length::Elements(count, size) => {
                number(count).and_then(|count| count.checked_mul(size.into()))
            }
            Length::Product(a, b) => number(a).zip(number(b)).and_then(|(a, b)| a.checked_mul(b)),
            Length::StringAt(index) => constant::string(self.func, self.cx.decls, call.args[index])
                .map(|text| text.len() as u128 + 1),
            Length::Some | Length::Any => None,
        })
    }

    fn through(&mut self, action: Action, pointer: Value, extent: Extent) {
        if self.func.ty(pointer) == Type::Ptr {
            self.effects.push(Effect::Through(action, pointer, extent));
        }
    }

    fn write(&mut self, pointer: Value, extent: Extent) {
        let is_exact = matches!(extent, Extent::Exact { .. });
        self.through(if is_exact { Action::Write } else { Action::MayWrite }, pointer, extent);
    }

    fn update(&mut self, pointer: Value) {
        self.through(Action::Read, pointer, Extent::Onward);
        self.through(Action::MayWrite, pointer, Extent::Onward);
    }

    fn ambient(&mut self, ambient: Ambient) {
        self.effects.push(Effect::Ambient(Action::Read, ambient));
        self.effects.push(Effect::Ambient(Action::MayWrite, ambient));
    }

    fn capture(&mut self, value: Value) {
        if self.func.ty(value) == Type::Ptr {
            self.effects.push(Effect::Capture(value));
        }
    }
}
