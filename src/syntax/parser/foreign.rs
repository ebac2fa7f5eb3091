//! Constructs of other dialects, and misspelt keywords.
//!
//! A word that a dialect does not reserve is an ordinary name there. It is taken for another
//! dialect's keyword only if it is undeclared and what follows could not follow a name.

use super::Parser;
use super::scope::Binding;
use crate::diagnostics::{Code, Diagnostic, Fix, nearest_name};
use crate::dialect::Feature;
use crate::source::Span;
use crate::syntax::ast::{ExprId, ExprKind, StmtKind};
use crate::syntax::token::{Kind, Token};

/// Types and specifiers that other C compilers have.
const UNSUPPORTED_WORDS: [&str; 14] = [
    "constexpr",
    "_BitInt",
    "_Decimal32",
    "_Decimal64",
    "_Decimal128",
    "_Float16",
    "_Float32",
    "_Float32x",
    "_Float64",
    "_Float64x",
    "_Float128",
    "__float80",
    "__fp16",
    "__bf16",
];

impl<'a> Parser<'a, '_> {
    /// Whether the dialect has `feature`. If not, reports that it has no `what`.
    #[inline]
    pub(super) fn require(&mut self, feature: Feature, span: Span, what: &str) -> bool {
        self.require_or(feature, span, what, None)
    }

    /// Like [`Parser::require`], with `advice` on what to write instead.
    #[inline]
    pub(super) fn require_or(
        &mut self,
        feature: Feature,
        span: Span,
        what: &str,
        advice: Option<&str>,
    ) -> bool {
        if !self.has(feature) {
            self.lacks(feature, span, what, advice);
        }
        self.has(feature)
    }

    #[cold]
    pub(super) fn lacks(&mut self, feature: Feature, span: Span, what: &str, advice: Option<&str>) {
        self.report(self.dialect.lacks(feature, span, what, advice));
    }

    /// Reports that the dialect spells `token` as `instead`.
    #[cold]
    pub(super) fn respell(&mut self, feature: Feature, token: Token, instead: &str) {
        self.report(self.respelling(feature, token, instead));
    }

    /// Reports that the dialect has another negation than `token`, which stands before the
    /// operation at `operand`. The dialect's own binds tightly, and so needs brackets.
    #[cold]
    pub(super) fn respell_negation(&mut self, feature: Feature, token: Token, operand: Span) {
        let (own, opening) = if token.kind == Kind::Bang { ("not", "not (") } else { ("!", "!(") };
        let fix = Fix::suggest(format!("use `{own}`"), token.span.to(operand.before()), opening);
        self.report(self.respelling(feature, token, own).with_fix(fix.and(operand.after(), ")")));
    }

    fn respelling(&self, feature: Feature, token: Token, instead: &str) -> Diagnostic {
        let (what, advice) = (format!("`{}`", self.spelling(token)), format!("use `{instead}`"));
        let error = self.dialect.lacks(feature, token.span, &what, Some(&advice));
        error.with_fix(Fix::suggest(advice, token.span, instead))
    }

    /// Reports a liberty that only `-std=gnu17` and its kin, or a system header, may take.
    #[cold]
    pub(super) fn require_leniency(&mut self, span: Span, message: &str) {
        if self.is_lenient() || self.stream.session().sources.is_system(span) {
            return;
        }
        if !self.has(Feature::GnuSyntax) {
            return self.gnu_extension(span, message);
        }
        let error = Diagnostic::error(Code::Syntax, span, message);
        self.report(if self.has(Feature::FullC) {
            error.with_help("GNU C allows this: pass `-std=gnu17`")
        } else {
            error
        });
    }

    pub(super) fn reserves(&self, word: &str) -> bool {
        self.grammar.reserved_words().any(|reserved| reserved == word)
    }

    /// The keyword that `token` is, or that it would be elsewhere if it is an undeclared word.
    #[inline]
    pub(super) fn as_keyword(&self, token: Token) -> Kind {
        match token.name.keyword() {
            keyword
                if token.kind == Kind::Word
                    && self.scopes.get(token.name) == Binding::Undeclared =>
            {
                keyword
            }
            _ => token.kind,
        }
    }

    /// The kind of `token`, where C23's keywords count unless the program declares them.
    #[inline]
    pub(super) fn kind_with_c23(&self, token: Token) -> Kind {
        use Kind::*;
        match self.as_keyword(token) {
            keyword @ (Bool | True | False | Nullptr | Typeof | TypeofUnqual | Alignas
            | Alignof | StaticAssert | ThreadLocal | Asm)
                if self.has(Feature::FullC) =>
            {
                keyword
            }
            _ => token.kind,
        }
    }

    /// Whether `expr` is built on a name whose declaration the dialect has already refused.
    pub(super) fn is_rejected(&self, expr: ExprId<'a>) -> bool {
        match self.ast[expr].kind {
            ExprKind::Name(name) => self.scopes.get(name) == Binding::Rejected,
            ExprKind::Rejected { .. } | ExprKind::Error => true,
            _ => false,
        }
    }

    /// The distance of the token after the parentheses that open at `distance`, and whether a
    /// `;` stands between them.
    pub(super) fn look_past_parens(&mut self, distance: usize) -> (usize, bool) {
        const FARTHEST: usize = 2000;
        let (mut depth, mut has_semicolon) = (0_usize, false);
        for distance in distance..FARTHEST {
            match self.peek(distance) {
                Kind::OpenParen => depth += 1,
                Kind::CloseParen if depth <= 1 => return (distance + 1, has_semicolon),
                Kind::CloseParen => depth -= 1,
                Kind::Semicolon => has_semicolon = true,
                Kind::OpenBrace | Kind::CloseBrace | Kind::End => break,
                _ => {}
            }
        }
        (0, has_semicolon)
    }

    /// The keyword that the word at the start of a statement is meant to be, or else `Word`.
    /// A misspelt keyword is reported here.
    pub(super) fn statement_keyword(&mut self) -> Kind {
        if self.scopes.get(self.token.name) != Binding::Undeclared {
            return Kind::Word;
        }
        let keyword = self.token.name.keyword();
        if self.is_shaped_like(keyword) {
            return keyword;
        }
        let next = self.peek(1);
        let could_be_typo = match next {
            Kind::OpenParen => {
                let cannot_be_call = !self.has(Feature::CallStatements)
                    && !matches!(self.spelling(self.token), "printf" | "println");
                cannot_be_call
                    || self.is_shaped_like(Kind::Switch)
                    || self.is_shaped_like(Kind::For)
            }
            _ => next.is_operand() || matches!(next, Kind::OpenBrace | Kind::If),
        };
        if could_be_typo { self.correct_keyword(Kind::is_statement_word) } else { Kind::Word }
    }

    /// If the word after an `if`'s body is meant as `else`, or as `else if`, reports it and makes
    /// it `else` or `if`. Gives the token's kind.
    #[cold]
    pub(super) fn respell_else(&mut self) -> Kind {
        if self.scopes.get(self.token.name) != Binding::Undeclared {
            return Kind::Word;
        }
        match (self.spelling(self.token), self.peek(1)) {
            (word @ ("elif" | "elseif" | "elsif"), Kind::OpenParen) => {
                let (after, _) = self.look_past_parens(1);
                if self.peek(after) == Kind::OpenBrace {
                    let has_chains = self.has(Feature::ElseIf);
                    let advice =
                        if has_chains { "write `else if`" } else { "write `else { if … }`" };
                    let message = format!("{} has no `{word}`; {advice}", self.dialect.title);
                    self.error(Code::Syntax, self.token.span, message);
                    self.token.kind = Kind::If;
                }
                self.token.kind
            }
            (_, Kind::OpenBrace | Kind::If) => self.correct_keyword(|kind| kind == Kind::Else),
            _ => Kind::Word,
        }
    }

    /// Whether another language's way to print starts here, in a dialect that has `print`.
    pub(super) fn at_foreign_output(&mut self) -> bool {
        if self.has(Feature::Text) || self.scopes.get(self.token.name) != Binding::Undeclared {
            return false;
        }
        // A function of such a name may be defined further down, if it could be called so.
        let cannot_be_call = !self.has(Feature::CallStatements) || self.peek(2) == Kind::String;
        let is_shaped = match self.spelling(self.token) {
            "printf" | "println" | "puts" => self.peek(1) == Kind::OpenParen && cannot_be_call,
            "cout" => self.peek(1) == Kind::Shl,
            _ => false,
        };
        is_shaped && self.reserves("print")
    }

    #[cold]
    pub(super) fn reject_foreign_output(&mut self) -> StmtKind<'a> {
        let what = format!("`{}`", self.spelling(self.token));
        self.lacks(Feature::Text, self.token.span, &what, Some("write `print(value);`"));
        self.skip_statement();
        StmtKind::Error
    }

    /// If the operator `first` and the current token spell an operator of mathematics or of
    /// another language, consumes that token, reports the pair and says so.
    #[inline]
    pub(super) fn rejects_operator_pair(&mut self, first: Token) -> bool {
        let advice = match (first.kind, self.token.kind) {
            _ if first.span.end != self.token.span.start => return false,
            (Kind::Eq, Kind::Less) => "write `<=`",
            (Kind::Eq, Kind::Greater) => "write `>=`",
            (Kind::Less, Kind::Greater) | (Kind::BangEq, Kind::Eq) => "write `!=`",
            (Kind::EqEq, Kind::Eq) => "write `==`",
            (Kind::Star, Kind::Star) if !self.has(Feature::Pointers) => "multiply in a loop",
            _ => return false,
        };
        let second = self.bump();
        let text = [self.spelling(first), self.spelling(second)].concat();
        let message = format!("there is no operator `{text}`; {advice}");
        self.error(Code::Syntax, first.span.to(second.span), message);
        self.is_damaged = true;
        true
    }

    /// Whether what follows the current word fits `keyword` and no name.
    fn is_shaped_like(&mut self, keyword: Kind) -> bool {
        let next = self.peek(1);
        match keyword {
            Kind::For => next == Kind::OpenParen && self.look_past_parens(1).1,
            Kind::Switch if next == Kind::OpenParen => {
                let (after, _) = self.look_past_parens(1);
                self.peek(after) == Kind::OpenBrace
            }
            Kind::Do => matches!(next, Kind::OpenBrace | Kind::Word) || next.is_statement_word(),
            Kind::Break | Kind::Continue => next == Kind::Semicolon,
            Kind::Goto => next == Kind::Word,
            Kind::Case => next.is_operand(),
            Kind::Default => next == Kind::Colon && !self.has(Feature::Goto),
            Kind::Return => next != Kind::Eq,
            Kind::Function => next.is_type_word() || next == Kind::Word,
            Kind::Asm | Kind::StaticAssert => self.has(Feature::FullC),
            _ => false,
        }
    }

    /// If the current word is nearly a reserved word that `fits`, reports the typo and makes the
    /// token that keyword. Gives the token's kind.
    #[cold]
    pub(super) fn correct_keyword(&mut self, fits: fn(Kind) -> bool) -> Kind {
        let (word, span) = (self.spelling(self.token), self.token.span);
        let names = &self.stream.session().names.names;
        let meant = nearest_name(word, self.grammar.reserved_words());
        let name = meant.and_then(|meant| names.get(meant)).filter(|name| fits(name.keyword()));
        if let Some((meant, name)) = meant.zip(name) {
            let message = format!("unknown word `{word}`; did you mean `{meant}`?");
            let fix = Fix::suggest(format!("write `{meant}`"), span, meant);
            self.report(Diagnostic::error(Code::Syntax, span, message).with_fix(fix));
            self.token = Token { kind: name.keyword(), name, ..self.token };
        }
        self.token.kind
    }

    /// Consumes and reports a word that stands where a type should.
    #[cold]
    pub(super) fn unknown_type(&mut self) {
        let token = self.bump();
        let (word, keyword) = (self.spelling(token), token.name.keyword());
        if self.has(Feature::FullC) && matches!(keyword, Kind::Inline | Kind::Restrict) {
            let message = format!("C89 has no `{word}`; write `__{word}`");
            self.error(Code::Syntax, token.span, message);
            return;
        }
        if keyword.is_specifier() {
            let own = self.grammar.reserved_words().find(|own| {
                let name = self.stream.session().names.names.get(own);
                name.is_some_and(|name| name.keyword() == nearest_type(keyword))
            });
            return match own {
                Some(own) => self.respell(Feature::FullC, token, own),
                None => self.lacks(Feature::FullC, token.span, &format!("`{word}`"), None),
            };
        }
        if self.has(Feature::FullC) && UNSUPPORTED_WORDS.contains(&word) {
            self.error(Code::Unsupported, token.span, format!("`{word}` is not supported"));
            if word == "_BitInt" && self.at(Kind::OpenParen) {
                self.skip_balanced();
            }
            return;
        }
        if self.ast.was_skipped(token.name) || self.stream.has_ignored_header {
            return;
        }
        let typedefs = self.scopes.typedefs().map(|name| self.text(name));
        let names = &self.stream.session().names.names;
        let is_type = |word: &&str| names.get(word).is_some_and(|n| n.keyword().is_specifier());
        let reserved = self.grammar.reserved_words().filter(is_type).map(|word| -> &str { word });
        let meant = nearest_name(word, typedefs.chain(reserved));
        let error = |message| Diagnostic::error(Code::Undeclared, token.span, message);
        self.report(match meant {
            Some(meant) => error(format!("unknown type `{word}`; did you mean `{meant}`?"))
                .with_fix(Fix::suggest(format!("write `{meant}`"), token.span, meant)),
            None => error(format!("unknown type `{word}`")),
        });
        // In `total int;`, the word is a name in the wrong place.
        self.is_damaged |= self.token.kind.is_type_word();
        // A header that was not included would otherwise cost an error for each use.
        self.ast.skipped_names.insert(token.name);
    }
}

/// The type that stands in for `keyword` in a dialect with fewer types.
fn nearest_type(keyword: Kind) -> Kind {
    match keyword {
        Kind::Long | Kind::Short | Kind::Signed => Kind::Int,
        Kind::Double => Kind::Float,
        _ => keyword,
    }
}
