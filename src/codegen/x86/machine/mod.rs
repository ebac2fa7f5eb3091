//! x86-64 instructions as data, and their two spellings: GNU assembly and machine code.

mod assemble;
mod encode;
mod inst;
mod operand;
mod print;
#[cfg(test)]
mod tests;

pub(super) use assemble::{Assembled, assemble, padding};
pub(super) use encode::Reference;
pub(super) use inst::{Alu, Cond, Inst, Note, Opcode, Shift, Size, Sse, Unary, Unwind, X87};
pub(super) use operand::{Area, Base, Label, Mem, Operand, Reg, SymbolModifier};
pub(super) use print::{Names, Printed};

/// What the start of a function is a multiple of, and that of a loop if it is cheap.
pub(super) const CODE_ALIGNMENT: u32 = 16;

/// Read-only data that belongs to one function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Datum {
    /// The low `size` bytes of `bits`, aligned to `size`.
    Constant { bits: u128, size: u8 },
    /// For each label, its 32-bit distance from the start of the table.
    JumpTable(Vec<Label>),
}

impl Datum {
    pub(super) fn alignment(&self) -> u8 {
        match self {
            Datum::Constant { size, .. } => *size,
            Datum::JumpTable(_) => 4,
        }
    }
}

/// A finished function.
#[derive(Debug, Default)]
pub(super) struct Code {
    pub(super) insts: Vec<Inst>,
    /// What [`Base::Datum`] indexes.
    pub(super) data: Vec<Datum>,
    /// A bound on the numbers of labels.
    pub(super) label_count: u32,
    /// The description of its allocation, if one was asked for.
    pub(super) listing: String,
}
