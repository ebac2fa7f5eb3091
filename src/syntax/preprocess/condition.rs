//! The value of the expression after `#if`, in 64-bit arithmetic.

use super::Preprocessor;
use crate::diagnostics::{Code, Diagnostic};
use crate::dialect::Grammar;
use crate::source::Span;
use crate::syntax::ast::{BinaryOp, Encoding};
use crate::syntax::literal::{self, LiteralError, Number};
use crate::syntax::parser::binary_operator;
use crate::syntax::session::Session;
use crate::syntax::token::{Kind, Token};
use crate::{limits, stack};

#[derive(Clone, Copy)]
struct Value {
    bits: i64,
    is_unsigned: bool,
}

impl Value {
    fn signed(bits: impl Into<i64>) -> Value {
        Value { bits: bits.into(), is_unsigned: false }
    }

    /// The number that this is once it has been converted to a type with `is_unsigned`.
    fn exact(self, is_unsigned: bool) -> i128 {
        if is_unsigned { (self.bits as u64).into() } else { self.bits.into() }
    }
}

type Outcome = Result<Value, Box<Diagnostic>>;

fn fail<T>(span: Span, message: impl Into<String>) -> Result<T, Box<Diagnostic>> {
    Err(Box::new(Diagnostic::error(Code::Preprocessor, span, message)))
}

impl Preprocessor<'_, '_> {
    /// Reads the rest of the line as a condition. One with an error is false.
    pub(super) fn condition(&mut self, directive: Token) -> bool {
        let errors = self.session.error_count();
        let tokens = self.expand_line(Self::next_in_condition);
        let mut evaluator = Evaluator {
            session: &self.session,
            tokens: &tokens,
            last: directive.span,
            depth: 0,
            has_true: self.options.is_c23(),
        };
        let outcome = evaluator.list(true).and_then(|value| match evaluator.tokens {
            [] => Ok(value),
            _ => evaluator.expected("an operator"),
        });
        match outcome {
            Ok(value) => return value.bits != 0,
            Err(error) if error.code == Code::Limit => self.session.stop(*error),
            Err(error) if errors == self.session.error_count() => self.session.report(*error),
            Err(_) => {}
        }
        false
    }

    /// The next token, with `defined NAME` replaced by a number.
    fn next_in_condition(&mut self) -> Token {
        let token = self.next();
        if token.kind != Kind::Word || self.spelling(token) != "defined" {
            return token;
        }
        let first = self.next_unexpanded();
        let is_parenthesized = first.kind == Kind::OpenParen;
        let name = if is_parenthesized { self.next_unexpanded() } else { first };
        let is_closed = !is_parenthesized || self.next_unexpanded().kind == Kind::CloseParen;
        if name.kind != Kind::Word || !is_closed {
            self.error(token.span, "`defined` takes a macro's name, alone or in parentheses");
        }
        let text = if self.is_defined(name.name) { "1" } else { "0" };
        self.make_token(Kind::Number, text.as_bytes(), token.span)
    }
}

/// Each method takes `is_live`, which is false in an operand that is not evaluated.
struct Evaluator<'t, 'a, 's> {
    session: &'t Session<'a, 's>,
    tokens: &'t [Token],
    last: Span,
    depth: u32,
    has_true: bool,
}

