//! The built-in `printf` and `scanf`, whose formats must fit their arguments.

use super::{Call, Expansion};
use crate::diagnostics::Code;
use crate::format::{self, Amount, Class, Family, Flags, Format, Malformed, Modifier};
use crate::sema::checker::count_of;
use crate::sema::*;
use crate::syntax::ast;

/// What one argument must be.
struct Demand {
    /// `None` for the width or precision that a `*` asks for.
    class: Option<Class>,
    conversion: String,
}

/// Whether the built-in functions have `conversion`. To them `l`, `ll` and `L` mean nothing.
fn is_offered(conversion: &format::Conversion<'_>) -> bool {
    use Modifier::{Long, LongDouble, LongLong};
    let is_too_large =
        |amount| matches!(amount, Some(Amount::Written(it)) if it > i32::MAX as usize);
    let is_basic = conversion.text.last().is_some_and(|last| b"diuxXofFeEgGcs".contains(last))
        && !conversion.text.contains(&b'$')
        && !conversion.flags.intersects(Flags::LOCALE | Flags::ALLOCATE)
        && !is_too_large(conversion.width)
        && !is_too_large(conversion.precision)
        && matches!(conversion.modifier, None | Some(Long | LongLong | LongDouble));
    is_basic || conversion.text == b"%%"
}

fn complaint(family: Family, Malformed { text, found }: Malformed<'_>) -> String {
    let text = text.escape_ascii();
    match (family, found) {
        (Family::Scan, Some(b'-' | b'+' | b' ' | b'#' | b'.')) => {
            format!("`scanf` takes no flags and no precision, as in `{text}`")
        }
        (Family::Print, Some(b'0'..=b'9')) => {
            format!("`printf` takes no digits after a `*`, as in `{text}`")
        }
        _ => format!("`{text}` is not a conversion"),
    }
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
        let family = if is_input { Family::Scan } else { Family::Print };
        let format = Format::parse(family, text)
            .map_err(|bad| self.error(Code::InvalidFormat, span, complaint(family, bad)))?;
        let mut demands = Vec::new();
        for conversion in format.conversions() {
            let text = conversion.text;
            if !is_offered(conversion) {
                let message = complaint(family, Malformed { text, found: None });
                return Err(self.error(Code::InvalidFormat, span, message));
            }
            let demand = |class| Demand { class, conversion: text.escape_ascii().to_string() };
            demands.extend(conversion.passed_amounts().map(|_| demand(None)));
            demands.extend(conversion.argument.map(|_| demand(Some(conversion.class))));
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
            Some(Class::Integer) => self.int,
            Some(Class::Float) => self.float,
            Some(_) => Type::CHAR,
        };
        let is_indirect = is_input || demand.class == Some(Class::String);
        let fits = match is_indirect {
            true => self.types.pointee(given) == Some(wanted),
            false => {
                given == wanted || (self.types.is_integer(given) && self.types.is_integer(wanted))
            }
        };
        if fits || given.is_error() {
            let is_amount = demand.class.is_none() && given == self.int;
            let most = i64::from(i32::MAX);
            let value = if is_amount { self.clamped(value, -most, most) } else { value };
            return if is_indirect { value } else { self.convert(value, wanted) };
        }
        let name = self.spell(if wanted == Type::INT { self.int } else { wanted });
        let (wanted, given) = match (demand.class, self.types.pointee(given)) {
            (Some(Class::String), _) => ("a string".into(), format!("`{}`", self.spell(given))),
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
