//! Operators, by precedence climbing (Richards, 1979).
//!
//! Chains that are flat in the text are parsed in loops, whichever way they associate.

use super::{List, Parser};
use crate::diagnostics::{Code, Diagnostic, Fix};
use crate::dialect::Feature;
use crate::source::Span;
use crate::syntax::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};
use crate::syntax::token::{Kind, Token};

/// How tightly comparisons bind, and so the loosest operand of a loose `!`.
const EQUALITY: u8 = 7;

/// Where an assignment stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Statement,
    /// As the value of another, or of an initialiser.
    Chained,
    /// Anywhere else, where it may be a slip for a comparison.
    Operand,
}

/// The operator that a token stands for between operands, and how tightly it binds.
#[inline]
pub(in crate::syntax) fn binary_operator(kind: Kind) -> Option<(BinaryOp, u8)> {
    Some(match kind {
        Kind::BarBar | Kind::Or => (BinaryOp::Or, 1),
        Kind::Xor => (BinaryOp::WordXor, 2),
        Kind::AmpAmp | Kind::And => (BinaryOp::And, 3),
        Kind::Bar => (BinaryOp::BitOr, 4),
        Kind::Caret => (BinaryOp::BitXor, 5),
        Kind::Amp => (BinaryOp::BitAnd, 6),
        Kind::EqEq => (BinaryOp::Eq, EQUALITY),
        Kind::BangEq => (BinaryOp::Ne, EQUALITY),
        Kind::Less => (BinaryOp::Lt, 8),
        Kind::LessEq => (BinaryOp::Le, 8),
        Kind::Greater => (BinaryOp::Gt, 8),
        Kind::GreaterEq => (BinaryOp::Ge, 8),
        Kind::Shl => (BinaryOp::Shl, 9),
        Kind::Shr => (BinaryOp::Shr, 9),
        Kind::Plus => (BinaryOp::Add, 10),
        Kind::Minus => (BinaryOp::Sub, 10),
        Kind::Star => (BinaryOp::Mul, 11),
        Kind::Slash => (BinaryOp::Div, 11),
        Kind::Percent | Kind::Mod => (BinaryOp::Rem, 11),
        _ => return None,
    })
}

/// For an assignment operator, the operation that it includes, if any.
fn assignment_operator(kind: Kind) -> Option<Option<BinaryOp>> {
    Some(Some(match kind {
        Kind::Eq => return Some(None),
        Kind::PlusEq => BinaryOp::Add,
        Kind::MinusEq => BinaryOp::Sub,
        Kind::StarEq => BinaryOp::Mul,
        Kind::SlashEq => BinaryOp::Div,
        Kind::PercentEq => BinaryOp::Rem,
        Kind::AmpEq => BinaryOp::BitAnd,
        Kind::BarEq => BinaryOp::BitOr,
        Kind::CaretEq => BinaryOp::BitXor,
        Kind::ShlEq => BinaryOp::Shl,
        Kind::ShrEq => BinaryOp::Shr,
        _ => return None,
    }))
}

/// The feature that a binary operator's token needs, and the words that may stand in for it.
fn binary_requirement(kind: Kind) -> Option<(Feature, &'static str)> {
    Some(match kind {
        Kind::AmpAmp => (Feature::LogicalSymbols, "and"),
        Kind::BarBar => (Feature::LogicalSymbols, "or"),
        Kind::Percent => (Feature::Remainder, "mod"),
        Kind::LessEq | Kind::GreaterEq => (Feature::OrEqual, ""),
        Kind::Amp => (Feature::BitAndNot, "and"),
        Kind::Bar => (Feature::FullC, "or"),
        Kind::Caret => (Feature::FullC, "xor"),
        Kind::Shl | Kind::Shr => (Feature::FullC, ""),
        _ => return None,
    })
}

