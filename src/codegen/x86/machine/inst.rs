//! The instructions that the back end uses.

use super::{Label, Operand, Reg};
use crate::source::Span;

/// The width of an operation. For floats, `Long` is single precision and `Quad` double.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Size {
    Byte,
    Word,
    Long,
    Quad,
    /// The x87's ten bytes.
    Ten,
}

impl Size {
    /// The smallest integer size that holds `bits` bits, or `Quad`.
    pub fn holding(bits: u32) -> Size {
        match bits {
            ..=8 => Size::Byte,
            9..=16 => Size::Word,
            17..=32 => Size::Long,
            _ => Size::Quad,
        }
    }

    pub fn bits(self) -> u32 {
        if self == Size::Ten { 80 } else { 8 << self as u32 }
    }
}

/// Defines a family of instructions that differ only in a name and a number in machine code.
macro_rules! family {
    ($(#[$doc:meta])* $name:ident { $($variant:ident $text:literal $code:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u16)]
        pub(crate) enum $name { $($variant = $code,)* }

        impl $name {
            #[allow(dead_code, reason = "for most families only the tests list them")]
            pub const ALL: &[$name] = &[$($name::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $($name::$variant => $text,)* }
            }
        }
    };
}

family! {
    /// A question about the flags.
    Cond {
        Overflow "o" 0, NoOverflow "no" 1, Below "b" 2, AboveEqual "ae" 3,
        Equal "e" 4, NotEqual "ne" 5, BelowEqual "be" 6, Above "a" 7,
        Sign "s" 8, NoSign "ns" 9, Parity "p" 10, NoParity "np" 11,
        Less "l" 12, GreaterEqual "ge" 13, LessEqual "le" 14, Greater "g" 15,
    }
}

family! {
    /// Integer arithmetic on two operands.
    Alu {
        Add "add" 0, Or "or" 1, Adc "adc" 2, Sbb "sbb" 3,
        And "and" 4, Sub "sub" 5, Xor "xor" 6, Cmp "cmp" 7,
    }
}

family! {
    /// Integer arithmetic on one operand. The last four also work on `%rdx:%rax`.
    Unary { Not "not" 2, Neg "neg" 3, Mul "mul" 4, Imul "imul" 5, Div "div" 6, Idiv "idiv" 7, }
}

family! {
    /// A shift by a number or by `%cl`.
    Shift { Rol "rol" 0, Shl "shl" 4, Shr "shr" 5, Sar "sar" 7, }
}

family! {
    /// Scalar SSE arithmetic.
    Sse {
        Sqrt "sqrt" 0x51, Add "add" 0x58, Mul "mul" 0x59, Sub "sub" 0x5c,
        Min "min" 0x5d, Div "div" 0x5e, Max "max" 0x5f,
    }
}

family! {
    /// An operation on the top of the x87's stack. `Sub` and `Div` take the top from, and divide
    /// it into, the entry below; `Compare` compares the top with that entry, and pops one.
    X87 {
        Add "faddp" 0xdec1, Mul "fmulp" 0xdec9, Sub "fsubrp" 0xdee9, Div "fdivrp" 0xdef9,
        Neg "fchs" 0xd9e0, Abs "fabs" 0xd9e1, Compare "fucomip" 0xdfe9, Drop "fstp\t%st(0)" 0xddd8,
    }
}

impl Cond {
    pub fn negated(self) -> Cond {
        Cond::ALL[self as usize ^ 1]
    }
}

/// How an instruction changes where the caller's frame and registers are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unwind {
    /// The caller's stack pointer is this register plus this much.
    Frame(Reg, i32),
    /// The caller's value of the register is saved this far from its stack pointer.
    Saved(Reg, i32),
    /// The register still has the caller's value.
    Unchanged(Reg),
    /// Keeps the present rules, for the code after an epilogue.
    Remember,
    Restore,
}

