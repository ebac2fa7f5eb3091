//! Operands: literals, names, parentheses, casts and builtins, with their postfix operators.

use super::expression::rejected;
use super::scope::Binding;
use super::{List, Parser};
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::limits;
use crate::source::Span;
use crate::syntax::ast::{
    CompoundLiteral, Designator, Encoding, ExprId, ExprKind, GenericArm, Offsetof, StringLiteral,
    TypeName, UnaryOp,
};
use crate::syntax::literal::{self, LiteralError, Number};
use crate::syntax::token::{Flags, Kind, Token};

impl<'a> Parser<'a, '_> {
    /// An operand with its postfix operators.
    pub(super) fn postfix(&mut self) -> ExprId<'a> {
        let start = self.token.span;
        let kind = match self.token.kind {
            Kind::Word => self.word(),
            Kind::Number => self.number(),
            Kind::OpenParen => self.parenthesized(),
            Kind::Extension => {
                return self.maybe_extension(|parser| {
                    parser.bump();
                    parser.nested(Self::unary)
                });
            }
            kind => self.rare_operand(kind),
        };
        let operand = self.add_expr(kind, start);
        match self.token.kind {
            Kind::OpenParen
            | Kind::OpenBracket
            | Kind::Dot
            | Kind::Arrow
            | Kind::PlusPlus
            | Kind::MinusMinus => self.postfix_operators(operand, start),
            _ => operand,
        }
    }

    fn postfix_operators(&mut self, mut base: ExprId<'a>, start: Span) -> ExprId<'a> {
        loop {
            let kind = match self.token.kind {
                Kind::OpenParen => self.call(base),
                Kind::OpenBracket => self.index(base),
                Kind::Dot | Kind::Arrow => self.member(base),
                Kind::PlusPlus | Kind::MinusMinus => {
                    let token = self.bump();
                    let is_up = token.kind == Kind::PlusPlus;
                    let op = if is_up { UnaryOp::PostIncrement } else { UnaryOp::PostDecrement };
                    base = self.apply_unary(op, token, base, start);
                    continue;
                }
                _ => return base,
            };
            base = self.add_expr(kind, start);
        }
    }

    /// Whether the dialect has `feature` to apply to `base`. If not, reports it at `span`,
    /// unless `base` has been refused already.
    fn require_on(&mut self, base: ExprId<'a>, feature: Feature, span: Span, what: &str) -> bool {
        self.has(feature) || (!self.is_rejected(base) && self.require(feature, span, what))
    }

    fn call(&mut self, callee: ExprId<'a>) -> ExprKind<'a> {
        let errors = self.last_error;
        let is_valid = self.require_on(callee, Feature::Functions, self.token.span, "functions");
        let args = self.in_parens(Self::arguments);
        // After a syntax error, the number of arguments means nothing.
        if !is_valid || errors != self.last_error {
            return ExprKind::Error;
        }
        ExprKind::Call { callee, args: self.keep(args) }
    }

    /// The expressions before a `)`.
    pub(super) fn arguments(&mut self) -> &'a [ExprId<'a>] {
        if self.at(Kind::CloseParen) {
            return &[];
        }
        let args = self.comma_separated(Self::assignment);
        self.keep_all(&args)
    }

    fn index(&mut self, base: ExprId<'a>) -> ExprKind<'a> {
        let open = self.bump().span;
        let is_valid = self.require_on(base, Feature::Arrays, open, "arrays");
        let index = self.nested(Self::expression);
        self.close(Kind::CloseBracket, open);
        if is_valid { ExprKind::Index { base, index } } else { rejected(base, index) }
    }

    fn member(&mut self, base: ExprId<'a>) -> ExprKind<'a> {
        let token = self.bump();
        let is_valid = self.require_on(base, Feature::Structs, token.span, "structs");
        match self.expect_name("a member's name") {
            Some(member) if is_valid => {
                let is_arrow = token.kind == Kind::Arrow;
                ExprKind::Member { base, member: self.keep(member), is_arrow }
            }
            _ => ExprKind::Rejected { first: base, second: None },
        }
    }

    fn word(&mut self) -> ExprKind<'a> {
        match self.scopes.get(self.token.name) {
            Binding::Undeclared => match self.kind_with_c23(self.token) {
                // The character that was dropped before it may have been meant as a letter.
                Kind::Word if self.token.flags.contains(Flags::AFTER_ERROR) => {
                    self.bump();
                    ExprKind::Error
                }
                Kind::Word => ExprKind::Name(self.bump().name),
                keyword => self.rare_operand(keyword),
            },
            Binding::Typedef => {
                self.expected("an expression, not a type");
                self.bump();
                ExprKind::Error
            }
            Binding::Value | Binding::Enumerator | Binding::Rejected => {
                ExprKind::Name(self.bump().name)
            }
        }
    }

    fn number(&mut self) -> ExprKind<'a> {
        let token = self.bump();
        match self.integers.get(token.name.index()) {
            Some(&Some(known)) => ExprKind::Int(known),
            _ => self.new_number(token),
        }
    }

    fn new_number(&mut self, token: Token) -> ExprKind<'a> {
        if self.spelling(token).len() > limits::NUMBER_LENGTH {
            self.exceed(limits::NUMBER_LENGTH, "characters in a number");
            return ExprKind::Error;
        }
        let text = literal::without_separators(self.spelling(token), self.arena);
        if matches!(text.as_bytes(), [b'0', b'b' | b'B', ..]) || text != self.spelling(token) {
            self.c23_syntax(token.span, "binary literals or digit separators");
        }
        match literal::number(text, &self.grammar) {
            Ok(Number::Int(literal)) => {
                let (literal, index) = (self.keep(literal), token.name.index());
                self.integers.resize(self.integers.len().max(index + 1), None);
                self.integers[index] = Some(literal);
                ExprKind::Int(literal)
            }
            Ok(Number::Float(literal)) => ExprKind::Float(self.keep(literal)),
            Err(error) => self.literal_error(error, token.span),
        }
    }

    #[cold]
    fn literal_error(&mut self, error: LiteralError, span: Span) -> ExprKind<'a> {
        match error {
            LiteralError::Invalid(message) => self.error(Code::InvalidLiteral, span, message),
            LiteralError::Unsupported(what) => {
                self.error(Code::Unsupported, span, format!("{what} are not supported"));
            }
            LiteralError::Lacks(what) => self.lacks(Feature::FullC, span, what, None),
        }
        ExprKind::Error
    }

    fn character(&mut self) -> ExprKind<'a> {
        let token = self.bump();
        if !self.require(Feature::Text, token.span, "characters") {
            return ExprKind::Error;
        }
        match literal::character(self.bytes(token), &self.grammar, self.is_lenient()) {
            Ok((value, encoding)) => ExprKind::Char { value, encoding },
            Err(error) => self.literal_error(error, token.span),
        }
    }

    /// One or more adjacent string literals.
    pub(super) fn string(&mut self) -> Option<&'a StringLiteral<'a>> {
        if !self.at(Kind::String) {
            self.expected("a string");
            return None;
        }
        let mut pieces = List::new();
        while self.at(Kind::String) {
            pieces.push(self.bump());
        }
        let span = self.since(pieces[0].span);
        if !self.require(Feature::Text, span, "strings") || self.stream.session().has_stopped() {
            return None;
        }
        let encoding = self.joint_encoding(&pieces, span)?;
        let mut bytes = Vec::new();
        for &piece in &pieces {
            let (_, body) = literal::unquote(self.bytes(piece));
            if let Err(error) = literal::unescape(body, encoding, self.is_lenient(), &mut bytes) {
                self.literal_error(error, piece.span);
                return None;
            }
        }
        Some(self.keep(StringLiteral { bytes: self.keep_all(&bytes), encoding }))
    }

    fn joint_encoding(&mut self, pieces: &[Token], span: Span) -> Option<Encoding> {
        let encodings = pieces.iter().map(|&piece| literal::unquote(self.bytes(piece)).0);
        let mut prefixed = encodings.filter(|&encoding| encoding != Encoding::Plain);
        let Some(encoding) = prefixed.next() else { return Some(Encoding::Plain) };
        if prefixed.any(|other| other != encoding) {
            self.error(Code::InvalidLiteral, span, "these strings have different prefixes");
            return None;
        }
        self.require(Feature::FullC, span, "prefixes on literals").then_some(encoding)
    }

    /// What starts with `(`: a cast, a compound literal, statements, or a plain expression.
    fn parenthesized(&mut self) -> ExprKind<'a> {
        if self.starts_type_name(1) {
            let start = self.token.span;
            let ty = self.in_parens(Self::type_name);
            if self.at(Kind::OpenBrace) {
                return self.compound_literal(ty);
            }
            let is_valid = self.require(Feature::Casts, self.since(start), "casts");
            let operand = self.nested(Self::unary);
            return if is_valid {
                ExprKind::Cast { ty, operand }
            } else {
                ExprKind::Rejected { first: operand, second: None }
            };
        }
        self.in_parens(|parser| {
            if parser.at(Kind::OpenBrace) && parser.has(Feature::FullC) {
                parser.gnu_syntax(parser.previous.span, "statements inside an expression");
                ExprKind::Statements(parser.block())
            } else {
                ExprKind::Paren(parser.expression())
            }
        })
    }

    fn compound_literal(&mut self, ty: &'a TypeName<'a>) -> ExprKind<'a> {
        let is_valid = self.require(Feature::FullC, self.token.span, "compound literals");
        let init = self.init_list();
        if is_valid {
            ExprKind::CompoundLiteral(self.keep(CompoundLiteral { ty, init }))
        } else {
            ExprKind::Error
        }
    }

    fn rare_operand(&mut self, kind: Kind) -> ExprKind<'a> {
        let parse: fn(&mut Self) -> ExprKind<'a> = match kind {
            Kind::String => return self.string().map_or(ExprKind::Error, ExprKind::String),
            Kind::Character => return self.character(),
            Kind::Error => |_| ExprKind::Error,
            Kind::True => |_| ExprKind::Bool(true),
            Kind::False => |_| ExprKind::Bool(false),
            Kind::Nullptr => |_| ExprKind::Nullptr,
            Kind::Brand => |_| ExprKind::Brand,
            Kind::Rand => |parser| parser.in_parens(Self::rand_bounds),
            Kind::Sizeof => |parser| parser.measure(ExprKind::SizeofType, ExprKind::SizeofExpr),
            Kind::Alignof => |parser| parser.measure(ExprKind::AlignofType, ExprKind::AlignofExpr),
            Kind::Generic => |parser| parser.in_parens(Self::generic_operands),
            Kind::VaArg => |parser| parser.in_parens(Self::va_arg_operands),
            Kind::Offsetof => |parser| parser.in_parens(Self::offsetof_operands),
            Kind::TypesCompatible => |parser| parser.in_parens(Self::type_pair),
            Kind::ComplexPart => Self::complex_part,
            Kind::AmpAmp if self.has(Feature::FullC) => |parser| {
                parser.gnu_syntax(parser.previous.span, "address of a label");
                parser.expect_name("a label").map_or(ExprKind::Error, ExprKind::LabelAddress)
            },
            _ => {
                self.expected("an expression");
                return ExprKind::Error;
            }
        };
        let token = self.bump();
        if matches!(kind, Kind::Alignof | Kind::Generic) {
            self.require(Feature::FullC, token.span, &format!("`{}`", self.spelling(token)));
        }
        parse(self)
    }

    /// The operand of `sizeof` or `_Alignof`.
    fn measure(
        &mut self,
        of_type: fn(&'a TypeName<'a>) -> ExprKind<'a>,
        of_expr: fn(ExprId<'a>) -> ExprKind<'a>,
    ) -> ExprKind<'a> {
        let start = self.token.span;
        if !self.at(Kind::OpenParen) || !self.starts_type_name(1) {
            return of_expr(self.nested(Self::unary));
        }
        let ty = self.in_parens(Self::type_name);
        if !self.at(Kind::OpenBrace) {
            return of_type(ty);
        }
        let literal = self.compound_literal(ty);
        let literal = self.add_expr(literal, start);
        of_expr(self.postfix_operators(literal, start))
    }

    fn rand_bounds(&mut self) -> ExprKind<'a> {
        let low = self.assignment();
        self.is_recovering |= !self.expect(Kind::Comma);
        let high = self.assignment();
        for bound in [low, high] {
            let unsigned = match self.ast[bound].kind {
                ExprKind::Unary { op: UnaryOp::Neg | UnaryOp::Plus, operand, .. } => operand,
                _ => bound,
            };
            match self.ast[unsigned].kind {
                ExprKind::Int(_) => continue,
                ExprKind::Error => {}
                _ => {
                    let message = "the bounds of `rand` must be integer literals";
                    self.error(Code::NotConstant, self.ast[bound].span, message);
                }
            }
            return rejected(low, high);
        }
        ExprKind::Rand { low, high }
    }

    fn generic_operands(&mut self) -> ExprKind<'a> {
        let control = self.assignment();
        self.expect(Kind::Comma);
        let arms = self.comma_separated(|parser| {
            let ty = (!parser.eat(Kind::Default)).then(|| parser.type_name());
            parser.expect(Kind::Colon);
            GenericArm { ty, value: parser.assignment() }
        });
        ExprKind::Generic { control, arms: self.keep(self.keep_all(&arms)) }
    }

    fn va_arg_operands(&mut self) -> ExprKind<'a> {
        let list = self.assignment();
        self.expect(Kind::Comma);
        ExprKind::VaArg { list, ty: self.type_name() }
    }

    fn offsetof_operands(&mut self) -> ExprKind<'a> {
        let ty = self.type_name();
        self.expect(Kind::Comma);
        let Some(field) = self.expect_name("a member's name") else { return ExprKind::Error };
        let mut path = self.designators();
        path.insert(0, Designator::Field(field));
        ExprKind::Offsetof(self.keep(Offsetof { ty, path: self.keep_all(&path) }))
    }

    fn type_pair(&mut self) -> ExprKind<'a> {
        let first = *self.type_name();
        self.expect(Kind::Comma);
        let second = *self.type_name();
        ExprKind::TypesCompatible(self.keep([first, second]))
    }

    fn complex_part(&mut self) -> ExprKind<'a> {
        self.error(Code::Unsupported, self.previous.span, "complex numbers are not supported");
        ExprKind::Rejected { first: self.nested(Self::unary), second: None }
    }
}
