//! The built-in `printf` and `scanf`, whose numbers are wider than the C library's.
//!
//! They become calls of the library's own. A 128-bit integer is first turned into text, or is
//! read, by a function of the run-time support.

use super::builder::Builder;
use super::symbols::Extra;
use crate::format::{Amount, Class, Conversion, Family, Flags, Format, Piece};
use crate::ir::{BinaryOp, Edge, Op, Predicate, Type, Value};
use crate::sema::{ExprId, ExprKind};
use crate::source::Span;

/// Room for the sign, the digits of any 128-bit integer and the terminator.
const DIGITS_ROOM: u64 = 48;
/// The most digits to which an integer is padded with zeros.
const MOST_PADDING: usize = 4096;

/// A format for the C library, and its arguments.
#[derive(Default)]
struct Request {
    format: Vec<u8>,
    args: Vec<Value>,
}

impl Request {
    /// Adds a piece that takes no argument.
    fn add_without_argument(&mut self, piece: Piece<'_>) {
        match piece {
            Piece::Text(text)
            | Piece::Conversion(Conversion { text, class: Class::Percent, .. }) => {
                self.format.extend(text);
            }
            Piece::Conversion(suppressed) => self.add_conversion(&suppressed),
        }
    }

    /// Adds `conversion`, for the widest type of its class that C has.
    fn add_conversion(&mut self, conversion: &Conversion<'_>) {
        let modifier: &[u8] = match conversion.class {
            Class::Integer => b"ll",
            Class::Float => b"L",
            _ => b"",
        };
        let options = conversion.text.iter().take_while(|byte| !byte.is_ascii_alphabetic());
        self.format.extend(options.chain(modifier).chain([&conversion.letter]));
    }
}

impl<'a> Builder<'a> {
    /// The format that a call starts with, and the values of the other arguments.
    fn format_call(&mut self, family: Family, arguments: &[ExprId]) -> (Format<'a>, Vec<Value>) {
        let mut literal = arguments[0];
        let bytes = loop {
            match self.body[literal].kind {
                ExprKind::String(id) => break &self.unit.program.strings[id].bytes,
                ExprKind::AddressOf(inner) | ExprKind::Convert(_, inner) => literal = inner,
                _ => unreachable!("a format is a string literal"),
            }
        };
        let format = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        let values = arguments[1..].iter().map(|&argument| self.value(argument)).collect();
        (Format::parse(family, format).expect("the format was checked"), values)
    }

    fn send(&mut self, function: &'static str, request: Request, span: Span) -> Value {
        let Request { mut format, mut args } = request;
        format.push(0);
        args.insert(0, self.extra(Extra::String(format.into(), 1)));
        self.call_library(function, &args, Some(1), Type::I32, span)
    }

    pub(super) fn printf(&mut self, arguments: &[ExprId], span: Span) -> Value {
        let (format, values) = self.format_call(Family::Print, arguments);
        let mut request = Request::default();
        for piece in format.pieces {
            let (conversion, value) = match piece {
                Piece::Conversion(conversion @ Conversion { argument: Some(index), .. }) => {
                    (conversion, values[index])
                }
                _ => {
                    request.add_without_argument(piece);
                    continue;
                }
            };
            if conversion.is_signed() {
                self.print_decimal(&mut request, &conversion, &values, value, span);
                continue;
            }
            request.add_conversion(&conversion);
            request.args.extend(conversion.passed_amounts().map(|index| values[index]));
            request.args.push(match conversion.class {
                Class::Integer => self.resize(value, Type::I64, true, span),
                Class::Char => self.resize(value, Type::I32, true, span),
                _ => value,
            });
        }
        self.send("printf", request, span);
        self.nothing()
    }

    /// Turns `value` into text, and has the library pad that to the width.
    fn print_decimal(
        &mut self,
        request: &mut Request,
        conversion: &Conversion<'_>,
        values: &[Value],
        value: Value,
        span: Span,
    ) {
        let has = |flag| conversion.flags.contains(flag);
        let signs = [(Flags::PLUS, b'+'), (Flags::SPACE, b' ')];
        let sign = signs.into_iter().find(|&(flag, _)| has(flag)).map_or(0, |(_, sign)| sign);
        let (digits, most) = match (conversion.precision, conversion.width) {
            (Some(precision), _) => self.amount(precision, values, span),
            (None, Some(width)) if has(Flags::ZEROS) && !has(Flags::LEFT) => {
                let (width, most) = self.amount(width, values, span);
                let has_sign = match sign {
                    0 => self.test(Predicate::Slt, value, 0, span),
                    _ => self.func.int(Type::I1, 1),
                };
                let sign_width = self.resize(has_sign, Type::I32, false, span);
                (self.wrapping(BinaryOp::Sub, width, sign_width, span), most)
            }
            (None, _) => (self.func.int(Type::I32, -1), 0),
        };
        let buffer = self.scratch(DIGITS_ROOM + most, 1);
        let args = [buffer, value, digits, self.func.int(Type::I32, sign.into())];
        let text = self.call_library("__minicopt_format_i128", &args, None, Type::Ptr, span);
        request.format.extend(if has(Flags::LEFT) { &b"%-"[..] } else { b"%" });
        match conversion.width {
            Some(Amount::Written(width)) => request.format.extend(width.to_string().bytes()),
            Some(Amount::Passed(index)) => {
                request.format.push(b'*');
                request.args.push(values[index]);
            }
            None => {}
        }
        request.format.push(b's');
        request.args.push(text);
    }