/// What stands between instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Note {
    Label(Label),
    /// Pads to a multiple of [`CODE_ALIGNMENT`](super::CODE_ALIGNMENT), by at most this much or
    /// not at all.
    Align {
        most: u8,
    },
    Unwind(Unwind),
    /// The code from here on came from this text.
    Source(Span),
    /// The frame is taken down here. Allocation puts the instructions in its place.
    Epilogue,
}

/// What an instruction does. Those with one operand have it as their destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opcode {
    Note(Note),

    Mov,
    /// Extends from this size with zeros; from `Long`, that is a plain `Mov`.
    Movzx(Size),
    /// Extends from this size with the sign.
    Movsx(Size),
    Lea,
    Cmov(Cond),
    Set(Cond),
    Push,
    Pop,

    Alu(Alu),
    Test,
    Unary(Unary),
    Imul,
    /// Sets the destination to the source times this number.
    ImulBy(i32),
    /// Fills `%rdx` with the sign of `%rax`.
    SpreadSign,
    Shift(Shift),
    /// Shifts left by this number, or else by `%cl`, filling from the source.
    Shld(Option<u8>),
    /// Shifts right likewise.
    Shrd(Option<u8>),
    Bsf,
    Bsr,
    /// Copies the destination's bit with the source's number into the carry flag.
    Bt,
    Bswap,

    Xchg,
    LockXadd,
    LockCmpxchg,
    Mfence,

    Jmp,
    /// An indirect jump whose target needs no `Endbr`.
    UntrackedJmp,
    /// Marks a place to which an indirect branch may lead.
    Endbr,
    JumpIf(Cond),
    Call,
    /// A call with the padding that lets the linker rewrite an access to a thread-local variable.
    PaddedCall,
    Leave,
    Ret,
    Ud2,

    /// Loads or stores one float.
    MovFloat,
    /// Copies an SSE register to another.
    Movaps,
    /// Loads or stores sixteen bytes.
    Movups,
    /// Copies bits between a general and an SSE register.
    MovBits,
    /// Copies the source's low half to the destination's high half.
    Movlhps,
    Sse(Sse),
    Andps,
    Xorps,
    Ucomi,
    /// Converts a float of the other precision.
    ResizeFloat,
    /// Converts a signed integer of this size.
    IntToFloat(Size),
    /// Converts a float of this size, toward zero.
    FloatToInt(Size),

    Fld,
    Fstp,
    /// Pushes a signed 64-bit integer.
    Fild,
    /// Pops to a signed 64-bit integer, toward zero.
    Fisttp,
    X87(X87),
}

/// One instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Inst {
    pub op: Opcode,
    pub size: Size,
    pub dst: Operand,
    pub src: Operand,
}

impl Inst {
    pub fn new(op: Opcode, size: Size, dst: impl Into<Operand>, src: impl Into<Operand>) -> Inst {
        Inst { op, size, dst: dst.into(), src: src.into() }
    }

    pub fn unary(op: Opcode, size: Size, operand: impl Into<Operand>) -> Inst {
        Inst::new(op, size, operand, Operand::None)
    }

    pub fn bare(op: Opcode) -> Inst {
        Inst::unary(op, Size::Quad, Operand::None)
    }

    pub fn note(note: Note) -> Inst {
        Inst::bare(Opcode::Note(note))
    }

    pub fn jump(target: Label) -> Inst {
        Inst::unary(Opcode::Jmp, Size::Quad, target)
    }

    pub fn jump_if(cond: Cond, target: Label) -> Inst {
        Inst::unary(Opcode::JumpIf(cond), Size::Quad, target)
    }

    /// The label that this jumps to whatever the flags are.
    pub fn plain_jump(&self) -> Option<Label> {
        self.target().filter(|_| self.op == Opcode::Jmp)
    }

    /// The label that this jumps to.
    pub fn target(&self) -> Option<Label> {
        match self.dst {
            Operand::Label(label) => Some(label),
            _ => None,
        }
    }
}
