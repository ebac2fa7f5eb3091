//! Calls, as the caller sees them.

use smallvec::SmallVec;

use super::survey::has_effect;
use super::{INLINE_BYTES, Parts, Selector};
use crate::codegen::x86::abi::{
    Arguments, Halves, INTEGER_ARGUMENTS, Place, result_registers, scalar_layout,
};
use crate::codegen::x86::library::Routine;
use crate::codegen::x86::machine::{Inst, Mem, Note, Opcode, Operand, Reg, Size};
use crate::codegen::x86::steps::Kind;
use crate::ir::{Aggregate, Block, Call, Op, Passing, Symbol, Type, Value};

/// Virtual registers, each with the real one that it must be in.
pub(super) type Pinned = SmallVec<[(Reg, Reg); 8]>;

/// No argument travels here, and no epilogue changes it.
const SIBLING_CALLEE: Reg = Reg::general(11);

/// For each eightbyte of an aggregate that is in a register: that, its offset and its size.
pub(super) fn pieces(halves: Halves, size: u64) -> impl Iterator<Item = (Reg, i32, u64)> {
    let piece = move |(half, offset): (Option<Reg>, u64)| {
        Some((half?, offset as i32, size.checked_sub(offset).filter(|&left| left > 0)?.min(8)))
    };
    halves.into_iter().zip([0, 8]).filter_map(piece)
}

impl<'a> Selector<'a> {
    fn call_parts(&self, inst: Value) -> (Value, &'a Call, Arguments) {
        let Op::Call { callee, site } = self.op(inst) else { unreachable!("it is a call") };
        let call = self.func.call(site);
        (callee, call, Arguments::new(call.args.iter().map(|&arg| self.ty(arg)), call.abi()))
    }

    pub(super) fn call(&mut self, inst: Value) {
        let (callee, call, arguments) = self.call_parts(inst);
        self.frame.note_call(arguments.stack_size);
        let target = self.callee(callee);
        let pinned = self.pass_arguments(call, &arguments);
        let layout = call.abi().result.unwrap_or(scalar_layout(self.ty(inst)));
        let halves = result_registers(layout);

        self.pin(&pinned);
        let target = self.out.read_operand(target);
        let results: Parts =
            pieces(halves, layout.size).map(|(half, ..)| self.out.write_in(half)).collect();
        self.out.push(Inst::unary(Opcode::Call, Size::Quad, target));
        self.mark_second_return(callee);
        self.out.end(Kind::Call);

        if call.abi().result.is_none() && layout.passing != Passing::X87 {
            return self.bind(inst, &results);
        }
        if layout.passing == Passing::X87 {
            // Finding the room may be a call of its own, so the stack is emptied first.
            let home = self.home(inst);
            self.pop_to(Size::Ten, home);
            if call.abi().result.is_some() {
                let room = self.address(self.survey[call.args[0]].original);
                self.copy_bytes(room, home, Type::F80.bytes());
            }
        } else if layout.passing != Passing::Memory {
            let room = self.address(self.survey[call.args[0]].original);
            for ((half, offset, size), result) in pieces(halves, layout.size).zip(results) {
                self.store_bytes(room.plus(offset), size, result, half);
            }
        }
    }

    fn callee(&mut self, callee: Value) -> Operand {
        match self.op(callee) {
            Op::FuncAddr(id) => Operand::Function(Symbol::Func(id)),
            _ => self.reg(callee).into(),
        }
    }

    pub(super) fn pin(&mut self, pinned: &[(Reg, Reg)]) {
        pinned.iter().for_each(|&(reg, fixed)| self.out.read_in(reg, fixed));
    }

