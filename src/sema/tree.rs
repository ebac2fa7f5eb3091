//! The typed tree of one function's body.
//!
//! Nothing in it is implicit or depends on the dialect: each load, decay and conversion is a
//! node, both operands of an operator have one type, and every truth value is a `bool`. Nothing
//! is folded, except that a literal absorbs its sign and its conversions.
//!
//! A node with [`Span::NONE`] is the checker's own work, and no finding may point at it.

use std::marker::PhantomData;
use std::ops::Index;

use la_arena::{Arena, Idx};

use super::program::{GlobalId, Local, LocalId, StringId};
use super::types::{BitField, FieldId, Type};
use crate::source::Span;

pub(crate) type ExprId = Idx<Expr>;
pub(crate) type StmtId = Idx<Stmt>;
pub(crate) type LabelId = Idx<Label>;
/// A constant's bits: an integer cut to its type's width, or a float's encoding.
pub(crate) type BitsId = Idx<u128>;

/// An expression: a *place* (see [`ExprKind::is_place`]) or a *value*.
///
/// A value of record or array type stands for a copy of as many bytes as its type has. A
/// value's type has no qualifiers; a place's type says whether it is volatile or atomic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

/// Operands are evaluated in the order of their fields, unless a variant says otherwise.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ExprKind {
    /// A place: a variable of this function.
    Local(LocalId),
    /// A place: a function, or a variable with static storage.
    Global(GlobalId),
    /// A place: the array of a string literal.
    String(StringId),
    /// A place: what a pointer points at. `a[i]` is `Deref(Offset(AddressOf(a), i))`.
    Deref(ExprId),
    /// A place: a field, perhaps a bit-field, of the place `base`.
    Member { base: ExprId, field: FieldId },
    /// A place: an artificial local, initialised anew at each evaluation. This is a compound
    /// literal, or a record value whose member is wanted.
    Temporary { local: LocalId, init: Idx<Init> },

    /// An integer, float or pointer constant.
    Const { bits: BitsId, origin: Origin },
    /// The content of a place.
    Load(ExprId),
    /// The address of a place, be it taken with `&` or by the decay of an array or function.
    AddressOf(ExprId),
    /// A scalar, converted to this expression's type.
    Convert(Conversion, ExprId),
    /// The operand has this expression's type.
    Unary(UnaryOp, ExprId),
    /// Both operands have this expression's type, even those of a shift.
    Binary(BinaryOp, ExprId, ExprId),
    /// Both operands have one scalar type; pointers compare as unsigned. Gives a `bool`.
    Compare(CompareOp, ExprId, ExprId),
    /// Short-circuit `&&` on `bool`s.
    And(ExprId, ExprId),
    /// Short-circuit `||` on `bool`s.
    Or(ExprId, ExprId),
    /// `pointer` moved by `index`, a `long` or any wider `int`, times [`Types::stride`](super::Types::stride).
    Offset { pointer: ExprId, index: ExprId, is_backward: bool, is_index_first: bool },
    /// The distance between two pointers in strides, as a `long`.
    Distance(ExprId, ExprId),
    /// `?:` on a `bool`. Both arms have this expression's type, which may be `void`.
    Conditional { condition: ExprId, then: ExprId, otherwise: ExprId },
    /// Evaluates the first for its effects, and gives the second.
    Comma(ExprId, ExprId),
    /// Stores `value`, which has the place's type, and gives what the place then holds (a
    /// bit-field cuts it).
    Assign { place: ExprId, value: ExprId },
    /// A compound assignment, `++` or `--`: finds `place`, evaluates `operand`, loads the place,
    /// and stores `result`, which is built from [`Old`](Self::Old) and
    /// [`Operand`](Self::Operand). `result` has no effects and holds no other `Modify`, so the
    /// update of an atomic place may repeat it. Gives the old or the new content.
    Modify { place: ExprId, operand: ExprId, result: ExprId, gives_old: bool },
    /// What the enclosing `Modify` loaded.
    Old,
    /// The enclosing `Modify`'s operand.
    Operand,
    /// A call through a pointer to a function; see [`Body::direct_callee`]. Arguments have their
    /// parameter's type, or are promoted where there is none.
    Call { callee: ExprId, arguments: List<ExprId> },
    /// An operation that the compiler provides.
    Builtin(Builtin, List<ExprId>),
    /// GNU's `({ … })`: a scope with these statements, and then `value`, inside it.
    Block { statements: List<StmtId>, value: ExprId },
    /// A cast to `void`. An operand that is a place, as in `(void) x`, is found but not loaded.
    Discard(ExprId),
    /// The `void` value. It also stands in for an invalid expression, which is never lowered.
    Nothing,
}

