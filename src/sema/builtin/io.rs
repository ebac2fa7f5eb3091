//! The built-in `printf` and `scanf`, whose formats must fit their arguments.

use super::{Call, Expansion};
use crate::diagnostics::Code;
use crate::sema::checker::count_of;
use crate::sema::*;
use crate::syntax::ast;

/// What one argument must be.
struct Demand {
    /// `None` for the width or precision that a `*` asks for.
    class: Option<FormatClass>,
    conversion: String,
}

impl<'a> Checker<'a> {
    pub(super) fn formatted_io(&mut self, builtin: Builtin, call: Call<'a>) -> Expansion {
        self.expect_count(call, 1, true)?;
        let format = self.value(call.arguments[0]);
        let is_input = builtin == Builtin::Scanf;
        let check = if is_input { Self::input_target } else { Self::value };
        let values: Vec<_> = call.arguments[1..].iter().map(|&it| check(self, it)).collect();
        let demands = self.demands(call, format, is_input)?;
        if demands.len() != values.len() {
            let message = format!(
                "this format takes {}, but is given {}",
                count_of(demands.len(), "argument"),
                values.len()
            );
            let span =
                values.get(demands.len()).map_or(self.span(format), |&extra| self.span(extra));
            return Err(self.error(Code::InvalidFormat, span, message));
        }
        let mut arguments = vec![format];
        arguments.extend(
            values
                .into_iter()
                .zip(demands)
                .map(|(value, demand)| self.formatted(value, demand, is_input)),
        );
        Ok(self.builtin_node(
            builtin,
            &arguments,
            if is_input { self.int } else { Type::VOID },
            call.span,
        ))
    }

    fn demands(
        &mut self,
        call: Call<'a>,
        format: ExprId,
        is_input: bool,
    ) -> Result<Vec<Demand>, ExprId> {
        let span = self.span(format);
        let ast::ExprKind::String(literal) =
            self.ast[self.ast.without_parens(call.arguments[0])].kind
        else {
            return Err(match self.ty(format).is_error() {
                true => format,
                false => self.error(
                    Code::InvalidFormat,
                    span,
                    format!("the format of `{}` must be a string literal", call.name),
                ),
            });
        };
        let text = literal.bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        let quote = |range| {
            text.get::<std::ops::Range<usize>>(range).unwrap_or_default().escape_ascii().to_string()
        };
        let pieces = parse_format(text).map_err(|bad| {
            self.error(Code::InvalidFormat, span, format!("`{}` is not a conversion", quote(bad)))
        })?;
        let mut demands = Vec::new();
        for piece in pieces {
            let FormatPiece::Conversion(FormatConversion { whole, options, class, stars, .. }) =
                piece
            else {
                continue;
            };
            let demand = |class| Demand { class, conversion: quote(whole.clone()) };
            let options = &text[options];
            let is_star_with_digits = |pair: &[u8]| pair[0] == b'*' && pair[1].is_ascii_digit();
            let problem = if is_input {
                let is_width = options.iter().skip(stars).all(u8::is_ascii_digit);
                (!is_width).then_some("`scanf` takes no flags and no precision")
            } else {
                let has_both = options.windows(2).any(is_star_with_digits);
                has_both.then_some("`printf` takes no digits after a `*`")
            };
            if let Some(problem) = problem {
                let message = format!("{problem}, as in `{}`", quote(whole));
                return Err(self.error(Code::InvalidFormat, span, message));
            }
            demands.extend((0..stars).filter(|_| !is_input).map(|_| demand(None)));
            demands.extend((stars == 0 || !is_input).then(|| demand(Some(class))));
        }
        Ok(demands)
    }

    /// The pointer that `&x`, `a + i` or an array stands for.
    fn input_target(&mut self, argument: ast::ExprId<'a>) -> ExprId {
        let ast::Expr { kind, span } = self.ast[self.ast.without_parens(argument)];
        let place = match kind {
            ast::ExprKind::Unary { op: ast::UnaryOp::AddressOf, operand, .. } => self.expr(operand),
            ast::ExprKind::Binary { op: ast::BinaryOp::Add, lhs, rhs, .. } => {
                let (array, index) = (self.value(lhs), self.value(rhs));
                self.element(array, index, false, span)
            }
            _ => return self.value(argument),
        };
        self.note_assignment(place);
        match self
            .types
            .array(self.ty(place))
            .map(|(element, _)| element)
            .or(self.types.pointee(self.ty(place)))
        {
            Some(_) => self.value_of(place),
            None => self.checked_address(place, span),
        }
    }

    fn formatted(&mut self, value: ExprId, demand: Demand, is_input: bool) -> ExprId {
        let given = self.ty(value);
        let wanted = match demand.class {
            None => Type::INT,
            Some(FormatClass::Integer) => self.int,
            Some(FormatClass::Float) => self.float,
            Some(FormatClass::Char | FormatClass::String) => Type::CHAR,
        };
        let is_indirect = is_input || demand.class == Some(FormatClass::String);
        let fits = match is_indirect {
            true => self.types.pointee(given) == Some(wanted),
            false => {
                given == wanted || (self.types.is_integer(given) && self.types.is_integer(wanted))
            }
        };
        if fits || given.is_error() {
            return if is_indirect { value } else { self.convert(value, wanted) };
        }
        let name = self.spell(if wanted == Type::INT { self.int } else { wanted });
        let (wanted, given) = match (demand.class, self.types.pointee(given)) {
            (Some(FormatClass::String), _) => {
                ("a string".into(), format!("`{}`", self.spell(given)))
            }
            (_, Some(target)) if is_input => {
                (format!("the address of `{name}`"), format!("that of `{}`", self.spell(target)))
            }
            _ if is_input => {
                (format!("the address of `{name}`"), "a value; put `&` before it".into())
            }
            _ => (format!("`{name}`"), format!("`{}`", self.spell(given))),
        };
        self.error(
            Code::InvalidFormat,
            self.span(value),
            format!("`{}` needs {wanted}, but this is {given}", demand.conversion),
        )
    }
}
