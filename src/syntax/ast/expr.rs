//! Expressions and literals.

use la_arena::Idx;

use super::{Designator, Ident, InitList, Name, StmtId, TypeName};
use crate::source::Span;

/// Names an expression in an [`Ast`](super::Ast).
pub type ExprId<'a> = Idx<Expr<'a>>;

/// An expression and its place.
#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    /// What it is.
    pub kind: ExprKind<'a>,
    /// All of its text.
    pub span: Span,
}

/// The place of an operator, in five bytes.
#[derive(Clone, Copy, Debug)]
pub struct OpSpan {
    start: [u8; 4],
    len: u8,
}

impl OpSpan {
    /// The place as an ordinary span.
    pub fn span(self) -> Span {
        let start = u32::from_ne_bytes(self.start);
        Span::new(start, start + u32::from(self.len))
    }
}

impl From<Span> for OpSpan {
    fn from(span: Span) -> OpSpan {
        let len = u8::try_from(span.end.wrapping_sub(span.start)).unwrap_or(0);
        OpSpan { start: span.start.to_ne_bytes(), len }
    }
}

/// The kinds of expression.
#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    /// Text that is no expression.
    Error,
    /// An operator that the dialect lacks. Its operands may have errors of their own.
    Rejected { first: ExprId<'a>, second: Option<ExprId<'a>> },
    /// A variable, function or enumerator. `__func__` and most builtins are names too.
    Name(Name),
    /// `42`
    Int(&'a IntLiteral),
    /// `4.2`
    Float(&'a FloatLiteral<'a>),
    /// `'a'`, with the value that C gives it: a plain `'\xff'` is -1.
    Char { value: i64, encoding: Encoding },
    /// `"text"`, with adjacent literals joined.
    String(&'a StringLiteral<'a>),
    /// `true` or `false`
    Bool(bool),
    /// `nullptr`
    Nullptr,
    /// `(inner)`
    Paren(ExprId<'a>),
    /// `op operand`, or `operand op`
    Unary { op: UnaryOp, op_span: OpSpan, operand: ExprId<'a> },
    /// `lhs op rhs`
    Binary { op: BinaryOp, op_span: OpSpan, lhs: ExprId<'a>, rhs: ExprId<'a> },
    /// `target = value`, or `target op= value`
    Assign { op: Option<BinaryOp>, op_span: OpSpan, target: ExprId<'a>, value: ExprId<'a> },
    /// `condition ? then : otherwise`
    Conditional { condition: ExprId<'a>, then: ExprId<'a>, otherwise: ExprId<'a> },
    /// GNU's `value ?: otherwise`
    OrElse { value: ExprId<'a>, otherwise: ExprId<'a> },
    /// `callee(args)`
    Call { callee: ExprId<'a>, args: &'a &'a [ExprId<'a>] },
    /// `base[index]`
    Index { base: ExprId<'a>, index: ExprId<'a> },
    /// `base.member`, or `base->member`
    Member { base: ExprId<'a>, member: &'a Ident, is_arrow: bool },
    /// `(ty) operand`
    Cast { ty: &'a TypeName<'a>, operand: ExprId<'a> },
    /// `(type) { … }`
    CompoundLiteral(&'a CompoundLiteral<'a>),
    /// `sizeof operand`
    SizeofExpr(ExprId<'a>),
    /// `sizeof(type)`
    SizeofType(&'a TypeName<'a>),
    /// GNU's `__alignof__ operand`
    AlignofExpr(ExprId<'a>),
    /// `_Alignof(type)`
    AlignofType(&'a TypeName<'a>),
    /// `_Generic(control, arms)`
    Generic { control: ExprId<'a>, arms: &'a &'a [GenericArm<'a>] },
    /// GNU's `({ … })`. The statement is a block.
    Statements(StmtId<'a>),
    /// GNU's `&&label`
    LabelAddress(Ident),
    /// `__builtin_va_arg(list, ty)`
    VaArg { list: ExprId<'a>, ty: &'a TypeName<'a> },
    /// `__builtin_offsetof(type, a.b[1])`
    Offsetof(&'a Offsetof<'a>),
    /// `__builtin_types_compatible_p(type, type)`
    TypesCompatible(&'a [TypeName<'a>; 2]),
    /// `rand(low, high)`. Each bound is an integer literal, perhaps under one sign.
    Rand { low: ExprId<'a>, high: ExprId<'a> },
    /// `brand`
    Brand,
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    /// `+`
    Plus,
    /// `-`
    Neg,
    /// `!`, and `not` where that is only logical
    Not,
    /// `~`
    BitNot,
    /// `not` where it is bitwise on an integer and logical otherwise
    WordNot,
    /// `*`
    Deref,
    /// `&`
    AddressOf,
    /// `++x`
    PreIncrement,
    /// `--x`
    PreDecrement,
    /// `x++`
    PostIncrement,
    /// `x--`
    PostDecrement,
}

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
    /// `/`
    Div,
    /// `%` or `mod`
    Rem,
    /// `<<`
    Shl,
    /// `>>`
    Shr,
    /// `&`
    BitAnd,
    /// `|`
    BitOr,
    /// `^`
    BitXor,
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
    /// `&&`, and `and` where that is only logical
    And,
    /// `||`, and `or` where that is only logical
    Or,
    /// `and` where it is bitwise on integers and logical otherwise
    WordAnd,
    /// `or`, likewise
    WordOr,
    /// `xor`, likewise
    WordXor,
    /// `,`
    Comma,
}

/// An integer literal. Whether it fits a type is the checker's question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntLiteral {
    /// Its value.
    pub value: u128,
    /// Whether it is written in base ten.
    pub is_decimal: bool,
    /// Whether it has the suffix `u`.
    pub is_unsigned: bool,
    /// How many `l`s its suffix has.
    pub longs: u8,
}

/// A floating-point literal, left as text so that it is rounded once, to its own type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatLiteral<'a> {
    /// A well-formed decimal or `0x` number, without its suffix.
    pub digits: &'a str,
    /// Its suffix.
    pub suffix: FloatSuffix,
}

/// The suffix of a floating-point literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatSuffix {
    /// No suffix.
    None,
    /// `f`
    Float,
    /// `l`
    Long,
}

/// The prefix of a character or string literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// No prefix.
    Plain,
    /// `u8`
    Utf8,
    /// `u`
    Utf16,
    /// `U`
    Utf32,
    /// `L`
    Wide,
}

