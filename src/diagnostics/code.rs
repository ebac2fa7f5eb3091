//! The table of diagnostic codes.

use super::Level;

/// All that is said of the code of a check from another crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct AddedCode {
    /// The name that users see and give to `--allow`.
    pub name: &'static str,
    /// The level where no flag sets it.
    pub level: Level,
    /// One sentence on what it reports.
    pub summary: &'static str,
    /// Why that matters and what to do about it, for `--explain`.
    pub explanation: &'static str,
}

impl AddedCode {
    /// The description of a code, for [`Code::Added`].
    pub const fn new(
        name: &'static str,
        level: Level,
        summary: &'static str,
        explanation: &'static str,
    ) -> AddedCode {
        AddedCode { name, level, summary, explanation }
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $level:ident $summary:literal,)*) => {
        /// The kind of an error or finding.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $summary] $variant,)*
            /// A code that another crate has added.
            Added(&'static AddedCode),
        }

        /// The places of the built-in codes in [`Code::ALL`].
        enum Index {
            $($variant,)*
        }

        impl Code {
            /// Every built-in code.
            pub const ALL: &[Code] = &[$(Code::$variant),*];

            /// The name that users see and give to `--allow`.
            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name,)* Code::Added(it) => it.name }
            }

            /// One sentence on what the code reports.
            pub fn summary(self) -> &'static str {
                match self { $(Code::$variant => $summary,)* Code::Added(it) => it.summary }
            }

            /// The level in a dialect that does not say otherwise.
            pub fn default_level(self) -> Level {
                match self { $(Code::$variant => Level::$level,)* Code::Added(it) => it.level }
            }

            /// The place of a built-in code in [`Code::ALL`].
            pub(super) fn index(self) -> Option<usize> {
                match self { $(Code::$variant => Some(Index::$variant as usize),)* Code::Added(_) => None }
            }
        }
    };
}

codes! {
    MissingReturn "missing-return" Warning "Control can reach the end of a function that returns a value.",
    Uninit "uninit" Warning "A read that no assignment can reach.",
    MaybeUninit "maybe-uninit" Warning "A read that some path reaches without an assignment.",
    Unreachable "unreachable" Warning "Code that can never run.",
    UnusedFunction "unused-function" Warning "A function that nothing uses.",
    DeadStore "dead-store" Warning "A value that is assigned and never read.",
    UnusedVariable "unused-variable" Warning "A local variable that is neither read nor assigned.",
    ConstantCondition "constant-condition" Warning "A condition that always has the same outcome.",
    DivByZero "div-by-zero" Warning "A divisor that is zero whenever it is reached.",
    MaybeDivByZero "maybe-div-by-zero" Off "A divisor that is not shown to be non-zero.",
    Overflow "overflow" Warning "Signed arithmetic that overflows whenever it is reached.",
    MaybeOverflow "maybe-overflow" Off "Signed arithmetic that is not shown to stay in range.",
    OutOfBounds "out-of-bounds" Warning "An access that certainly falls outside its object.",
    MaybeOutOfBounds "maybe-out-of-bounds" Off "An index that is not shown to be in range.",
    NullDeref "null-deref" Warning "An access through a null pointer.",
    UseAfterFree "use-after-free" Warning "A use of a block that has been freed.",
    DoubleFree "double-free" Warning "A second `free` of one block.",
    InvalidFree "invalid-free" Warning "A `free` of something that is not the start of a block on the heap.",
    DanglingPointer "dangling-pointer" Warning "The address of a local variable outlives it.",
    AssertFails "assert-fails" Warning "An assertion that is false whenever it is reached.",
    AssertUnproved "assert-unproved" Off "An assertion that is not proved.",
    UnusedSuppression "unused-suppression" Warning "A comment that allows a finding which is not there.",
    Custom "custom" Warning "A finding of a check that another crate has added.",
    IntCondition "int-condition" Warning "A number stands where the dialect expects a truth value.",
    DanglingElse "dangling-else" Warning "An `else` that could belong to either of two `if`s.",
    IncompatiblePointer "incompatible-pointer" Error "A pointer conversion that C forbids and its compilers tolerate.",
    DiscardedQualifier "discarded-qualifier" Warning "A pointer conversion that drops `const` or `volatile`.",
    Nonconforming "nonconforming" Error "An old or careless form that C17 forbids and its compilers tolerate.",
    GnuExtension "gnu-extension" Error "A form that C17 forbids and GNU C gives a meaning, such as arithmetic on `void *`.",
    WarningDirective "warning-directive" Warning "A `#warning` line.",
    MacroRedefined "macro-redefined" Warning "A macro is defined again with another body.",
    InvalidCharacter "invalid-character" Error "A character that is no part of the language.",
    InvalidLiteral "invalid-literal" Error "A number, character or string that is malformed or out of range.",
    Unterminated "unterminated" Error "A comment, string or character literal that never ends.",
    Syntax "syntax" Error "Text that does not fit the grammar.",
    NotInDialect "not-in-dialect" Error "A construct that this dialect does not have.",
    Unsupported "unsupported" Error "A construct that minicopt does not implement.",
    Preprocessor "preprocessor" Error "A malformed directive or macro call, or an `#error` line.",
    MissingHeader "missing-header" Error "An included file that cannot be found.",
    Undeclared "undeclared" Error "A name, member or label that is not declared.",
    Redeclared "redeclared" Error "A declaration that clashes with an earlier one.",
    InvalidDeclaration "invalid-declaration" Error "A declaration or type that the language forbids.",
    TypeMismatch "type-mismatch" Error "A value whose type does not fit its use.",
    ArgumentCount "argument-count" Error "A call with too many or too few arguments.",
    NotAssignable "not-assignable" Error "An assignment to, or the address of, something that allows neither.",
    NotConstant "not-constant" Error "An expression that must be constant and is not.",
    InvalidInitializer "invalid-initializer" Error "An initialiser that does not fit its object.",
    InvalidJump "invalid-jump" Error "A jump, `case` or `return` that cannot stand where it does.",
    InvalidFormat "invalid-format" Error "A format that does not fit its arguments.",
    InvalidMain "invalid-main" Error "A `main` that is missing or has the wrong form.",
    Recursion "recursion" Error "Recursion in a dialect that has none.",
    StaticAssert "static-assert" Error "A `_Static_assert` that fails.",
    UndefinedSymbol "undefined-symbol" Error "A function or variable that is needed and defined nowhere.",
    InvalidIr "invalid-ir" Error "IR that is malformed or breaks one of the IR's rules.",
    Limit "limit" Error "Input that exceeds one of minicopt's limits.",
    RuntimeFault "runtime-fault" Error "A fault that stopped a run.",
}

impl Code {
    /// The built-in code with this name.
    pub fn from_name(name: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.name() == name)
    }
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
