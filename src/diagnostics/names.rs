//! The names by which `-W` flags and `#pragma GCC diagnostic` know findings.

use self::Findings::{About, Of};
use super::Code::{self, *};
use super::Topic;

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Findings {
    /// All with this code.
    Of(Code),
    /// Some of one code.
    About(Topic),
}

/// The names of GCC's and Clang's warnings that are not also the names of our codes.
const NAMES: &[(Findings, &str)] = &[
    (About(Topic::ImplicitFunction), "implicit-function-declaration implicit"),
    (About(Topic::ImplicitInt), "implicit-int implicit declaration-missing-parameter-type"),
    (About(Topic::ReturnMismatch), "return-mismatch return-type"),
    (About(Topic::IntConversion), "int-conversion"),
    (About(Topic::PointerTypes), "incompatible-pointer-types incompatible-function-pointer-types"),
    (About(Topic::PointerSign), "pointer-sign"),
    (About(Topic::AcceptedPointerSign), "pointer-sign"),
    (About(Topic::PointerComparison), "compare-distinct-pointer-types"),
    (About(Topic::PointerArithmetic), "pointer-arith"),
    (Of(DiscardedQualifier), "discarded-qualifiers incompatible-pointer-types-discards-qualifiers"),
    (Of(WarningDirective), "cpp #warnings"),
    (Of(MacroRedefined), "builtin-macro-redefined"),
    (Of(DanglingElse), "parentheses"),
    (Of(MissingReturn), "return-type"),
    (Of(Uninit), "uninitialized"),
    (Of(MaybeUninit), "maybe-uninitialized sometimes-uninitialized"),
    (Of(Unreachable), "unreachable-code"),
    (Of(UnusedFunction), "unused"),
    (Of(UnusedVariable), "unused"),
    (Of(DeadStore), "unused unused-but-set-variable"),
    (Of(ConstantCondition), "type-limits tautological-compare"),
    (Of(DivByZero), "division-by-zero"),
    (Of(Overflow), "integer-overflow"),
    (Of(OutOfBounds), "array-bounds stringop-overflow stringop-overread"),
    (Of(NullDeref), "null-dereference nonnull"),
    (Of(DoubleFree), "use-after-free"),
    (Of(InvalidFree), "free-nonheap-object"),
    (Of(DanglingPointer), "return-local-addr return-stack-address"),
];

impl Findings {
    /// What `name` stands for, which is nothing for a warning that we do not have. `code_named`
    /// knows the codes.
    pub fn named(
        name: &str,
        code_named: fn(&str) -> Option<Code>,
    ) -> impl Iterator<Item = Findings> {
        let rows = NAMES.iter().filter(move |(_, names)| names.split(' ').any(|it| it == name));
        rows.map(|row| row.0).chain(code_named(name).map(Of))
    }

    /// The code that they have.
    pub fn code(self) -> Code {
        match self {
            Of(code) => code,
            About(topic) => topic.code(),
        }
    }
}