impl ExprKind {
    /// Whether the expression designates an object or function rather than computing a value.
    pub fn is_place(self) -> bool {
        use ExprKind::*;
        matches!(
            self,
            Local(_) | Global(_) | String(_) | Deref(_) | Member { .. } | Temporary { .. }
        )
    }
}

/// Where a constant comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// It is written out; this includes `true`, `false` and a null pointer.
    Literal,
    /// It is an enumerator.
    Enumerator,
    /// `sizeof`, `_Alignof`, `offsetof` or a builtin that asks the compiler something.
    Query,
    /// The checker made it, like the 1 of `++`.
    Implicit,
}

/// A conversion between scalars. `bool` counts as an unsigned integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conversion {
    /// The bits stay as they are: pointer to pointer, or integers of one width.
    Retype,
    /// Any scalar to `bool`: whether it differs from zero.
    ToBool,
    /// To a wider integer, extended as the *operand's* signedness says.
    Extend,
    /// To a narrower integer.
    Truncate,
    IntToFloat,
    FloatToInt,
    /// To a wider or narrower float.
    FloatToFloat,
    /// From a 64-bit integer.
    IntToPointer,
    /// To a 64-bit integer.
    PointerToInt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    /// Of an integer or float.
    Negate,
    /// Flips every bit of an integer.
    Complement,
    /// Of a `bool`.
    Not,
}

/// The first four also apply to floats, and `Xor` also to `bool`s. Signed arithmetic overflows as
/// [`Rules::overflow`](crate::dialect::Rules::overflow) says; shifts and unsigned arithmetic wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

/// With a NaN, only `NotEqual` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CompareOp {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

/// The operations that cannot be spelt with other nodes, each with its arguments.
///
/// All other builtins of C have become plain expressions, or calls of the C library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    /// `(value)`: an integer, float or `bool`, and a newline.
    Print,
    /// `(format, values…)` on wide types; gives nothing. The format is the address of a string
    /// that [`parse_format`](super::parse_format) accepts, and the values fit it exactly.
    Printf,
    /// `(format, pointers…)`, likewise; gives the number of targets read.
    Scanf,
    /// `(low, high)`: any integer between these constants, inclusive.
    Random,
    /// `()`: any `bool`.
    RandomBool,
    /// `(condition)`, or `(condition, failure)` from `<assert.h>`, where `failure` is a call that
    /// never returns and is evaluated only if the condition is false.
    Assert,
    Unreachable,
    Trap,
    /// `(size)`: stack memory that lasts until the function returns.
    Alloca,
    /// `(pointer)`: how many bytes its object has from there on, as far as the function shows.
    ObjectSize(SizeKind),
    /// `()`: the current frame's address.
    FrameAddress,
    /// `(list)`: the pointer to a `va_list`'s one record.
    VaStart,
    /// `(list)`: gives the next argument, of the expression's type.
    VaArg,
    /// `(value)`: like the next three, it gives its argument's type. Undefined for zero.
    LeadingZeros,
    /// `(value)`. Undefined for zero.
    TrailingZeros,
    PopCount,
    ByteSwap,
    /// `(pointer, value)`: stores an integer and gives the old one. Like all atomic operations it
    /// is sequentially consistent; loads and stores are plain ones of an atomic place.
    AtomicExchange,
    /// `(pointer, value)`: adds, wrapping, and gives the old integer.
    AtomicAdd,
    /// `(pointer, expected, desired)` on integers: gives the old one.
    AtomicCompareExchange,
    /// `()`: no access to memory moves across it.
    Fence,
}

