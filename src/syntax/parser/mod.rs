//! A recursive-descent parser for every dialect, with precedence climbing for operators.
//!
//! It reads the union of all the grammars and asks the dialect about each construct, so that it
//! can name what a dialect lacks. It always returns a tree; `recover` says how.

mod attribute;
mod control;
mod declaration;
mod declarator;
mod expression;
mod foreign;
mod item;
mod operand;
mod pedantic;
mod recover;
mod scope;
mod specifier;
mod statement;
mod tagged;

use std::collections::VecDeque;

use bumpalo::Bump;
use smallvec::SmallVec;

pub(super) use self::expression::binary_operator;
use self::scope::Scopes;
use super::ast::{
    Ast, Derived, Expr, ExprId, ExprKind, Ident, IntLiteral, Name, Stmt, StmtId, StmtKind,
};
use super::stream::Stream;
use super::token::{Kind, Token};
use super::{Output, PreprocessOptions};
use crate::dialect::{Dialect, Feature, Grammar};
use crate::source::Span;
use crate::{limits, stack};

/// The elements of a list on their way to the arena.
type List<T> = SmallVec<[T; 4]>;

pub(super) struct Parser<'a, 's> {
    stream: Stream<'a, 's>,
    dialect: &'s Dialect,
    grammar: Grammar,
    /// Whether `-std=` asks for C23.
    is_c23: bool,
    arena: &'a Bump,
    ast: Ast<'a>,
    token: Token,
    /// The token before `token`.
    previous: Token,
    lookahead: VecDeque<Token>,
    /// How many tokens have been consumed.
    position: usize,
    scopes: Scopes,
    /// The value of each integer met so far, by its name's index, since most recur.
    integers: Vec<Option<&'a IntLiteral>>,
    /// The sizes after the type of the declaration being read: `integer[2][3]`.
    dimensions: &'a [Derived<'a>],
    depth: u32,
    /// How many values and designators the initialiser being read has so far.
    initializer_values: usize,
    /// How many `switch`es that the dialect lacks enclose the current token.
    switch_depth: u32,
    is_in_function: bool,
    /// Whether the parser has lost its way, so that further syntax errors would be noise.
    is_recovering: bool,
    /// The value of `position` at the last syntax error.
    last_error: Option<usize>,
    /// The first token of the current statement, member or item.
    statement_start: Span,
    /// Whether the parser has had to guess since `statement_start`.
    is_damaged: bool,
    /// Whether the parser has lost its way since `statement_start`, so that what it takes for the
    /// next statement on the line may be the rest of this one.
    was_lost: bool,
}

impl<'a, 's> Parser<'a, 's> {
    pub(super) fn new(
        mut stream: Stream<'a, 's>,
        dialect: &'s Dialect,
        options: &PreprocessOptions,
    ) -> Parser<'a, 's> {
        let (text_size, token) = (stream.text_size, stream.next());
        let is_c89 = dialect.grammar.has(Feature::FullC) && options.version().is_none();
        Parser {
            arena: stream.session().names.arena,
            stream,
            dialect,
            grammar: dialect.grammar,
            is_c23: dialect.grammar.has(Feature::FullC) && options.is_c23(),
            ast: Ast { is_c89, ..Ast::new(text_size) },
            token,
            previous: Token::new(Kind::End, Name::default(), token.span.before()),
            lookahead: VecDeque::new(),
            position: 0,
            scopes: Scopes::default(),
            integers: Vec::new(),
            dimensions: &[],
            depth: 0,
            initializer_values: 0,
            switch_depth: 0,
            is_in_function: false,
            is_recovering: false,
            last_error: None,
            statement_start: token.span,
            is_damaged: false,
            was_lost: false,
        }
    }

