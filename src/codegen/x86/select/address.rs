//! Addresses: folds pointer arithmetic into `base + index * scale + offset`, and reaches symbols.

use cranelift_entity::EntityRef;

use super::Selector;
use crate::codegen::x86::abi::STACK_ALIGNMENT;
use crate::codegen::x86::library::Routine;
use crate::codegen::x86::machine::{Alu, Area, Base, Inst, Mem, Opcode, Reg, Size, SymbolModifier};
use crate::codegen::x86::steps::Kind;
use crate::ir::{BinaryOp, Op, Symbol, Type, Value};

/// How many additions one address may absorb.
const DEPTH: usize = 6;

/// The largest offset that is folded. The rest of 32 bits is left to the frame or the linker.
pub(super) const MAX_OFFSET: u64 = 1 << 24;

/// An address in terms of values.
struct AddressMode {
    base: Value,
    index: Option<(Value, u32)>,
    offset: i32,
}

impl AddressMode {
    /// Adds `number * scale` to the offset if that stays small.
    fn add_offset(&mut self, number: i64, scale: u32) -> bool {
        let sum = i128::from(self.offset) + i128::from(number) * i128::from(scale);
        let is_small = sum.unsigned_abs() <= MAX_OFFSET.into();
        if is_small {
            self.offset = sum as i32;
        }
        is_small
    }
}

impl Selector<'_> {
    /// The memory that the pointer `value` points to.
    pub(super) fn address(&mut self, value: Value) -> Mem {
        self.address_from(AddressMode { base: value, index: None, offset: 0 })
    }

    /// The result of the `ptradd` instruction `inst`.
    pub(super) fn pointer_sum(&mut self, inst: Value) -> Reg {
        let mut sum = AddressMode { base: inst, index: None, offset: 0 };
        self.absorb(&mut sum);
        let address = self.address_from(sum);
        self.address_in_register(address)
    }

    pub(super) fn address_in_register(&mut self, address: Mem) -> Reg {
        match (address.as_reg(), address.base) {
            (Some(reg), _) => reg,
            (None, Base::Symbol(..)) => self.invariant(Opcode::Lea, address.into()),
            (None, _) => self.out.define(Opcode::Lea, Size::Quad, address),
        }
    }

    fn address_from(&mut self, mut sum: AddressMode) -> Mem {
        for _ in 0..DEPTH {
            if !(self.is_worth_folding(sum.base) && self.absorb(&mut sum)) {
                break;
            }
        }
        let mut address = match self.op(sum.base) {
            Op::GlobalAddr(_) | Op::FuncAddr(_) | Op::SlotAddr(_) => self.fixed_address(sum.base),
            _ => Mem::at(self.reg(sum.base)),
        };
        if let Some((index, scale)) = sum.index {
            if let Base::Symbol(..) = address.base {
                address = Mem::at(self.address_in_register(address));
            }
            let free_scale = 1 << scale.trailing_zeros().min(3);
            let index = self.reg(index);
            let index = self.multiply_by(Size::Quad, index, (scale / free_scale).into());
            address = address.indexed(index, free_scale as u8);
        }
        address.plus(sum.offset)
    }

    /// Whether computing the pointer `value` inside an address beats using its register.
    fn is_worth_folding(&self, value: Value) -> bool {
        let Op::PtrAdd { index, scale, .. } = self.op(value) else { return false };
        let facts = &self.survey[value];
        if self.bits(index).is_some() {
            // Folding a loop's next pointer would keep the old one alive beside it.
            return !facts.is_passed;
        }
        let is_free = matches!(scale, 1 | 2 | 4 | 8);
        self.is_in_same_loop(value) && !facts.is_used_as_data && (is_free || facts.uses == 1)
    }

    /// Moves the addition that `sum.base` is into `sum`, if there is room for it.
    fn absorb(&self, sum: &mut AddressMode) -> bool {
        let Op::PtrAdd { base, mut index, mut scale } = self.op(sum.base) else { return false };
        if self.number(index).is_some_and(|number| sum.add_offset(number, scale)) {
            sum.base = base;
            return true;
        }
        if sum.index.is_some() {
            return false;
        }
        for _ in 0..DEPTH {
            let Op::Binary { op, lhs, rhs, .. } = self.op(index) else { break };
            let Some(number) = self.immediate(rhs).map(i64::from) else { break };
            let facts = &self.survey[index];
            let is_plain = self.ty(index) == Type::I64 && !facts.is_passed;
            match op {
                _ if !is_plain || !self.is_in_same_loop(index) => break,
                BinaryOp::Add if sum.add_offset(number, scale) => {}
                BinaryOp::Sub if sum.add_offset(-number, scale) => {}
                BinaryOp::Shl if (0..=3).contains(&number) && scale <= 8 >> number => {
                    scale <<= number
                }
                _ => break,
            }
            index = lhs;
        }
        (sum.base, sum.index) = (base, Some((index, scale)));
        true
    }

    /// The memory of the global, function or slot whose address `value` is.
    pub(super) fn fixed_address(&mut self, value: Value) -> Mem {
        let symbol = match self.op(value) {
            Op::SlotAddr(slot) => return self.object(slot.index() as u32),
            op => Symbol::of(op).expect("the value is a fixed address"),
        };
        let linking = self.target.linking(symbol);
        let modifier = |modifier| Mem::new(Base::Symbol(symbol, modifier));
        if linking.is_thread_local && self.target.options.shared && !linking.is_initial_exec {
            let finder = self.target.library.get(Routine::FindThreadLocal);
            self.out.push(Inst::new(
                Opcode::Lea,
                Size::Quad,
                Reg::RDI,
                modifier(SymbolModifier::ThreadIndex),
            ));
            self.out.push(Inst::unary(Opcode::PaddedCall, Size::Quad, finder));
            let address = self.out.write_in(Reg::RAX);
            self.out.end(Kind::Call);
            self.frame.note_call(0);
            Mem::at(address)
        } else if linking.is_thread_local {
            let offset =
                self.out.define(Opcode::Mov, Size::Quad, modifier(SymbolModifier::ThreadOffset));
            Mem::at(self.out.alu(Alu::Add, Size::Quad, offset, Mem::new(Base::Thread)))
        } else if linking.is_local {
            modifier(SymbolModifier::Direct)
        } else {
            Mem::at(self.invariant(Opcode::Mov, modifier(SymbolModifier::Got).into()))
        }
    }

    /// The memory of a frame object. One that needs more alignment than the stack has is given
    /// room to spare, and found by rounding.
    pub(super) fn object(&mut self, index: u32) -> Mem {
        let (start, align) = (Mem::frame(Area::Object(index)), self.frame.use_object(index));
        if align <= STACK_ALIGNMENT {
            return start;
        }
        let beyond = self.out.define(Opcode::Lea, Size::Quad, start.plus(align as i32 - 1));
        Mem::at(self.out.alu(Alu::And, Size::Quad, beyond, -i64::from(align)))
    }

    /// Fresh room in the frame.
    pub(super) fn temporary(&mut self, size: u64, align: u32) -> Mem {
        let index = self.frame.add_object(size, align);
        self.object(index)
    }
}