/// What `__builtin_object_size` is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SizeKind {
    /// Whether the innermost member counts as the object.
    pub is_of_member: bool,
    /// Whether the answer is a lower bound, and not an upper one.
    pub is_least: bool,
    /// Whether it may be computed in the run.
    pub is_dynamic: bool,
}

impl SizeKind {
    /// The answer that says nothing.
    pub fn unknown(self) -> u64 {
        if self.is_least { 0 } else { u64::MAX }
    }
}

/// A statement. The span of a block ends with its closing brace.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum StmtKind {
    /// Evaluates a value and drops it.
    Expr(ExprId),
    /// Starts a local's life, which lasts to the end of the enclosing block. A declaration of
    /// several names gives one of these for each, all with the span of the whole declaration.
    Declare {
        local: LocalId,
        init: Init,
    },
    /// Likewise for a variable-length array of `size` bytes.
    DeclareDynamic {
        local: LocalId,
        size: ExprId,
    },
    /// A scope. An empty statement is an empty block.
    Block(List<StmtId>),
    If {
        condition: ExprId,
        then: StmtId,
        otherwise: Option<StmtId>,
    },
    /// `while`, `for` and (testing last) `do`. `continue` goes to `step`, and then to the test.
    /// The first clause of a `for` stands before it, in a block around the two.
    Loop {
        condition: Option<ExprId>,
        step: Option<ExprId>,
        body: StmtId,
        tests_first: bool,
    },
    /// Jumps to the label in `body` that the integer `value` selects, or else past `body`.
    Switch {
        value: ExprId,
        cases: List<Case>,
        default: Option<LabelId>,
        /// Whether `value` is of an enum type, and each enumerator has a case.
        covers_enum: bool,
        body: StmtId,
    },
    /// Marks a place: a named label, a `case` or a `default`.
    Label(LabelId),
    Goto(LabelId),
    /// Jumps to the label that has this [number](Label::number), a `long`. It leaves statement
    /// expressions, but enters none.
    ComputedGoto(ExprId),
    /// Leaves the innermost loop or switch.
    Break,
    /// Goes on with the innermost loop.
    Continue,
    /// The value has the function's result type, which may be `void`.
    Return(Option<ExprId>),
}

/// What a local holds at the start of its life.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Init {
    /// Nothing: it is unassigned.
    None,
    /// Zeros, because the dialect says so; the user wrote no initialiser.
    Zero,
    /// A value of the local's type.
    Value(ExprId),
    /// An aggregate's parts, stored in order, after zeroing the whole unless they cover it.
    Parts { parts: List<Part>, needs_zeroing: bool },
}

/// One store of an aggregate's initialiser.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    /// In bytes from the start of the object.
    pub offset: u64,
    pub bit_field: Option<BitField>,
    /// Its type is that of the store.
    pub value: ExprId,
}

/// The values `low..=high` of a switch, as bits of its type. Cases are disjoint and sorted in
/// that type's order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    pub low: u128,
    pub high: u128,
    pub label: LabelId,
}

/// The target of a jump.
#[derive(Clone, Debug, Default)]
pub(crate) struct Label {
    /// `None` for a `case` or `default`.
    pub name: Option<Box<str>>,
    /// How many *guards* are in scope here: locals that have a cleanup or a dynamic size. No jump
    /// enters a guard's scope, so a jump here ends the lives of all guards past this count.
    pub guard_depth: u32,
    /// What a computed `goto` calls it, if its address is taken.
    pub number: Option<u32>,
}

