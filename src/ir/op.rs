//! What a value computes.

use super::{CallSite, CaseTable, FuncId, GlobalId, Slot, Value};

/// Defines an enum whose variants have names in the textual IR.
macro_rules! named_enum {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize)]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            /// Every variant.
            pub const ALL: &[$name] = &[$($name::$variant),*];

            /// The name in the textual IR.
            pub fn name(self) -> &'static str {
                match self { $($name::$variant => $text,)* }
            }

            /// The variant with this name in the textual IR.
            pub fn from_name(name: &str) -> Option<$name> {
                match name {
                    $($text => Some($name::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

named_enum! {
    /// An operation on two values of the result's type.
    #[non_exhaustive]
    BinaryOp {
        /// Integer addition.
        Add "add",
        /// Integer subtraction.
        Sub "sub",
        /// Integer multiplication.
        Mul "mul",
        /// Signed division, toward zero. Faults on zero, and on the least value divided by -1.
        SDiv "sdiv",
        /// Unsigned division. Faults on zero.
        UDiv "udiv",
        /// The remainder of `sdiv`, with the same faults.
        SRem "srem",
        /// The remainder of `udiv`, with the same fault.
        URem "urem",
        /// Bitwise and.
        And "and",
        /// Bitwise or.
        Or "or",
        /// Bitwise exclusive or.
        Xor "xor",
        /// Shift left. All shifts take their amount modulo the width.
        Shl "shl",
        /// Shift right, filling with zeros.
        LShr "lshr",
        /// Shift right, filling with the sign.
        AShr "ashr",
        /// Rotate left.
        RotL "rotl",
        /// Floating-point addition.
        FAdd "fadd",
        /// Floating-point subtraction.
        FSub "fsub",
        /// Floating-point multiplication.
        FMul "fmul",
        /// Floating-point division. With [`Overflow::Fault`], a zero divisor is a fault.
        FDiv "fdiv",
    }
}

named_enum! {
    /// What `add`, `sub`, `mul`, `sdiv` and `srem` do with a signed result that does not fit.
    ///
    /// Other operations always have `Wrap`, but for `fdiv`.
    Overflow {
        /// The result wraps around. Signed division faults all the same.
        Wrap "wrap",
        /// The program has a fault.
        Fault "checked",
        /// The integers are mathematical: a run stops at the type's edge, but no analysis may
        /// conclude anything from that.
        Unbounded "unbounded",
    }
}

named_enum! {
    /// An operation on one value of the result's type.
    #[non_exhaustive]
    UnaryOp {
        /// Flips a float's sign.
        FNeg "fneg",
        /// Clears a float's sign.
        FAbs "fabs",
        /// The square root of an `f32` or `f64`.
        Sqrt "sqrt",
        /// Counts leading zeros; the width for zero.
        Clz "clz",
        /// Counts trailing zeros; the width for zero.
        Ctz "ctz",
        /// Counts set bits.
        Popcount "popcount",
        /// Reverses the bytes.
        Bswap "bswap",
        /// The operand, with any unassigned bits fixed to arbitrary assigned ones.
        Freeze "freeze",
    }
}

named_enum! {
    /// A conversion to the result's type.
    #[non_exhaustive]
    CastOp {
        /// To a narrower integer.
        Trunc "trunc",
        /// To a wider integer, filling with zeros.
        ZExt "zext",
        /// To a wider integer, filling with the sign.
        SExt "sext",
        /// From a float to a signed integer, toward zero. Faults if it does not fit.
        FloatToSigned "fptosi",
        /// From a float to an unsigned integer, toward zero. Faults if it does not fit.
        FloatToUnsigned "fptoui",
        /// From a signed integer to the nearest float.
        SignedToFloat "sitofp",
        /// From an unsigned integer to the nearest float.
        UnsignedToFloat "uitofp",
        /// To the nearest float of another precision.
        FloatResize "fpresize",
        /// From `ptr` to `i64`.
        PtrToInt "ptrtoint",
        /// From `i64` to `ptr`.
        IntToPtr "inttoptr",
        /// Between `i32` and `f32`, or `i64` and `f64`, keeping the bits.
        Bitcast "bitcast",
    }
}

named_enum! {
    /// A comparison. Pointers compare as unsigned integers.
    Predicate {
        /// Equal.
        Eq "eq",
        /// Not equal.
        Ne "ne",
        /// Signed less than.
        Slt "slt",
        /// Signed less than or equal.
        Sle "sle",
        /// Signed greater than.
        Sgt "sgt",
        /// Signed greater than or equal.
        Sge "sge",
        /// Unsigned less than.
        Ult "ult",
        /// Unsigned less than or equal.
        Ule "ule",
        /// Unsigned greater than.
        Ugt "ugt",
        /// Unsigned greater than or equal.
        Uge "uge",
        /// Floats are equal; false with a NaN.
        FEq "feq",
        /// Floats are not equal; true with a NaN.
        FNe "fne",
        /// Float less than; false with a NaN.
        FLt "flt",
        /// Float less than or equal; false with a NaN.
        FLe "fle",
        /// Float greater than; false with a NaN.
        FGt "fgt",
        /// Float greater than or equal; false with a NaN.
        FGe "fge",
    }
}

named_enum! {
    /// How a load or store is ordered with the world outside.
    Access {
        /// It may be moved, merged or removed.
        Plain "plain",
        /// It happens exactly as written.
        Volatile "volatile",
        /// It is indivisible and sequentially consistent. It has at most eight bytes, aligned so.
        Atomic "atomic",
    }
}

named_enum! {
    /// What an atomic read-modify-write does to the value in memory.
    #[non_exhaustive]
    RmwOp {
        /// Replaces it.
        Swap "swap",
        /// Adds to it, wrapping around.
        Add "add",
    }
}

impl BinaryOp {
    /// Whether the operands may be swapped.
    pub fn is_commutative(self) -> bool {
        use BinaryOp::*;
        matches!(self, Add | Mul | And | Or | Xor | FAdd | FMul)
    }

    /// Whether this is an integer division or remainder.
    pub fn is_division(self) -> bool {
        use BinaryOp::*;
        matches!(self, SDiv | UDiv | SRem | URem)
    }

    /// Whether the operands are floats.
    pub fn is_float(self) -> bool {
        use BinaryOp::*;
        matches!(self, FAdd | FSub | FMul | FDiv)
    }
}

impl Predicate {
    /// The predicate that gives the same answer for swapped operands.
    pub fn swapped(self) -> Predicate {
        use Predicate::*;
        match self {
            Eq | Ne | FEq | FNe => self,
            Slt => Sgt,
            Sle => Sge,
            Sgt => Slt,
            Sge => Sle,
            Ult => Ugt,
            Ule => Uge,
            Ugt => Ult,
            Uge => Ule,
            FLt => FGt,
            FLe => FGe,
            FGt => FLt,
            FGe => FLe,
        }
    }

    /// The predicate that gives the opposite answer. NaNs leave the float orderings without one.
    pub fn negated(self) -> Option<Predicate> {
        use Predicate::*;
        Some(match self {
            Eq => Ne,
            Ne => Eq,
            Slt => Sge,
            Sle => Sgt,
            Sgt => Sle,
            Sge => Slt,
            Ult => Uge,
            Ule => Ugt,
            Ugt => Ule,
            Uge => Ult,
            FEq => FNe,
            FNe => FEq,
            FLt | FLe | FGt | FGe => return None,
        })
    }

    /// Whether this orders signed integers.
    pub fn is_signed(self) -> bool {
        use Predicate::*;
        matches!(self, Slt | Sle | Sgt | Sge)
    }

    /// Whether this orders unsigned integers or pointers.
    pub fn is_unsigned(self) -> bool {
        use Predicate::*;
        matches!(self, Ult | Ule | Ugt | Uge)
    }

    /// Whether the operands are floats.
    pub fn is_float(self) -> bool {
        use Predicate::*;
        matches!(self, FEq | FNe | FLt | FLe | FGt | FGe)
    }
}

/// A constant's bits, with zeros above its width. Four words keep [`Op`] small, as a `u128`'s
/// alignment would not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bits([u32; 4]);

impl Bits {
    /// Stores `bits`.
    #[inline]
    pub const fn new(bits: u128) -> Bits {
        Bits([bits as u32, (bits >> 32) as u32, (bits >> 64) as u32, (bits >> 96) as u32])
    }

    /// The stored bits.
    #[inline]
    pub const fn get(self) -> u128 {
        let [a, b, c, d] = self.0;
        a as u128 | (b as u128) << 32 | (c as u128) << 64 | (d as u128) << 96
    }
}

/// What a value computes. `docs/ir.md` defines each operation in full.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each variant's comment covers its operands")]
#[non_exhaustive]
pub enum Op {
    /// An integer, float or absolute address. Like the next four, it floats: it is in no block,
    /// may be used anywhere, and a function has it only once.
    Const(Bits),
    /// An unassigned value. It may be copied and computed with; it is a fault only where it
    /// decides a branch, an address, a divisor, the output or the exit status.
    Undef,
    /// The address of a global.
    GlobalAddr(GlobalId),
    /// The address of a function.
    FuncAddr(FuncId),
    /// The address of a stack slot.
    SlotAddr(Slot),

    /// The parameter at this index of the value's block.
    Param(u32),
    /// What is left of a value after [`replace`](super::Function::replace), until compaction.
    Alias(Value),
    /// What is left of a value after [`remove`](super::Function::remove), until compaction.
    Removed,

    /// The operand under a new name.
    Copy(Value),
    /// `op` on one operand.
    Unary { op: UnaryOp, arg: Value },
    /// `op` on two operands.
    Binary { op: BinaryOp, overflow: Overflow, lhs: Value, rhs: Value },
    /// Whether `pred` holds, as an `i1`.
    Cmp { pred: Predicate, lhs: Value, rhs: Value },
    /// `arg` converted to the result's type.
    Cast { op: CastOp, arg: Value },
    /// One of two values, by an `i1`.
    Select { cond: Value, then: Value, otherwise: Value },
    /// `base + index * scale` for a signed `i64` or `i128` index. It never faults; an access
    /// through the result does, unless it lies in the object that `base` came from.
    PtrAdd { base: Value, index: Value, scale: u32 },

    /// Reads the result's type from memory, at any alignment unless it is atomic.
    Load { addr: Value, access: Access },
    /// Writes `value` to memory, at any alignment unless it is atomic.
    Store { addr: Value, value: Value, access: Access },
    /// Copies `size` bytes, an `i64`. The two ranges are the same or do not overlap.
    MemCopy { dest: Value, src: Value, size: Value },
    /// Fills `size` bytes, an `i64`, with an `i8`.
    MemSet { dest: Value, byte: Value, size: Value },
    /// Atomically changes an integer in memory, and gives the old one.
    AtomicRmw { op: RmwOp, addr: Value, value: Value },
    /// Atomically stores `new` if memory holds `expected`, and gives the old integer.
    CompareSwap { addr: Value, expected: Value, new: Value },
    /// No access moves across this, in the compiler or in the processor.
    Fence,
    /// The slot is alive from here on, and its bytes are unassigned. So are all slots on entry.
    SlotStart(Slot),
    /// The slot is dead until it is started again.
    SlotEnd(Slot),
    /// `size` fresh bytes of stack, an `i64`, aligned to 16.
    Alloca { size: Value },
    /// A `ptr` that marks the top of the stack.
    StackSave,
    /// Frees all that was allocated since the mark.
    StackRestore(Value),
    /// The address of the frame, where a machine keeps the caller's and then the return address.
    FrameAddress,
    /// Sets up the System V `va_list` at this address for the function's extra arguments.
    VaStart(Value),

    /// Calls the function at the address `callee`.
    Call { callee: Value, site: CallSite },
    /// Writes a truth value, signed integer or `f64`, and a newline.
    Print(Value),
    /// Stops the program unless the `i1` is true.
    Assert(Value),
    /// Only runs in which the `i1` is true matter from here on.
    Assume(Value),
    /// Any integer from `low` to `high`, signed and inclusive.
    Random { low: Value, high: Value },

    /// Takes the block's only edge.
    Jump,
    /// Takes edge 0 if the `i1` is true, else edge 1.
    Branch(Value),
    /// Takes edge `n + 1` if `value` equals case `n`, and edge 0 if it equals none.
    Switch { value: Value, cases: CaseTable },
    /// Leaves the function.
    Return(Option<Value>),
    /// The end of a function that should have returned a value. It returns an unassigned one.
    FallOff,
    /// A fault if it is reached.
    Unreachable,
}

impl Op {
    /// A binary operation that wraps around.
    pub fn wrapping(op: BinaryOp, lhs: Value, rhs: Value) -> Op {
        Op::Binary { op, overflow: Overflow::Wrap, lhs, rhs }
    }

    /// Whether the value is in no block: a constant, `undef` or a fixed address.
    #[inline]
    pub fn is_floating(self) -> bool {
        use Op::*;
        matches!(self, Const(_) | Undef | GlobalAddr(_) | FuncAddr(_) | SlotAddr(_))
    }

    /// Whether the value was replaced or removed, and only waits for compaction.
    #[inline]
    pub fn is_erased(self) -> bool {
        matches!(self, Op::Alias(_) | Op::Removed)
    }

    /// Whether the instruction ends its block.
    #[inline]
    pub fn is_terminator(self) -> bool {
        use Op::*;
        matches!(self, Jump | Branch(_) | Switch { .. } | Return(_) | FallOff | Unreachable)
    }

    /// Whether this instruction's result depends on its operands alone, and it has no effect
    /// but perhaps a fault.
    #[inline]
    pub fn is_pure(self) -> bool {
        use Op::*;
        matches!(
            self,
            Copy(_)
                | Unary { .. }
                | Binary { .. }
                | Cmp { .. }
                | Cast { .. }
                | Select { .. }
                | PtrAdd { .. }
        )
    }

    /// Rewrites each operand that the operation itself holds, in order. The arguments of calls
    /// and edges are stored apart.
    #[inline]
    pub fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        use Op::*;
        let mut visit = |operand: &mut Value| *operand = map(*operand);
        match self {
            Const(_) | Undef | GlobalAddr(_) | FuncAddr(_) | SlotAddr(_) | Param(_) | Alias(_)
            | Removed | Fence | SlotStart(_) | SlotEnd(_) | StackSave | FrameAddress | Jump
            | Return(None) | FallOff | Unreachable => {}
            Copy(a)
            | Unary { arg: a, .. }
            | Cast { arg: a, .. }
            | Load { addr: a, .. }
            | Alloca { size: a }
            | StackRestore(a)
            | VaStart(a)
            | Call { callee: a, .. }
            | Print(a)
            | Assert(a)
            | Assume(a)
            | Branch(a)
            | Switch { value: a, .. }
            | Return(Some(a)) => visit(a),
            Binary { lhs: a, rhs: b, .. }
            | Cmp { lhs: a, rhs: b, .. }
            | PtrAdd { base: a, index: b, .. }
            | Store { addr: a, value: b, .. }
            | AtomicRmw { addr: a, value: b, .. }
            | Random { low: a, high: b } => {
                visit(a);
                visit(b);
            }
            Select { cond: a, then: b, otherwise: c }
            | MemCopy { dest: a, src: b, size: c }
            | MemSet { dest: a, byte: b, size: c }
            | CompareSwap { addr: a, expected: b, new: c } => {
                visit(a);
                visit(b);
                visit(c);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_operation_stays_small() {
        assert_eq!(size_of::<Op>(), 20);
    }
}
