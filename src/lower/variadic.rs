//! `va_arg`, as section 3.5.7 of the System V x86-64 ABI lays it out.

use super::builder::Builder;
use super::place::{Memory, Place};
use super::signature::classify;
use crate::ir::{Aggregate, BinaryOp, Edge, Eightbyte, Op, Passing, Predicate, Type, Value};
use crate::sema;
use crate::source::Span;

/// The part of the register save area for one kind of register.
struct Bank {
    class: Eightbyte,
    /// Where the `va_list` keeps the offset of the next one.
    cursor: u64,
    register_size: i128,
    end: i128,
}

const BANKS: [Bank; 2] = [
    Bank { class: Eightbyte::Integer, cursor: 0, register_size: 8, end: 48 },
    Bank { class: Eightbyte::Sse, cursor: 4, register_size: 16, end: 176 },
];

/// Where the `va_list` keeps the address of the next argument on the stack.
const STACK_AREA: u64 = 8;
/// Where it keeps the address of the register save area.
const REGISTER_AREA: u64 = 16;

impl Builder<'_> {
    /// Takes the next argument, of type `ty`, from the `va_list` at `list`.
    pub(super) fn next_argument(&mut self, list: Value, ty: sema::Type, span: Span) -> Value {
        let layout = classify(&self.unit.program.types, ty);
        let address = match layout.passing {
            Passing::Memory | Passing::X87 => self.take_from_stack(list, layout, span),
            Passing::Registers(classes) => {
                let [on_stack, join] = ["stack", "join"].map(|name| self.func.create_block(name));
                for bank in &BANKS {
                    let needed = classes.iter().filter(|&&class| class == Some(bank.class)).count();
                    if needed > 0 {
                        let cursor = self.offset(list, bank.cursor, span);
                        let used = self.plain_load(cursor, Type::I32, span);
                        let last_fit = bank.end - needed as i128 * bank.register_size;
                        let fits = self.test(Predicate::Ule, used, last_fit, span);
                        self.go_on_if(fits, Edge::new(on_stack, &[]), span);
                    }
                }
                let saved = self.take_from_registers(list, classes, layout, span);
                self.jump(join, &[saved], span);
                self.open(on_stack);
                let pushed = self.take_from_stack(list, layout, span);
                self.jump(join, &[pushed], span);
                self.joined(join, Type::Ptr, span)
            }
        };
        self.read(Place::Memory(Memory::plain(address, ty)), span)
    }

    fn take_from_stack(&mut self, list: Value, layout: Aggregate, span: Span) -> Value {
        let cursor = self.offset(list, STACK_AREA, span);
        let mut address = self.plain_load(cursor, Type::Ptr, span);
        if layout.align > 8 {
            address = self.align_up(address, layout.align, span);
        }
        let next = self.offset(address, layout.size.next_multiple_of(8), span);
        self.plain_store(cursor, next, span);
        address
    }

    fn take_from_registers(
        &mut self,
        list: Value,
        classes: [Option<Eightbyte>; 2],
        layout: Aggregate,
        span: Span,
    ) -> Value {
        if let [Some(class), None] = classes
            && layout.size <= 8
        {
            return self.take_register(list, class, span);
        }
        // The halves need not be neighbours in the save area.
        let room = self.scratch(16, 16);
        for (offset, class) in [0, 8].into_iter().zip(classes) {
            let Some(class) = class else { continue };
            let saved = self.take_register(list, class, span);
            let half = self.offset(room, offset, span);
            self.copy_bytes(half, saved, 8, span);
        }
        room
    }

    /// The address at which the next register of a class was saved.
    fn take_register(&mut self, list: Value, class: Eightbyte, span: Span) -> Value {
        let bank = &BANKS[usize::from(class == Eightbyte::Sse)];
        let cursor = self.offset(list, bank.cursor, span);
        let used = self.plain_load(cursor, Type::I32, span);
        let next = self.with_constant(BinaryOp::Add, used, bank.register_size, span);
        self.plain_store(cursor, next, span);
        let area = self.offset(list, REGISTER_AREA, span);
        let base = self.plain_load(area, Type::Ptr, span);
        let index = self.resize(used, Type::I64, false, span);
        self.emit(Op::PtrAdd { base, index, scale: 1 }, Type::Ptr, span)
    }
}
