//! The decoded form of a module: instructions of one size that work on a frame's registers.
//!
//! A frame starts with the function's parameters. A caller puts the arguments just past its own
//! frame, which is where the callee's then starts.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::CallFrame;
use super::datum::Register;
use super::fast::{self, Handler};
use super::image::Addresses;
use super::library::Routine;
use crate::ir::{Aggregate, FuncId, Slot, Value};

/// What an instruction does with its fields. Unless a comment says otherwise, `a` is the register
/// of the result, `b` and `c` are those of the operands, and `small` is 64 minus their width.
/// *Wide* operations work on `i128`, and an *immediate* is an `i32` in place of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(super) enum Opcode {
    /// Runs the IR instruction by its definition.
    General,
    /// Reports the IR value to the observer.
    Observe,
    /// Returns to the host.
    Halt,

    /// Moves `small` registers.
    Move,
    /// Sets `a` to the 64 bits of `b` and `c`.
    Set,
    /// Takes `b` or `c`, by the register `extra`. Each is `small` registers long.
    Select,

    Add,
    Sub,
    Mul,
    AddChecked,
    SubChecked,
    MulChecked,
    AddImmediate,
    AddImmediateChecked,
    SDiv,
    SRem,
    UDiv,
    URem,
    And,
    Or,
    Xor,
    Shl,
    LShr,
    AShr,
    RotL,

    AddWide,
    SubWide,
    MulWide,
    AddImmediateWide,
    SDivWide,
    SRemWide,
    AndWide,
    OrWide,
    XorWide,

    /// For these four, `small` is 0 for `f32`, 1 for `f64` and 2 for `f80`. The rest take `f64`.
    FAdd,
    FSub,
    FMul,
    FDiv,
    FNeg,
    FAbs,
    Sqrt,

    Trunc,
    ZExt,
    SExtWide,
    ZExtWide,
    SignedToDouble,
    DoubleToSigned,
    SingleToDouble,
    DoubleToSingle,
    WideToExtended,
    ExtendedToWide,

    /// `small` holds the [`orders`] for which the comparison is true.
    Compare,
    CompareUnsigned,
    CompareWide,
    CompareDouble,
    CompareExtended,

    /// `b` plus `c`, as the [`indexing`] in `small` says. Loads and stores find their address so.
    Address,
    Load8,
    Load16,
    Load32,
    Load64,
    Load80,
    Load128,
    /// Stores the register `a`.
    Store8,
    Store16,
    Store32,
    Store64,
    Store80,
    Store128,
    /// Copies `c` bytes, an immediate, from the address in `b` to that in `a`.
    Copy,
    /// Starts the slot whose address is in `a`, or ends it if `small` is 0.
    SetLive,
    /// The library's `malloc` and `free`.
    Allocate,
    Free,

    /// Moves the `small` registers from `b` on to `a`, and goes to `c`.
    Jump,
    /// The same, as a step.
    Loop,
    /// Goes to `c` if `a` and `b` are in one of the [`orders`] in `small`. That is the IR's edge
    /// `extra`, and the next instruction starts the other.
    JumpIf,
    JumpIfUnsigned,
    JumpIfImmediate,
    JumpIfWide,
    JumpIfImmediateWide,
    JumpIfDouble,
    JumpIfExtended,
    /// Goes where the table `b` says for the register `a`.
    Switch,

    /// Takes a step and goes to `c`, with a frame that starts at the register `b`.
    Call,
    /// The same for the function at the address in `c`, if it has the signature `extra`.
    CallIndirect,
    /// Fills in the constants, slots and aggregates of the function `a`.
    Enter,
    /// Ends the frame's objects.
    Leave,
    /// Gives the caller the `small` registers from `a` on.
    Return,
}

impl Opcode {
    pub fn is_conditional(self) -> bool {
        (Opcode::JumpIf..=Opcode::JumpIfExtended).contains(&self)
    }
}

