//! The parts of a code that other compilers have warnings of their own for.

use super::Code;

/// Some of the findings of one code, whose level can be set apart from the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    /// A call of a function that is not declared.
    ImplicitFunction,
    /// A declaration without a type.
    ImplicitInt,
    /// A `return` with a value too many or too few.
    ReturnMismatch,
    /// An integer for a pointer, or the reverse.
    IntConversion,
    /// A pointer for one to another type.
    PointerTypes,
    /// The same, where the types are integers that differ only in sign.
    PointerSign,
    /// The same, in C that is read as `cc` reads it.
    AcceptedPointerSign,
    /// A comparison of a pointer with another type.
    PointerComparison,
    /// Arithmetic on a pointer to what has no size.
    PointerArithmetic,
}

impl Topic {
    /// Whether it is reported with its code. If not, a flag must name it.
    pub fn is_on_by_default(self) -> bool {
        self != Topic::AcceptedPointerSign
    }

    /// The code that it is a part of.
    pub fn code(self) -> Code {
        use Topic::*;
        match self {
            ImplicitFunction | ImplicitInt | ReturnMismatch => Code::Nonconforming,
            IntConversion | PointerTypes | PointerSign | AcceptedPointerSign
            | PointerComparison => Code::IncompatiblePointer,
            PointerArithmetic => Code::GnuExtension,
        }
    }
}