impl Evaluator<'_, '_, '_> {
    fn bump(&mut self) -> Option<Token> {
        let token = *self.tokens.split_off_first()?;
        self.last = token.span;
        Some(token)
    }

    fn eat(&mut self, kind: Kind) -> bool {
        self.tokens.first().is_some_and(|token| token.kind == kind) && self.bump().is_some()
    }

    fn expected(&self, what: &str) -> Outcome {
        match self.tokens.first() {
            Some(&token) => {
                fail(token.span, format!("expected {what}, found {}", self.session.describe(token)))
            }
            None => fail(self.last.after(), format!("expected {what} before the end of the line")),
        }
    }

    fn nested(&mut self, inner: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if self.depth == limits::NESTING {
            let message = format!("more than {} levels of nesting", limits::NESTING);
            return Err(Box::new(Diagnostic::error(Code::Limit, self.last, message)));
        }
        self.depth += 1;
        let outcome = stack::grow(|| inner(self));
        self.depth -= 1;
        outcome
    }

    fn list(&mut self, is_live: bool) -> Outcome {
        loop {
            let value = self.conditional(is_live)?;
            if !self.eat(Kind::Comma) {
                return Ok(value);
            }
        }
    }

    fn conditional(&mut self, is_live: bool) -> Outcome {
        let condition = self.binary(1, is_live)?;
        if !self.eat(Kind::Question) {
            return Ok(condition);
        }
        let holds = condition.bits != 0;
        let then = self.nested(|this| this.list(is_live && holds))?;
        if !self.eat(Kind::Colon) {
            return self.expected("`:`");
        }
        let otherwise = self.nested(|this| this.conditional(is_live && !holds))?;
        let bits = if holds { then.bits } else { otherwise.bits };
        Ok(Value { bits, is_unsigned: then.is_unsigned || otherwise.is_unsigned })
    }

    fn binary(&mut self, loosest: u8, is_live: bool) -> Outcome {
        let mut lhs = self.unary(is_live)?;
        while let Some(&token) = self.tokens.first()
            && let Some((op, tightness)) = binary_operator(token.kind).filter(|op| op.1 >= loosest)
        {
            self.bump();
            let is_decided = op == if lhs.bits == 0 { BinaryOp::And } else { BinaryOp::Or };
            let rhs = self.binary(tightness + 1, is_live && !is_decided)?;
            if matches!(op, BinaryOp::Div | BinaryOp::Rem) && rhs.bits == 0 && is_live {
                return fail(token.span, "division by zero in `#if`");
            }
            lhs = apply(op, lhs, rhs);
        }
        Ok(lhs)
    }

    fn unary(&mut self, is_live: bool) -> Outcome {
        let apply: fn(Value) -> Value = match self.tokens.first().map(|token| token.kind) {
            Some(Kind::Plus) => |value| value,
            Some(Kind::Minus) => |value| Value { bits: value.bits.wrapping_neg(), ..value },
            Some(Kind::Tilde) => |value| Value { bits: !value.bits, ..value },
            Some(Kind::Bang) => |value| Value::signed(value.bits == 0),
            _ => return self.operand(is_live),
        };
        self.bump();
        self.nested(|this| this.unary(is_live)).map(apply)
    }

    fn operand(&mut self, is_live: bool) -> Outcome {
        if self.eat(Kind::OpenParen) {
            let value = self.nested(|this| this.list(is_live))?;
            return if self.eat(Kind::CloseParen) { Ok(value) } else { self.expected("`)`") };
        }
        let is_value =
            |token: &&Token| matches!(token.kind, Kind::Word | Kind::Number | Kind::Character);
        let Some(&token) = self.tokens.first().filter(is_value) else {
            return self.expected("a value");
        };
        self.bump();
        let text = self.session.names.spelling(token);
        let value = match token.kind {
            Kind::Word if self.eat(Kind::OpenParen) => {
                return fail(token.span, format!("`{text}` is not a macro that takes arguments"));
            }
            Kind::Word => Ok(Value::signed(self.has_true && text == "true")),
            Kind::Character => {
                literal::character(self.session.names.bytes(token), &Grammar::C, true).map(
                    |(bits, encoding)| Value {
                        bits,
                        is_unsigned: matches!(encoding, Encoding::Utf16 | Encoding::Utf32),
                    },
                )
            }
            _ => literal::number(
                literal::without_separators(text, self.session.names.arena),
                &Grammar::C,
            )
            .and_then(|number| match number {
                Number::Int(int) if int.value <= u64::MAX.into() => Ok(Value {
                    bits: int.value as i64,
                    is_unsigned: int.is_unsigned || int.value > i64::MAX as u128,
                }),
                _ => {
                    Err(LiteralError::Invalid("`#if` takes only integers of up to 64 bits".into()))
                }
            }),
        };
        value.or_else(|error| match error {
            LiteralError::Invalid(message) => fail(token.span, message),
            LiteralError::Lacks(what) | LiteralError::Unsupported(what) => {
                fail(token.span, format!("`#if` takes no {what}"))
            }
        })
    }
}

fn apply(op: BinaryOp, lhs: Value, rhs: Value) -> Value {
    let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr);
    let is_unsigned = lhs.is_unsigned || (rhs.is_unsigned && !is_shift);
    let (a, b) = (lhs.exact(is_unsigned), rhs.exact(is_unsigned));
    let exact = match op {
        BinaryOp::Eq => return Value::signed(a == b),
        BinaryOp::Ne => return Value::signed(a != b),
        BinaryOp::Lt => return Value::signed(a < b),
        BinaryOp::Le => return Value::signed(a <= b),
        BinaryOp::Gt => return Value::signed(a > b),
        BinaryOp::Ge => return Value::signed(a >= b),
        BinaryOp::And => return Value::signed(a != 0 && b != 0),
        BinaryOp::Or => return Value::signed(a != 0 || b != 0),
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div => a.checked_div(b).unwrap_or(0),
        BinaryOp::Rem => a.checked_rem(b).unwrap_or(0),
        // As in GCC, a negative amount shifts the other way.
        BinaryOp::Shl | BinaryOp::Shr if (op == BinaryOp::Shl) == (b >= 0) => a << b.abs().min(64),
        BinaryOp::Shl | BinaryOp::Shr => a >> b.abs().min(64),
        BinaryOp::BitAnd | BinaryOp::WordAnd => a & b,
        BinaryOp::BitOr | BinaryOp::WordOr => a | b,
        BinaryOp::BitXor | BinaryOp::WordXor => a ^ b,
        BinaryOp::Comma => b,
    };
    Value { bits: exact as i64, is_unsigned }
}
