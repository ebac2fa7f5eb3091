//! Registers, addresses and the other things that instructions work on.

use crate::ir::Symbol;

/// A general register, an SSE register, or a stand-in for one until allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Reg(u32);

const FIRST_XMM: u32 = 16;
const FIRST_VIRTUAL: u32 = 32;

impl Reg {
    pub const RAX: Reg = Reg(0);
    pub const RCX: Reg = Reg(1);
    pub const RDX: Reg = Reg(2);
    pub const RBX: Reg = Reg(3);
    pub const RSP: Reg = Reg(4);
    pub const RBP: Reg = Reg(5);
    pub const RSI: Reg = Reg(6);
    pub const RDI: Reg = Reg(7);

    /// The general register with this number in machine code.
    pub const fn general(number: u8) -> Reg {
        Reg(number as u32)
    }

    pub const fn xmm(number: u8) -> Reg {
        Reg(FIRST_XMM + number as u32)
    }

    pub const fn stand_in(index: usize) -> Reg {
        Reg(FIRST_VIRTUAL + index as u32)
    }

    /// The index of a stand-in; none for a real register.
    pub fn stand_in_index(self) -> Option<usize> {
        self.0.checked_sub(FIRST_VIRTUAL).map(|index| index as usize)
    }

    pub const fn is_xmm(self) -> bool {
        matches!(self.0, FIRST_XMM..FIRST_VIRTUAL)
    }

    /// A real register's number in machine code.
    pub const fn number(self) -> u8 {
        (self.0 % 16) as u8
    }

    /// A general register's number in unwind tables.
    pub fn dwarf_number(self) -> u16 {
        const FIRST_EIGHT: [u16; 8] = [0, 2, 1, 3, 7, 6, 4, 5];
        FIRST_EIGHT.get(self.0 as usize).copied().unwrap_or(self.0 as u16)
    }
}

/// A place in a function's code. The first labels are those of its blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Label(pub u32);

impl Label {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A part of the stack frame, whose place is only known after allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Area {
    /// The frame's object with this index.
    Object(u32),
    /// The arguments that the caller put on the stack.
    Incoming,
    /// What lies just above the arguments for callees: the newest dynamic allocation.
    Dynamic,
}

/// What the linker makes of a symbol in an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolModifier {
    /// The symbol itself.
    Direct,
    /// A word that holds the symbol's address.
    Got,
    /// A word that holds a thread-local variable's distance from the thread pointer.
    ThreadOffset,
    /// The argument with which `__tls_get_addr` finds a thread-local variable.
    ThreadIndex,
}

/// Where an address starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Base {
    /// At zero.
    None,
    Reg(Reg),
    Frame(Area),
    /// At a symbol. Like the next, this is relative to `%rip` and takes no index.
    Symbol(Symbol, SymbolModifier),
    /// At the function's [`Datum`](super::Datum) with this index.
    Datum(u32),
    /// At the thread's own block, whose first word is its address.
    Thread,
}

/// The address `base + index * scale + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mem {
    pub base: Base,
    pub index: Option<Reg>,
    /// 1, 2, 4 or 8.
    pub scale: u8,
    pub offset: i32,
}

impl Mem {
    pub const fn new(base: Base) -> Mem {
        Mem { base, index: None, scale: 1, offset: 0 }
    }

    pub const fn at(reg: Reg) -> Mem {
        Mem::new(Base::Reg(reg))
    }

    pub const fn frame(area: Area) -> Mem {
        Mem::new(Base::Frame(area))
    }

    pub const fn indexed(self, index: Reg, scale: u8) -> Mem {
        Mem { index: Some(index), scale, ..self }
    }

    pub const fn plus(self, offset: i32) -> Mem {
        Mem { offset: self.offset.wrapping_add(offset), ..self }
    }

    /// The register that holds the whole address, if one does.
    pub fn as_reg(self) -> Option<Reg> {
        match self {
            Mem { base: Base::Reg(reg), index: None, offset: 0, .. } => Some(reg),
            _ => None,
        }
    }

    pub fn map_regs(mut self, mut map: impl FnMut(Reg) -> Reg) -> Mem {
        if let Base::Reg(base) = &mut self.base {
            *base = map(*base);
        }
        self.index = self.index.map(map);
        self
    }
}

/// What an instruction reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    None,
    Reg(Reg),
    /// A number, sign-extended from the instruction's size. Only `mov` takes more than 32 bits.
    Imm(i64),
    Mem(Mem),
    /// The target of a jump.
    Label(Label),
    /// The target of a call, or of a jump to another function.
    Function(Symbol),
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Operand {
        Operand::Reg(reg)
    }
}

impl From<Mem> for Operand {
    fn from(mem: Mem) -> Operand {
        Operand::Mem(mem)
    }
}

impl From<Label> for Operand {
    fn from(label: Label) -> Operand {
        Operand::Label(label)
    }
}

impl From<i64> for Operand {
    fn from(number: i64) -> Operand {
        Operand::Imm(number)
    }
}

impl Operand {
    /// The symbol that the operand names.
    pub fn symbol(self) -> Option<Symbol> {
        match self {
            Operand::Function(symbol) | Operand::Mem(Mem { base: Base::Symbol(symbol, _), .. }) => {
                Some(symbol)
            }
            _ => None,
        }
    }
}
