//! A checked translation unit: its symbols, static data and functions.

use bitflags::bitflags;
use la_arena::{Arena, Idx};

use super::tree::{Body, ExprId, StmtId};
use super::types::{Type, Types};
use crate::library::Contract;
use crate::source::Span;
pub(crate) use crate::switches::Visibility;

pub(crate) type GlobalId = Idx<Global>;
pub(crate) type LocalId = Idx<Local>;
pub(crate) type StringId = Idx<StringData>;

/// All that lowering needs. It borrows nothing, so the syntax tree can be dropped.
#[derive(Debug, Default)]
pub(crate) struct Program {
    pub types: Types,
    /// Lower those that are [`NEEDED`](GlobalFlags::NEEDED); most others come from headers.
    pub globals: Arena<Global>,
    /// Equal literals share one entry.
    pub strings: Arena<StringData>,
    /// The definitions of the needed functions, in source order.
    pub functions: Vec<Function>,
}

/// A function, or a variable with static or thread storage. All its declarations share one.
#[derive(Debug)]
pub(crate) struct Global {
    pub name: Box<str>,
    /// The linker's name where that differs; see [`Global::link_name`].
    pub(super) renamed: Option<Box<str>>,
    /// The composite of all declarations. It may be incomplete if the definition is elsewhere.
    pub ty: Type,
    /// The name in the definition, or else in the first declaration.
    pub span: Span,
    pub linkage: Linkage,
    pub visibility: Visibility,
    pub flags: GlobalFlags,
    /// What a function's attributes say of its arguments and result.
    pub contract: Option<Box<Contract>>,
    /// A variable's alignment, with what attributes ask for.
    pub align: u32,
    /// What they ask for, which `__alignof__` gives even where it is less.
    pub asked_align: Option<u32>,
    /// A variable's first content, if this unit defines it.
    pub data: Option<StaticData>,
}