/// How two operands may be related, each as a bit.
pub(super) mod orders {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    pub const NOT_LESS: u8 = EQUAL | GREATER;
    pub const NOT_EQUAL: u8 = LESS | GREATER;
    pub const NOT_GREATER: u8 = LESS | EQUAL;
    pub const ALL: u8 = LESS | EQUAL | GREATER;
}

/// What the field `c` adds to an address.
pub(super) mod indexing {
    /// Itself, as an immediate.
    pub const OFFSET: u8 = 0;
    /// The `i64` in that register, times `extra`.
    pub const NARROW: u8 = 1;
    /// The `i128` there, times `extra`.
    pub const WIDE: u8 = 2;
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Inst {
    pub handler: Handler,
    pub opcode: Opcode,
    pub small: u8,
    pub extra: u16,
    pub a: u32,
    pub b: u32,
    pub c: u32,
}

impl Inst {
    pub const GENERAL: Inst = Inst::new(Opcode::General, 0, 0, 0);

    pub const fn new(opcode: Opcode, a: u32, b: u32, c: u32) -> Inst {
        Inst { handler: fast::stop, opcode, small: 0, extra: 0, a, b, c }
    }

    #[inline(always)]
    pub const fn with_small(self, small: u8) -> Inst {
        Inst { small, ..self }
    }
}

/// Where an IR value is found.
#[derive(Clone, Copy, Debug)]
pub(super) struct Home {
    /// The value whose register it shares, because the two have the same bits there; or itself.
    pub root: Value,
    pub register: u32,
    /// Whether it is not computed on its own, but by each instruction that uses it.
    pub is_fused: bool,
}

/// Where a switch goes.
#[derive(Debug)]
pub(super) struct SwitchTable {
    /// The signed cases in ascending order, with their targets.
    pub cases: Vec<(i128, u32)>,
    pub default: u32,
}

impl SwitchTable {
    #[inline]
    pub fn target(&self, value: i128) -> u32 {
        // Most cases are consecutive, so look first where the value would then be.
        let guess = self.cases.first().map_or(0, |&(first, _)| value.wrapping_sub(first) as usize);
        match self.cases.get(guess) {
            Some(&(case, target)) if case == value => target,
            _ => (self.cases.binary_search_by_key(&value, |&(case, _)| case))
                .map_or(self.default, |index| self.cases[index].1),
        }
    }
}

/// A function with a body.
#[derive(Clone, Debug, Default)]
pub(super) struct Body {
    pub entry: u32,
    /// How many registers a frame has. The last two take results that nothing reads.
    pub frame_size: u32,
    /// The number of its signature, unless it is variadic.
    pub signature: Option<u16>,
    /// By the index of each IR value.
    pub homes: Vec<Home>,
    /// The registers that hold constants.
    pub constants: Vec<(u32, Register)>,
    pub slots: Vec<SlotPlace>,
    /// The parameters that point to aggregates, of which the function gets copies.
    pub aggregates: Vec<(u32, Aggregate)>,
}

/// A slot, and the register that holds its address.
#[derive(Clone, Copy, Debug)]
pub(super) struct SlotPlace {
    pub slot: Slot,
    pub size: u64,
    pub align: u32,
    pub register: u32,
}

/// A decoded module.
#[derive(Debug)]
pub(super) struct Program {
    /// The code of all functions, between two of [`Opcode::Halt`].
    pub code: Vec<Inst>,
    /// The IR instruction that each one stands for or belongs to.
    pub sources: Vec<Option<CallFrame>>,
    pub bodies: SecondaryMap<FuncId, Body>,
    /// What the library has for each function that is only declared.
    pub routines: PrimaryMap<FuncId, Option<Routine>>,
    pub switches: Vec<SwitchTable>,
    pub addresses: Addresses,
    /// The most registers that one frame and the arguments past it take.
    pub reach: usize,
}

impl Program {
    /// The place of [`Opcode::Halt`].
    pub const HALT: u32 = 0;
}