    /// Stores the arguments that go on the stack, and gives those that go in registers.
    fn pass_arguments(&mut self, call: &Call, arguments: &Arguments) -> Pinned {
        let places = || call.args.iter().zip(&arguments.places).enumerate();
        for (index, (&arg, &place)) in places() {
            let Place::Stack(offset) = place else { continue };
            let (arg, to) = (self.survey[arg].original, Mem::at(Reg::RSP).plus(offset as i32));
            match call.abi().aggregate(index) {
                Some(layout) => self.push_aggregate(to, arg, layout),
                None if self.ty(arg) == Type::I1 => {
                    let truth = self.passed_parts(arg)[0];
                    self.out.perform(Opcode::Mov, Size::Long, to, truth);
                }
                None => self.store_value(to, arg),
            }
        }
        let mut pinned = Pinned::new();
        for (index, (&arg, &place)) in places() {
            let (Place::Registers(halves), arg) = (place, self.survey[arg].original) else {
                continue;
            };
            match call.abi().aggregate(index) {
                Some(layout) => {
                    let from = self.address(arg);
                    self.load_halves(from, halves, layout.size, &mut pinned);
                }
                None => self.scalar_halves(arg, halves, &mut pinned),
            }
        }
        if call.abi().fixed_args.is_some() {
            pinned.push((self.integer(arguments.sse_count.into()), Reg::RAX));
        }
        pinned
    }

    /// `value` as another function expects it: an `i1` is a `_Bool`, which must be 0 or 1.
    fn passed_parts(&mut self, value: Value) -> Parts {
        match self.ty(value) {
            Type::I1 => Parts::from_slice(&[self.extended(value, false, Size::Long)]),
            _ => self.parts(value),
        }
    }

    pub(super) fn scalar_halves(&mut self, value: Value, halves: Halves, pinned: &mut Pinned) {
        pinned.extend(self.passed_parts(value).into_iter().zip(halves.into_iter().flatten()));
    }

    pub(super) fn load_halves(
        &mut self,
        from: Mem,
        halves: Halves,
        size: u64,
        pinned: &mut Pinned,
    ) {
        for (half, offset, size) in pieces(halves, size) {
            pinned.push((self.load_bytes(from.plus(offset), size, half), half));
        }
    }

    fn push_aggregate(&mut self, to: Mem, pointer: Value, layout: Aggregate) {
        let from = self.address(pointer);
        if layout.size <= INLINE_BYTES {
            return self.copy_bytes(to, from, layout.size);
        }
        let to = self.out.define(Opcode::Lea, Size::Quad, to);
        let args = [to, self.address_in_register(from), self.integer(layout.size as i64)];
        args.into_iter()
            .zip(INTEGER_ARGUMENTS)
            .for_each(|(arg, fixed)| self.out.read_in(arg, fixed));
        self.out.push(Inst::unary(
            Opcode::Call,
            Size::Quad,
            self.target.library.get(Routine::CopyMemory),
        ));
        self.out.end(Kind::Call);
    }

    /// The call with which `block` ends the function, if the frame can be given up before it.
    pub(super) fn sibling_call_in(&self, block: Block) -> Option<Value> {
        let Op::Return(returned) = self.op(self.func.terminator(block)) else { return None };
        let mut earlier = self.func.insts(block).iter().rev().skip(1).copied();
        let inst =
            earlier.find(|&inst| has_effect(self.op(inst))).filter(|_| self.may_leave_early)?;
        if !matches!(self.op(inst), Op::Call { .. }) || returned.is_some_and(|value| value != inst)
        {
            return None;
        }
        let (_, call, arguments) = self.call_parts(inst);
        let leaves_x87_entry = self.ty(inst) == Type::F80 && returned.is_none();
        (arguments.stack_size == 0 && call.abi().result.is_none() && !leaves_x87_entry)
            .then_some(inst)
    }

    /// Jumps to the callee of `inst` in place of calling it and returning.
    pub(super) fn sibling_call(&mut self, inst: Value) {
        let (callee, call, arguments) = self.call_parts(inst);
        self.check_canary();
        let mut target = self.callee(callee);
        let mut pinned = self.pass_arguments(call, &arguments);
        if let Operand::Reg(reg) = &mut target {
            pinned.push((std::mem::replace(reg, SIBLING_CALLEE), SIBLING_CALLEE));
        }
        self.pin(&pinned);
        self.out.push(Inst::note(Note::Epilogue));
        self.out.push(Inst::unary(Opcode::Jmp, Size::Quad, target));
        self.out.end(Kind::Exit);
    }
}