    /// A count of digits that is written out or is among `values`, and the most that it can be.
    fn amount(&mut self, amount: Amount, values: &[Value], span: Span) -> (Value, u64) {
        match amount {
            Amount::Written(written) => {
                let count = written.min(MOST_PADDING);
                (self.func.int(Type::I32, count as i128), count as u64)
            }
            Amount::Passed(index) => {
                let cond = self.test(Predicate::Slt, values[index], MOST_PADDING as i128, span);
                let otherwise = self.func.int(Type::I32, MOST_PADDING as i128);
                let capped = Op::Select { cond, then: values[index], otherwise };
                (self.emit(capped, Type::I32, span), MOST_PADDING as u64)
            }
        }
    }

    /// Reads one target at a time. All are zeroed first, which a failure leaves them.
    pub(super) fn scanf(&mut self, arguments: &[ExprId], result: Type, span: Span) -> Value {
        let (format, targets) = self.format_call(Family::Scan, arguments);
        for (index, conversion) in format.arguments() {
            let ty = match conversion.class {
                Class::Integer => Type::I128,
                Class::Float => Type::F80,
                _ => Type::I8,
            };
            let zero = self.func.int(ty, 0);
            self.plain_store(targets[index], zero, self.body[arguments[1 + index]].span);
        }
        let done = self.func.create_block("scanned");
        let mut request = Request::default();
        let mut count = 0;
        for piece in format.pieces {
            match piece {
                Piece::Conversion(conversion) if conversion.argument.is_some() => {
                    let lead = std::mem::take(&mut request);
                    let read = self.scan_one(lead, &conversion, targets[count], span);
                    let so_far =
                        if count == 0 { read } else { self.func.int(Type::I32, count as i128) };
                    let was_read = self.test(Predicate::Eq, read, 1, span);
                    self.go_on_if(was_read, Edge::new(done, &[so_far]), span);
                    count += 1;
                }
                _ => request.add_without_argument(piece),
            }
        }
        if !request.format.is_empty() {
            self.send("scanf", request, span);
        }
        let all = self.func.int(Type::I32, count as i128);
        self.jump(done, &[all], span);
        let count = self.joined(done, Type::I32, span);
        self.resize(count, result, true, span)
    }

    /// Matches the text in `lead` and then reads `target`. Gives 1, 0, or -1 at the input's end.
    fn scan_one(
        &mut self,
        mut lead: Request,
        conversion: &Conversion<'_>,
        target: Value,
        span: Span,
    ) -> Value {
        if conversion.is_signed() && conversion.width.is_none() {
            let is_blank = lead.format.trim_ascii().is_empty();
            return if is_blank {
                self.scan_wide(target, span)
            } else {
                self.scan_wide_after(lead, target, span)
            };
        }
        lead.add_conversion(conversion);
        lead.args.push(target);
        let read = self.send("scanf", lead, span);
        if conversion.class == Class::Integer {
            // The library wrote the low half only.
            let low = self.plain_load(target, Type::I64, span);
            let whole = self.resize(low, Type::I128, conversion.is_signed(), span);
            self.plain_store(target, whole, span);
        }
        read
    }

    fn scan_wide(&mut self, target: Value, span: Span) -> Value {
        self.call_library("__minicopt_scan_i128", &[target], None, Type::I32, span)
    }

    /// Reads `target` only if all of `lead` matches, which the library tells by reaching a `%n`.
    fn scan_wide_after(&mut self, mut lead: Request, target: Value, span: Span) -> Value {
        let (counter, zero) = (self.scratch(4, 4), self.func.int(Type::I32, 0));
        self.plain_store(counter, zero, span);
        lead.format.extend(b"%n");
        lead.args.push(counter);
        let failure = self.send("scanf", lead, span);
        let consumed = self.plain_load(counter, Type::I32, span);
        let has_matched = self.test(Predicate::Ne, consumed, 0, span);
        let join = self.func.create_block("join");
        self.go_on_if(has_matched, Edge::new(join, &[failure]), span);
        let read = self.scan_wide(target, span);
        self.jump(join, &[read], span);
        self.joined(join, Type::I32, span)
    }
}