/// A run of items that a [`Body`] holds; index the body with it to get the slice.
#[derive(Debug)]
pub(crate) struct List<T> {
    start: u32,
    len: u32,
    item: PhantomData<fn() -> T>,
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for List<T> {}

impl<T> List<T> {
    pub(super) fn append(pool: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> List<T> {
        let start = pool.len();
        pool.extend(items);
        List { start: start as u32, len: (pool.len() - start) as u32, item: PhantomData }
    }
}

/// The nodes of one function. Index it with any id or [`List`] of this module, or a [`LocalId`].
#[derive(Debug, Default)]
pub(crate) struct Body {
    pub locals: Arena<Local>,
    pub labels: Arena<Label>,
    pub(super) exprs: Arena<Expr>,
    pub(super) stmts: Arena<Stmt>,
    pub(super) bits: Arena<u128>,
    pub(super) inits: Arena<Init>,
    pub(super) expr_lists: Vec<ExprId>,
    pub(super) stmt_lists: Vec<StmtId>,
    pub(super) parts: Vec<Part>,
    pub(super) cases: Vec<Case>,
}

impl Body {
    /// An empty body with room for what so many expressions and statements of syntax usually become.
    pub(super) fn with_room_for((exprs, stmts): (usize, usize)) -> Body {
        // A body beyond this may be refused before it needs the room.
        let (exprs, stmts) = (exprs.min(1 << 22), stmts.min(1 << 21));
        Body {
            locals: Arena::with_capacity(stmts / 4),
            exprs: Arena::with_capacity(exprs + exprs / 4),
            stmts: Arena::with_capacity(stmts),
            bits: Arena::with_capacity(exprs / 4),
            stmt_lists: Vec::with_capacity(stmts),
            ..Body::default()
        }
    }

    /// How many expressions and statements there are.
    pub fn size(&self) -> (usize, usize) {
        (self.exprs.len(), self.stmts.len())
    }

    /// How many expressions name a local.
    pub fn mentions_of_locals(&self) -> usize {
        self.exprs.values().filter(|expr| matches!(expr.kind, ExprKind::Local(_))).count()
    }

    /// Gives back unused room. An allocator may shrink a block in name only, so this copies, unless
    /// the body is so large that a second one would raise the peak.
    pub(super) fn shrink_to_fit(&mut self) {
        if self.exprs.len() < 1 << 17 {
            self.exprs = self.exprs.clone();
            self.stmts = self.stmts.clone();
            self.bits = self.bits.clone();
        }
    }

    /// The function that a call's `callee` names, if it names one.
    pub fn direct_callee(&self, callee: ExprId) -> Option<GlobalId> {
        let ExprKind::AddressOf(place) = self[callee].kind else { return None };
        let ExprKind::Global(function) = self[place].kind else { return None };
        Some(function)
    }
}

macro_rules! index_body {
    (ids: $($item:ty => $arena:ident),*; lists: $($element:ty => $pool:ident),*) => {
        $(impl Index<Idx<$item>> for Body {
            type Output = $item;
            fn index(&self, id: Idx<$item>) -> &$item {
                &self.$arena[id]
            }
        })*
        $(impl Index<List<$element>> for Body {
            type Output = [$element];
            fn index(&self, list: List<$element>) -> &[$element] {
                &self.$pool[list.start as usize..][..list.len as usize]
            }
        })*
    };
}

index_body! {
    ids: Expr => exprs, Stmt => stmts, Local => locals, Label => labels, u128 => bits, Init => inits;
    lists: ExprId => expr_lists, StmtId => stmt_lists, Part => parts, Case => cases
}

#[cfg(test)]
mod tests {
    #[test]
    fn expressions_stay_small() {
        assert_eq!(size_of::<super::Expr>(), 28);
    }
}
