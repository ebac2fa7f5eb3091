//! The syntax tree, which all dialects share.
//!
//! Expressions and statements live in arenas and are named by ids, so later phases can keep side
//! tables. Everything else is borrowed from the bump arena that was given to the parser.
//!
//! Whatever the parser has reported appears as an `Error` or `Rejected` node, about which nothing
//! more should be said. A statement that the dialect lacks is reported too, but kept as it is.
//! Long flat input makes deep trees, so a recursive walk must grow its stack.

mod decl;
mod expr;
mod stmt;

use std::ops::Index;

use la_arena::Arena;
use rustc_hash::FxHashSet;

pub use self::{decl::*, expr::*, stmt::*};
pub use super::names::{Name, Names};
use crate::diagnostics::PragmaLevels;
use crate::source::{SourceMap, Span};

/// A name where it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ident {
    /// The name.
    pub name: Name,
    /// Its place.
    pub span: Span,
}

/// What may stand at the top level of a file.
#[derive(Clone, Copy, Debug)]
pub enum Item<'a> {
    /// A function with its body.
    Function(&'a FunctionDef<'a>),
    /// Variables, prototypes or types.
    Declaration(&'a Declaration<'a>),
    /// A statement. In a dialect with top-level statements, declarations come this way too.
    Statement(StmtId<'a>),
    /// `_Static_assert(…);`
    StaticAssert(&'a StaticAssert<'a>),
    /// `asm("…");`
    Asm(&'a Asm<'a>),
    /// `#include <math.h>` in a dialect with no preprocessor. The header exists, or that has
    /// been reported. The name is what stands between the angle brackets.
    Header(Ident),
    /// `#pragma weak name`
    Weak(Ident),
    /// A pragma that may change the code for what follows. The name is the rest of its line.
    Pragma(Ident),
}

/// One translation unit.
#[derive(Debug)]
pub struct Ast<'a> {
    /// The top level, in source order.
    pub items: Vec<Item<'a>>,
    /// Every expression.
    pub exprs: Arena<Expr<'a>>,
    /// Every statement.
    pub stmts: Arena<Stmt<'a>>,
    /// The text of every name.
    pub names: Names<'a>,
    /// The empty span after the last token.
    pub end: Span,
    /// Whether the parser stopped early, at a limit or a missing header, so that the tree is not
    /// worth checking.
    pub is_truncated: bool,
    /// How many declarators lack their name, each of which explains one undeclared name.
    pub lost_names: usize,
    /// Whether `-std=` asks for C89, in which only braces make a scope.
    pub(crate) is_c89: bool,
    /// Whether it asks for C23.
    pub(crate) is_c23: bool,
    /// The value of `_FORTIFY_SOURCE`. Level 3 asks for sizes that only a run knows.
    pub(crate) fortify_level: u8,
    pub(super) skipped_names: FxHashSet<Name>,
    pub(super) has_skipped_header: bool,
    /// The text of each statement or header in which the parser had to guess, in source order.
    pub(super) damaged: Vec<Span>,
    /// Names in disabled code with their offsets in files, sorted.
    pub(super) disabled_names: Vec<(Name, u32)>,
    /// The offsets at which another configuration may have other tokens, in ascending order.
    pub(super) variations: Vec<u32>,
    /// Whether another configuration may read more headers, whose macros could change any token.
    pub(super) has_unread_header: bool,
    pub(crate) pragma_levels: PragmaLevels,
    /// The outermost stretches of files that `__extension__` marks, in ascending order.
    pub(super) extensions: Vec<Span>,
}

impl<'a> Ast<'a> {
    /// An empty tree with room for `text_size` bytes of typical code. Room that stays unused
    /// costs nothing, while growing would copy the arenas and leave the old ones behind.
    pub(super) fn new(text_size: usize) -> Ast<'a> {
        let text_size = text_size.min(8 << 20);
        Ast {
            items: Vec::new(),
            exprs: Arena::with_capacity(text_size / 3),
            stmts: Arena::with_capacity(text_size / 24),
            names: Names::default(),
            end: Span::NONE,
            is_truncated: false,
            is_c89: false,
            is_c23: false,
            fortify_level: 0,
            skipped_names: FxHashSet::default(),
            has_skipped_header: false,
            lost_names: 0,
            damaged: Vec::new(),
            disabled_names: Vec::new(),
            variations: Vec::new(),
            has_unread_header: false,
            pragma_levels: PragmaLevels::default(),
            extensions: Vec::new(),
        }
    }

    /// The text of a name.
    pub fn text(&self, name: Name) -> &'a str {
        self.names.text(name)
    }

    /// The expression inside any parentheses.
    pub fn without_parens(&self, mut id: ExprId<'a>) -> ExprId<'a> {
        while let ExprKind::Paren(inner) = self[id].kind {
            id = inner;
        }
        id
    }

    /// Whether error recovery threw away text that may have declared `name`, so that calling it
    /// undeclared could be a follow-on error.
    pub fn was_skipped(&self, name: Name) -> bool {
        self.has_skipped_header || self.skipped_names.contains(&name)
    }

    /// Whether the parser had to guess anywhere.
    pub fn has_damage(&self) -> bool {
        !self.damaged.is_empty()
    }

    /// Whether `span`, which lies in a file, touches a statement that the parser had to guess at,
    /// so that an error there may only be about the guess.
    pub fn is_damaged(&self, span: Span) -> bool {
        let first = self.damaged.partition_point(|text| text.end <= span.start);
        self.damaged
            .get(first)
            .is_some_and(|text| text.start <= span.start || text.start < span.end)
    }

    /// Whether `name` occurs in code that `#if` disabled, or in an argument that a macro dropped,
    /// inside the function body `within`. That span must lie in a file.
    pub fn is_named_in_disabled_code(&self, name: Name, within: Span) -> bool {
        let first = self.disabled_names.partition_point(|&entry| entry < (name, within.start));
        self.disabled_names.get(first).is_some_and(|&entry| entry < (name, within.end))
    }

    /// Whether GNU C is meant at `span`: under `__extension__`, or in a macro of the system's.
    pub fn is_extension(&self, span: Span, sources: &SourceMap) -> bool {
        let start = sources.in_file(span).start;
        let earlier = &self.extensions[..self.extensions.partition_point(|it| it.start <= start)];
        earlier.last().is_some_and(|it| start < it.end)
            || sources.is_system(sources.expansion_at(span.start).map_or(span, |it| it.body))
    }

    /// Whether another configuration may have other tokens anywhere.
    pub(crate) fn has_variations(&self) -> bool {
        !self.variations.is_empty()
    }

    /// Whether another configuration may have other tokens in `span`, which must lie in a file.
    pub fn varies(&self, span: Span) -> bool {
        let first = self.variations.partition_point(|&offset| offset < span.start);
        self.has_unread_header
            || self.variations.get(first).is_some_and(|&offset| offset < span.end)
    }
}

impl<'a> Index<ExprId<'a>> for Ast<'a> {
    type Output = Expr<'a>;

    fn index(&self, id: ExprId<'a>) -> &Expr<'a> {
        &self.exprs[id]
    }
}

impl<'a> Index<StmtId<'a>> for Ast<'a> {
    type Output = Stmt<'a>;

    fn index(&self, id: StmtId<'a>) -> &Stmt<'a> {
        &self.stmts[id]
    }
}

#[cfg(test)]
mod tests {
    use super::{Expr, Stmt};

    #[test]
    fn nodes_stay_small() {
        assert_eq!(size_of::<Expr>(), 24);
        assert!(size_of::<Stmt>() <= 40);
    }
}