impl<'a> Parser<'a, '_> {
    /// An expression, comma operators included.
    pub(super) fn expression(&mut self) -> ExprId<'a> {
        self.comma_chain(Feature::FullC, Self::assignment)
    }

    /// What `element` parses, joined by commas, which need `feature`.
    pub(super) fn comma_chain(
        &mut self,
        feature: Feature,
        element: fn(&mut Self) -> ExprId<'a>,
    ) -> ExprId<'a> {
        let start = self.token.span;
        let mut lhs = element(self);
        let mut is_reported = false;
        while self.at(Kind::Comma) {
            let comma = self.bump().span;
            is_reported = is_reported || !self.require(feature, comma, "comma operator");
            let rhs = element(self);
            let kind = ExprKind::Binary { op: BinaryOp::Comma, op_span: comma.into(), lhs, rhs };
            lhs = self.add_expr(if is_reported { rejected(lhs, rhs) } else { kind }, start);
        }
        lhs
    }

    /// An expression with no comma operator at its top.
    pub(super) fn assignment(&mut self) -> ExprId<'a> {
        let is_value = self.previous.kind == Kind::Eq;
        let first = self.conditional();
        if assignment_operator(self.token.kind).is_none() {
            return first;
        }
        self.assignment_to(first, if is_value { Standing::Chained } else { Standing::Operand })
    }

    /// The rest of an assignment to `first`, if one follows.
    pub(super) fn assignment_to(
        &mut self,
        first: ExprId<'a>,
        mut standing: Standing,
    ) -> ExprId<'a> {
        let mut targets = List::new();
        let mut value = first;
        while let Some(op) = assignment_operator(self.token.kind) {
            let token = self.bump();
            let is_valid = !self.rejects_operator_pair(token)
                && self.check_assignment(token, op, value, standing);
            targets.push((value, op, token.span, is_valid));
            standing = Standing::Chained;
            value = self.conditional();
        }
        for &(target, op, span, is_valid) in targets.iter().rev() {
            let kind = ExprKind::Assign { op, op_span: span.into(), target, value };
            let kind = if is_valid { kind } else { rejected(target, value) };
            value = self.add_expr(kind, self.ast[target].span);
        }
        value
    }

    fn check_assignment(
        &mut self,
        token: Token,
        op: Option<BinaryOp>,
        target: ExprId<'a>,
        standing: Standing,
    ) -> bool {
        if let Some(op) = op {
            use BinaryOp::{Add, Div, Mul, Rem, Sub};
            let is_arithmetic = matches!(op, Add | Sub | Mul | Div | Rem);
            let feature = if is_arithmetic { Feature::CompoundAssignment } else { Feature::FullC };
            if !self.has(feature) {
                let text = self.spelling(token);
                let advice = is_arithmetic.then(|| self.longhand(target, &text[..1], "…"));
                self.lacks(feature, token.span, &format!("`{text}`"), advice.as_deref());
                return false;
            }
        }
        let is_allowed = standing == Standing::Statement || self.has(Feature::ExpressionStatements);
        if !is_allowed {
            let title = self.dialect.title;
            let message = format!("an assignment is a statement in {title}, and has no value");
            let error = Diagnostic::error(Code::NotInDialect, token.span, message);
            self.report(if op.is_none() && standing == Standing::Operand {
                error.with_fix(Fix::suggest("to compare, write `==`", token.span, "=="))
            } else {
                let (name, sign) = (self.short_name(target), self.spelling(token));
                error.with_help(format!(
                    "write `{name} {sign} …;` as a statement before this one, and only `{name}` here"
                ))
            });
            // If `==` was meant, the operands are grouped wrongly.
            self.is_damaged = true;
        }
        is_allowed
    }

    /// Advice to write `target = target op operand`.
    fn longhand(&self, target: ExprId<'a>, op: &str, operand: &str) -> String {
        let name = self.short_name(target);
        format!("write `{name} = {name} {op} {operand}`")
    }

    /// The text of `target` for advice, or a stand-in if that is long.
    fn short_name(&self, target: ExprId<'a>) -> &str {
        let text = self.stream.session().sources.text(self.ast[target].span);
        if text.len() <= 20 && !text.contains('\n') { text } else { "x" }
    }

    /// An expression with no assignment at its top, as constants are.
    pub(super) fn conditional(&mut self) -> ExprId<'a> {
        let first = self.binary(1);
        if self.at(Kind::Question) { self.conditional_chain(first) } else { first }
    }

    fn conditional_chain(&mut self, first: ExprId<'a>) -> ExprId<'a> {
        let mut arms = List::new();
        let mut otherwise = first;
        let is_valid =
            self.require_or(Feature::Conditional, self.token.span, "`?:`", Some("use `if`"));
        while self.eat(Kind::Question) {
            let is_omitted = self.at(Kind::Colon) && self.has(Feature::FullC);
            if is_omitted {
                self.gnu_syntax(self.token.span, "`?:` without a middle operand");
            }
            arms.push((otherwise, (!is_omitted).then(|| self.nested(Self::expression))));
            self.is_recovering |= !self.expect(Kind::Colon);
            otherwise = self.binary(1);
        }
        for &(condition, then) in arms.iter().rev() {
            let kind = match then {
                _ if !is_valid => rejected(condition, otherwise),
                Some(then) => ExprKind::Conditional { condition, then, otherwise },
                None => ExprKind::OrElse { value: condition, otherwise },
            };
            otherwise = self.add_expr(kind, self.ast[condition].span);
        }
        otherwise
    }

    /// An expression whose operators all bind at least as tightly as `loosest`.
    fn binary(&mut self, loosest: u8) -> ExprId<'a> {
        let start = self.token.span;
        let mut lhs = self.unary();
        loop {
            let kind =
                if self.at(Kind::Word) { self.as_keyword(self.token) } else { self.token.kind };
            let Some((op, tightness)) = binary_operator(kind).filter(|op| op.1 >= loosest) else {
                return lhs;
            };
            let token = self.bump();
            let is_valid = !self.rejects_operator_pair(token) && self.check_binary(token);
            let rhs = self.binary(tightness + 1);
            let op = match kind {
                Kind::And if self.has(Feature::BitwiseWords) => BinaryOp::WordAnd,
                Kind::Or if self.has(Feature::BitwiseWords) => BinaryOp::WordOr,
                _ => op,
            };
            let kind = ExprKind::Binary { op, op_span: token.span.into(), lhs, rhs };
            lhs = self.add_expr(if is_valid { kind } else { rejected(lhs, rhs) }, start);
        }
    }

    /// Whether the dialect has the binary operator `token`. If not, reports it.
    #[inline]
    fn check_binary(&mut self, token: Token) -> bool {
        if token.kind == Kind::Word {
            self.reject_word_operator(token);
            return false;
        }
        match binary_requirement(token.kind) {
            Some((feature, word)) if !self.has(feature) => {
                self.reject_symbol(feature, token, word);
                false
            }
            _ => true,
        }
    }

    /// Reports the operator `token`, for which the dialect may have `word`.
    #[cold]
    fn reject_symbol(&mut self, feature: Feature, token: Token, word: &str) {
        let is_bitwise = matches!(token.kind, Kind::Amp | Kind::Bar | Kind::Caret | Kind::Tilde);
        if self.reserves(word) && (!is_bitwise || self.has(Feature::BitwiseWords)) {
            return self.respell(feature, token, word);
        }
        let advice = match token.kind {
            Kind::Percent => Some("write `a - b * (a / b)`"),
            Kind::LessEq => Some("write `not (a > b)`"),
            Kind::GreaterEq => Some("write `not (a < b)`"),
            _ => None,
        };
        self.lacks(feature, token.span, &format!("`{}`", self.spelling(token)), advice);
    }

    /// Reports `and`, `not` or the like in a dialect that does not reserve it.
    #[cold]
    fn reject_word_operator(&mut self, token: Token) {
        let (feature, symbol) = match token.name.keyword() {
            Kind::And => (Feature::LogicalSymbols, "&&"),
            Kind::Or => (Feature::LogicalSymbols, "||"),
            Kind::Not => (Feature::NotSymbol, "!"),
            Kind::Mod => (Feature::Remainder, "%"),
            _ => (Feature::FullC, "^"),
        };
        if self.has(feature) {
            self.respell(Feature::BitwiseWords, token, symbol);
        } else {
            let what = format!("`{}`", self.spelling(token));
            self.lacks(Feature::BitwiseWords, token.span, &what, None);
        }
    }

    /// An operand with its prefix operators and casts.
    pub(super) fn unary(&mut self) -> ExprId<'a> {
        let next = self.token.kind;
        let op = match next {
            Kind::Minus => UnaryOp::Neg,
            Kind::Plus => UnaryOp::Plus,
            Kind::Bang => UnaryOp::Not,
            Kind::Not if self.has(Feature::BitwiseWords) => UnaryOp::WordNot,
            Kind::Not => UnaryOp::Not,
            Kind::Tilde => UnaryOp::BitNot,
            // Before a number, and without pointers, this is a product that lacks its left side.
            Kind::Star if self.has(Feature::Pointers) || self.peek(1) != Kind::Number => {
                UnaryOp::Deref
            }
            Kind::Amp => UnaryOp::AddressOf,
            Kind::PlusPlus => UnaryOp::PreIncrement,
            Kind::MinusMinus => UnaryOp::PreDecrement,
            Kind::Word if self.as_keyword(self.token) == Kind::Not && self.peek(1).is_operand() => {
                UnaryOp::Not
            }
            _ => return self.postfix(),
        };
        let token = self.bump();
        // A negation that the dialect lacks is taken as its author will have meant it.
        let is_loose = match token.kind {
            Kind::Bang => self.has(Feature::LooseNot) || !self.has(Feature::NotSymbol),
            kind => kind == Kind::Word,
        };
        let operand = self.nested(|p| if is_loose { p.binary(EQUALITY) } else { p.unary() });
        self.apply_unary(op, token, operand, token.span)
    }

    /// Applies `op`, spelt as `token`, if the dialect has it.
    pub(super) fn apply_unary(
        &mut self,
        op: UnaryOp,
        token: Token,
        operand: ExprId<'a>,
        start: Span,
    ) -> ExprId<'a> {
        let feature = match token.kind {
            Kind::Minus | Kind::Not => None,
            Kind::Plus => Some(Feature::UnaryPlus),
            Kind::Bang => Some(Feature::NotSymbol),
            Kind::Tilde => Some(Feature::BitAndNot),
            Kind::Star => Some(Feature::Pointers),
            Kind::Amp => Some(Feature::AddressOf),
            Kind::Word => Some(Feature::BitwiseWords),
            _ if self.has(Feature::Increment) => Some(Feature::ExpressionStatements),
            _ => Some(Feature::Increment),
        };
        let kind = match feature {
            Some(feature) if !self.has(feature) => {
                self.reject_unary(feature, token, operand);
                ExprKind::Rejected { first: operand, second: None }
            }
            _ => ExprKind::Unary { op, op_span: token.span.into(), operand },
        };
        self.add_expr(kind, start)
    }

    #[cold]
    fn reject_unary(&mut self, feature: Feature, token: Token, operand: ExprId<'a>) {
        let text = self.spelling(token);
        match feature {
            Feature::NotSymbol | Feature::BitwiseWords
                if matches!(self.ast[operand].kind, ExprKind::Binary { .. }) =>
            {
                self.respell_negation(feature, token, self.ast[operand].span);
            }
            Feature::UnaryPlus => self.lacks(feature, token.span, "unary `+`", None),
            Feature::Pointers if self.is_rejected(operand) => {}
            Feature::Pointers | Feature::AddressOf => {
                self.lacks(feature, token.span, "pointers", None);
            }
            Feature::BitwiseWords => self.reject_word_operator(token),
            Feature::Increment => {
                let advice = self.longhand(operand, &text[..1], "1");
                self.lacks(feature, token.span, &format!("`{text}`"), Some(&advice));
            }
            Feature::ExpressionStatements => {
                let what = format!("`{text}` inside an expression");
                self.lacks(feature, token.span, &what, Some("make it a statement of its own"));
            }
            _ => self.reject_symbol(feature, token, "not"),
        }
    }
}

/// An operation on two operands that the dialect lacks.
pub(super) fn rejected<'a>(first: ExprId<'a>, second: ExprId<'a>) -> ExprKind<'a> {
    ExprKind::Rejected { first, second: Some(second) }
}