impl Encoding {
    /// The size of one code unit in bytes.
    pub fn unit_size(self) -> usize {
        match self {
            Encoding::Plain | Encoding::Utf8 => 1,
            Encoding::Utf16 => 2,
            Encoding::Utf32 | Encoding::Wide => 4,
        }
    }
}

/// A string literal with its escapes resolved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StringLiteral<'a> {
    /// Its code units, little-endian, without the final zero.
    pub bytes: &'a [u8],
    /// Its prefix.
    pub encoding: Encoding,
}

/// `(ty) { init }`
#[derive(Clone, Copy, Debug)]
pub struct CompoundLiteral<'a> {
    /// The type.
    pub ty: &'a TypeName<'a>,
    /// The braces.
    pub init: &'a InitList<'a>,
}

/// One association of a `_Generic`.
#[derive(Clone, Copy, Debug)]
pub struct GenericArm<'a> {
    /// The type, or none for `default`.
    pub ty: Option<&'a TypeName<'a>>,
    /// The result.
    pub value: ExprId<'a>,
}

/// The operands of `__builtin_offsetof`.
#[derive(Clone, Copy, Debug)]
pub struct Offsetof<'a> {
    /// The struct or union.
    pub ty: &'a TypeName<'a>,
    /// The way to the member, starting with a field.
    pub path: &'a [Designator<'a>],
}