impl Global {
    /// The name for the linker: an asm label, `count.1` for a static local, or else the name.
    /// Only through asm labels can two globals share one.
    pub fn link_name(&self) -> &str {
        self.renamed.as_deref().unwrap_or(&self.name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Linkage {
    /// Other units can refer to it.
    External,
    /// Only this unit can. That includes static locals, and an `inline` definition that
    /// provides no external one.
    Internal,
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct GlobalFlags: u64 {
        /// This unit defines it.
        const DEFINED = 1;
        /// It is defined outside system headers, or something needed refers to it.
        const NEEDED = 1 << 1;
        /// Some expression names it, if only under `sizeof`.
        const REFERENCED = 1 << 2;
        /// Declared `static` at file scope.
        const STATIC = 1 << 3;
        const THREAD_LOCAL = 1 << 4;
        /// A variable that nothing may write.
        const READ_ONLY = 1 << 5;
        const WEAK = 1 << 6;
        const NO_RETURN = 1 << 7;
        /// Like `setjmp`.
        const RETURNS_TWICE = 1 << 8;
        const INLINE = 1 << 9;
        const ALWAYS_INLINE = 1 << 10;
        const NO_INLINE = 1 << 11;
        /// `__attribute__((unused))`: not using it is no finding.
        const MAYBE_UNUSED = 1 << 12;
        /// `__attribute__((used))`: keep it though nothing refers to it.
        const KEEP = 1 << 13;
        /// Runs before `main`.
        const CONSTRUCTOR = 1 << 14;
        /// Runs after `main`.
        const DESTRUCTOR = 1 << 15;
        /// It has the name of a library function, and may be another.
        const NAMESAKE = 1 << 29;
        /// `__attribute__((pure))`: it has no effect.
        const PURE = 1 << 30;
        /// `__attribute__((const))`: nor does it read memory.
        const CONST = 1 << 31;

        /// Signed arithmetic in its body wraps around.
        const WRAPS = 1 << 32;
        /// Its body may run under any rounding mode, and may read the exception flags.
        const FLOAT_ENVIRONMENT = 1 << 33;
        const STACK_PROTECT = 1 << 34;
        const NO_STACK_PROTECT = 1 << 35;
        /// No loop of its body becomes a library call.
        const KEEPS_LOOPS = 1 << 36;
        /// Its tentative definition is one with those of other units.
        const COMMON = 1 << 37;
        const NO_COMMON = 1 << 38;
        /// A thread-local variable that lies in the block that each thread starts with.
        const INITIAL_EXEC = 1 << 39;

        // The rest are the checker's notes to itself.

        /// A declaration without an initialiser defines it, if nothing else does.
        const TENTATIVE = 1 << 17;
        /// Only a call has declared it.
        const IMPLICIT = 1 << 18;
        /// Some declaration at file scope is more than an inline definition.
        const EXPORTED = 1 << 19;
        /// Its body is only for inlining, as GNU's `extern inline` says.
        const GNU_EXTERN_INLINE = 1 << 20;
        /// A compound literal.
        const ANONYMOUS = 1 << 21;
        /// An assignment to it stands in the text so far.
        const ASSIGNED = 1 << 22;
    }
}

/// The first content of a static object: `bytes`, and then zeros up to its size.
#[derive(Debug, Default)]
pub(crate) struct StaticData {
    /// That of the type, plus any initialised flexible array member.
    pub size: u64,
    pub bytes: Vec<u8>,
    /// Sorted by offset. Each covers eight zeros within `bytes`.
    pub relocations: Vec<Relocation>,
}

/// An address within static data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Relocation {
    pub offset: u64,
    pub target: Target,
    pub addend: i64,
}

/// Something whose address is known when linking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Global(GlobalId),
    String(StringId),
}

/// A string literal's read-only array.
#[derive(Debug)]
pub(crate) struct StringData {
    /// With the terminator; wide characters are little-endian.
    pub bytes: Box<[u8]>,
    /// The size of one character.
    pub align: u32,
}

/// A parameter or automatic variable.
#[derive(Clone, Debug)]
pub(crate) struct Local {
    /// Empty if it is artificial or an unnamed parameter.
    pub name: Box<str>,
    pub ty: Type,
    /// Its name in the declaration.
    pub span: Span,
    pub align: u32,
    /// As for a global.
    pub asked_align: Option<u32>,
    pub flags: LocalFlags,
    /// A call to evaluate whenever control leaves its scope.
    pub cleanup: Option<ExprId>,
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct LocalFlags: u16 {
        const PARAMETER = 1;
        /// The checker made it. It has no `Declare`, lives as long as the function, and no finding
        /// may name it.
        const ARTIFICIAL = 1 << 1;
        /// The address of it, or of a part of it, is taken.
        const ADDRESS_TAKEN = 1 << 2;
        /// Some expression names it, if only under `sizeof`.
        const REFERENCED = 1 << 3;
        /// `__attribute__((unused))`: not using it is no finding.
        const MAYBE_UNUSED = 1 << 4;
        /// It holds zero, rather than nothing, where a jump has skipped its declaration.
        const STARTS_ZERO = 1 << 5;
        /// `__attribute__((uninitialized))`: no flag gives it a first content.
        const NEVER_FILLED = 1 << 15;
        /// Declared `register`, so its address cannot be taken.
        const REGISTER = 1 << 6;
        /// Its declaration has an initialiser, or an assignment to it stands in the text.
        const ASSIGNED = 1 << 7;
        /// Code that the preprocessor disabled names it.
        const NAMED_IN_DISABLED_CODE = 1 << 8;
        /// Its function or its type may differ in another configuration.
        const VARIES = 1 << 9;
    }
}

/// A function's definition. `main` always has one of C's forms, whatever the user wrote.
#[derive(Debug)]
pub(crate) struct Function {
    pub global: GlobalId,
    /// Their types are those in which the arguments arrive, even without a prototype.
    pub parameters: Vec<LocalId>,
    pub body: Body,
    /// The outermost block.
    pub block: StmtId,
    pub closing_brace: Span,
    pub end: End,
    /// Whether it calls a function that returns twice.
    pub calls_setjmp: bool,
}

/// What it means to reach a function's closing brace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// The function has no result.
    ReturnsNothing,
    /// It returns 0, as C's `main` does.
    ReturnsZero,
    /// A `return` is missing, and the result is unassigned.
    MissingReturn,
    /// A `return` is missing, and the result is 0.
    MissingReturnGivesZero,
}