    pub(super) fn parse(mut self) -> Output<Ast<'a>> {
        self.items();
        let Parser { mut ast, stream, previous, .. } = self;
        ast.is_c23 = self.is_c23;
        ast.end = previous.span.after();
        ast.skipped_names.extend(stream.ignored_macros.iter().map(|ident| ident.name));
        ast.has_skipped_header = stream.has_ignored_header;
        ast.fortify_level = stream.number_of_macro("_FORTIFY_SOURCE").unwrap_or(0);
        let mut session = stream.into_session();
        ast.is_truncated = session.has_stopped();
        ast.names = std::mem::take(&mut session.names.names);
        ast.disabled_names = std::mem::take(&mut session.disabled_names);
        ast.disabled_names.sort_unstable();
        ast.variations = std::mem::take(&mut session.variations);
        ast.variations.sort_unstable();
        ast.has_unread_header = session.has_unread_header;
        ast.pragma_levels = std::mem::take(&mut session.pragma_levels);
        ast.extensions.sort_unstable();
        session.finish(ast)
    }

    fn has(&self, feature: Feature) -> bool {
        self.grammar.has(feature)
    }

    /// Whether the liberties of GNU C and C23 pass.
    fn is_lenient(&self) -> bool {
        self.is_c23 || self.has(Feature::Liberties)
    }

    fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    /// Consumes the current token, unless it is the end.
    #[inline]
    fn bump(&mut self) -> Token {
        let token = self.token;
        if token.kind != Kind::End {
            self.previous = token;
            self.position += 1;
            self.token = self.lookahead.pop_front().unwrap_or_else(|| self.stream.next());
        }
        token
    }

    #[inline]
    fn eat(&mut self, kind: Kind) -> bool {
        let is_next = self.at(kind);
        if is_next {
            self.bump();
        }
        is_next
    }

    /// The token `distance` after the current one.
    fn peek_token(&mut self, distance: usize) -> Token {
        let Some(index) = distance.checked_sub(1) else { return self.token };
        while self.lookahead.len() <= index {
            self.lookahead.push_back(self.stream.next());
        }
        self.lookahead[index]
    }

    fn peek(&mut self, distance: usize) -> Kind {
        self.peek_token(distance).kind
    }

    /// Consumes the current token as a name.
    fn bump_ident(&mut self) -> Ident {
        let Token { name, span, .. } = self.bump();
        Ident { name, span }
    }

    fn bytes(&self, token: Token) -> &'a [u8] {
        self.stream.session().names.bytes(token)
    }

    fn spelling(&self, token: Token) -> &'a str {
        self.stream.session().names.spelling(token)
    }

    fn text(&self, name: Name) -> &'a str {
        self.stream.session().names.text(name)
    }

    /// The span from `start` to the end of the last token consumed.
    fn since(&self, start: Span) -> Span {
        if start == self.token.span { start.before() } else { start.to(self.previous.span) }
    }

    #[inline]
    fn add_expr(&mut self, kind: ExprKind<'a>, start: Span) -> ExprId<'a> {
        self.ast.exprs.alloc(Expr { kind, span: self.since(start) })
    }

    fn add_stmt(&mut self, kind: StmtKind<'a>, start: Span) -> StmtId<'a> {
        self.ast.stmts.alloc(Stmt { kind, span: self.since(start) })
    }

    fn keep<T>(&self, value: T) -> &'a T {
        self.arena.alloc(value)
    }

    fn keep_all<T: Copy>(&self, list: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(list)
    }

    /// Parses one or more things with commas between.
    fn comma_separated<T>(&mut self, mut element: impl FnMut(&mut Self) -> T) -> List<T> {
        let mut list = List::new();
        loop {
            list.push(element(self));
            if !self.eat(Kind::Comma) {
                return list;
            }
        }
    }

    /// Parses `(`, what `inner` parses, and `)`.
    fn in_parens<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let open = self.token.span;
        let is_open = self.expect(Kind::OpenParen);
        let value = self.nested(inner);
        if is_open {
            self.close(Kind::CloseParen, open);
        } else {
            self.eat(Kind::CloseParen);
        }
        value
    }

    /// Parses something one level deeper. Past the limit, the input seems to end.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        if self.depth > limits::NESTING {
            self.exceed_nesting();
        }
        let value = stack::grow(|| inner(self));
        self.depth -= 1;
        value
    }

    #[cold]
    fn exceed_nesting(&mut self) {
        self.exceed(limits::NESTING as usize, "levels of nesting");
    }

    /// Reports that there are more than `limit` of `what`, and makes the input seem to end.
    #[cold]
    fn exceed(&mut self, limit: usize, what: &str) {
        self.stream.session_mut().exceed(self.previous.span, limit, what);
        self.lookahead.clear();
        self.token.kind = Kind::End;
    }
}
