//! Statements.

use la_arena::Idx;

use super::{Declaration, ExprId, Ident, StaticAssert};
use crate::source::Span;

/// Names a statement in an [`Ast`](super::Ast).
pub type StmtId<'a> = Idx<Stmt<'a>>;

/// A statement and its place.
#[derive(Clone, Copy, Debug)]
pub struct Stmt<'a> {
    /// What it is.
    pub kind: StmtKind<'a>,
    /// All of its text, with the final `;` or `}`.
    pub span: Span,
}

/// The kinds of statement.
#[derive(Clone, Copy, Debug)]
pub enum StmtKind<'a> {
    /// Text that is no statement.
    Error,
    /// `;`, perhaps after attributes. Also the body of a label that stands before `}`.
    Empty,
    /// `expression;`. Assignments are expressions in every dialect's tree.
    Expr(ExprId<'a>),
    /// `int x = 1;`
    Declaration(&'a Declaration<'a>),
    /// `_Static_assert(…);`
    StaticAssert(&'a StaticAssert<'a>),
    /// `{ stmts }`; `close` is the closing brace.
    Block { stmts: &'a [StmtId<'a>], close: Span },
    /// `if (condition) then else otherwise`
    If { condition: ExprId<'a>, then: StmtId<'a>, otherwise: Option<Else<'a>> },
    /// `while (condition) body`
    While { condition: ExprId<'a>, body: StmtId<'a> },
    /// `do body while (condition);`
    DoWhile { body: StmtId<'a>, condition: ExprId<'a> },
    /// `for (init condition; step) body`. `init` is a declaration, an expression or empty.
    For {
        init: StmtId<'a>,
        condition: Option<ExprId<'a>>,
        step: Option<ExprId<'a>>,
        body: StmtId<'a>,
    },
    /// `switch (value) body`
    Switch { value: ExprId<'a>, body: StmtId<'a> },
    /// `case value: body`, or GNU's `case value ... last: body`
    Case { value: ExprId<'a>, last: Option<ExprId<'a>>, body: StmtId<'a> },
    /// `default: body`
    Default { keyword: Span, body: StmtId<'a> },
    /// `label: body`. The body may be a declaration, which belongs to the enclosing block.
    Label { label: Ident, body: StmtId<'a> },
    /// GNU's `__label__ a, b;`, which makes those labels local to the block.
    LocalLabels(&'a [Ident]),
    /// `goto label;`
    Goto(Ident),
    /// GNU's `goto *address;`
    ComputedGoto(ExprId<'a>),
    /// `break;`
    Break,
    /// `continue;`
    Continue,
    /// `return value;`
    Return(Option<ExprId<'a>>),
    /// `print(value);`
    Print(ExprId<'a>),
    /// `assert(condition);`, where `assert` is a reserved word.
    Assert(ExprId<'a>),
    /// `asm(…);`
    Asm(&'a Asm<'a>),
}

/// The second arm of an `if`.
#[derive(Clone, Copy, Debug)]
pub struct Else<'a> {
    /// The word `else`.
    pub keyword: Span,
    /// What follows it.
    pub body: StmtId<'a>,
}

/// Inline assembly.
#[derive(Clone, Copy, Debug)]
pub struct Asm<'a> {
    /// The instructions.
    pub template: &'a [u8],
    /// The operands that it writes.
    pub outputs: &'a [AsmOperand<'a>],
    /// The operands that it reads.
    pub inputs: &'a [AsmOperand<'a>],
    /// The labels to which it may jump.
    pub labels: &'a [Ident],
    /// From the keyword to the closing parenthesis.
    pub span: Span,
}

/// `"constraint" (value)`
#[derive(Clone, Copy, Debug)]
pub struct AsmOperand<'a> {
    /// Where the operand may live.
    pub constraint: &'a [u8],
    /// The operand.
    pub value: ExprId<'a>,
}
