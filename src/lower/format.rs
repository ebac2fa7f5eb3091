//! The built-in `printf` and `scanf`, whose numbers are wider than the C library's.
//!
//! They become calls of the library's own. A 128-bit integer is first turned into text, or is
//! read, by a function of the run-time support.

use super::builder::Builder;
use super::symbols::Extra;
use crate::ir::{BinaryOp, Edge, Op, Predicate, Type, Value};
use crate::sema::{ExprId, ExprKind, FormatClass, FormatConversion, FormatPiece, parse_format};
use crate::source::Span;

/// Room for the sign, the digits of any 128-bit integer and the terminator.
const DIGITS_ROOM: u64 = 48;
/// The most digits to which an integer is padded with zeros.
const MOST_PADDING: i128 = 4096;

/// The flags, width and precision of a conversion.
struct Options<'a> {
    flags: &'a [u8],
    width: &'a [u8],
    precision: Option<&'a [u8]>,
}

impl Options<'_> {
    fn split(text: &[u8]) -> Options<'_> {
        let (flags, rest) =
            text.split_at(text.iter().take_while(|byte| b"-+ #0".contains(byte)).count());
        let mut amounts = rest.splitn(2, |&byte| byte == b'.');
        Options { flags, width: amounts.next().unwrap_or_default(), precision: amounts.next() }
    }
}

/// A format for the C library, and its arguments.
#[derive(Default)]
struct Request {
    format: Vec<u8>,
    args: Vec<Value>,
}

impl Request {
    fn add_text(&mut self, text: &[u8]) {
        for &byte in text {
            self.format.extend(std::iter::repeat_n(byte, if byte == b'%' { 2 } else { 1 }));
        }
    }

    /// Adds `conversion` of `format`, for the widest type of its class that C has.
    fn add_conversion(&mut self, format: &[u8], conversion: &FormatConversion) {
        let length: &[u8] = match conversion.class {
            FormatClass::Integer => b"ll",
            FormatClass::Float => b"L",
            FormatClass::Char | FormatClass::String => b"",
        };
        self.format.extend(
            [b"%", &format[conversion.options.clone()], length, &[conversion.letter]].concat(),
        );
    }
}

fn is_decimal(conversion: &FormatConversion) -> bool {
    matches!(conversion.letter, b'd' | b'i')
}

impl<'a> Builder<'a> {
    /// The format that a call starts with, its pieces, and the values of the other arguments.
    fn format_call(&mut self, arguments: &[ExprId]) -> (&'a [u8], Vec<FormatPiece>, Vec<Value>) {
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
        (format, parse_format(format).expect("the format was checked"), values)
    }

    fn send(&mut self, function: &'static str, request: Request, span: Span) -> Value {
        let Request { mut format, mut args } = request;
        format.push(0);
        args.insert(0, self.extra(Extra::String(format.into(), 1)));
        self.call_library(function, &args, Some(1), Type::I32, span)
    }

    pub(super) fn printf(&mut self, arguments: &[ExprId], span: Span) -> Value {
        let (format, pieces, values) = self.format_call(arguments);
        let mut values = &values[..];
        let mut request = Request::default();
        for piece in pieces {
            let conversion = match piece {
                FormatPiece::Text(range) => {
                    request.add_text(&format[range]);
                    continue;
                }
                FormatPiece::Conversion(conversion) => conversion,
            };
            let (stars, value) = (&values[..conversion.stars], values[conversion.stars]);
            values = &values[conversion.stars + 1..];
            if is_decimal(&conversion) {
                let options = Options::split(&format[conversion.options]);
                self.print_decimal(&mut request, &options, stars, value, span);
                continue;
            }
            request.add_conversion(format, &conversion);
            request.args.extend(stars);
            request.args.push(match conversion.class {
                FormatClass::Integer => self.resize(value, Type::I64, true, span),
                FormatClass::Char => self.resize(value, Type::I32, true, span),
                FormatClass::Float | FormatClass::String => value,
            });
        }
        self.send("printf", request, span);
        self.nothing()
    }

    /// Turns `value` into text, and has the library pad that to the width.
    fn print_decimal(
        &mut self,
        request: &mut Request,
        options: &Options<'_>,
        stars: &[Value],
        value: Value,
        span: Span,
    ) {
        let has = |flag| options.flags.contains(&flag);
        let sign = [b'+', b' '].into_iter().find(|&flag| has(flag)).unwrap_or(0);
        let width_star = stars.first().filter(|_| options.width.starts_with(b"*")).copied();
        let (digits, most) = match options.precision {
            Some(precision) => {
                let star = stars.last().filter(|_| precision.starts_with(b"*")).copied();
                self.amount(precision, star, span)
            }
            None if has(b'0') && !has(b'-') && !options.width.is_empty() => {
                let (width, most) = self.amount(options.width, width_star, span);
                let has_sign = match sign {
                    0 => self.test(Predicate::Slt, value, 0, span),
                    _ => self.func.int(Type::I1, 1),
                };
                let sign_width = self.resize(has_sign, Type::I32, false, span);
                (self.wrapping(BinaryOp::Sub, width, sign_width, span), most)
            }
            None => (self.func.int(Type::I32, -1), 0),
        };
        let buffer = self.scratch(DIGITS_ROOM + most, 1);
        let args = [buffer, value, digits, self.func.int(Type::I32, sign.into())];
        let text = self.call_library("__minicopt_format_i128", &args, None, Type::Ptr, span);
        request
            .format
            .extend([if has(b'-') { &b"%-"[..] } else { b"%" }, options.width, b"s"].concat());
        request.args.extend(width_star.into_iter().chain([text]));
    }

    /// A count of digits that is written out or given by a `*`, and the most that it can be.
    fn amount(&mut self, text: &[u8], star: Option<Value>, span: Span) -> (Value, u64) {
        let Some(given) = star else {
            let digit =
                |sum: i128, &byte: &u8| (sum * 10 + i128::from(byte - b'0')).min(MOST_PADDING);
            let written = text.iter().fold(0, digit);
            return (self.func.int(Type::I32, written), written as u64);
        };
        let cond = self.test(Predicate::Slt, given, MOST_PADDING, span);
        let otherwise = self.func.int(Type::I32, MOST_PADDING);
        (
            self.emit(Op::Select { cond, then: given, otherwise }, Type::I32, span),
            MOST_PADDING as u64,
        )
    }

    /// Reads one target at a time. All are zeroed first, which a failure leaves them.
    pub(super) fn scanf(&mut self, arguments: &[ExprId], result: Type, span: Span) -> Value {
        let (format, pieces, targets) = self.format_call(arguments);
        let classes = pieces.iter().filter_map(|piece| match piece {
            FormatPiece::Conversion(conversion) if conversion.stars == 0 => Some(conversion.class),
            _ => None,
        });
        for ((class, &target), &argument) in classes.zip(&targets).zip(&arguments[1..]) {
            let ty = match class {
                FormatClass::Integer => Type::I128,
                FormatClass::Float => Type::F80,
                FormatClass::Char | FormatClass::String => Type::I8,
            };
            let zero = self.func.int(ty, 0);
            self.plain_store(target, zero, self.body[argument].span);
        }
        let done = self.func.create_block("scanned");
        let mut request = Request::default();
        let mut count = 0;
        for piece in pieces {
            match piece {
                FormatPiece::Text(range) => request.add_text(&format[range]),
                FormatPiece::Conversion(skipped) if skipped.stars > 0 => {
                    request.add_conversion(format, &skipped)
                }
                FormatPiece::Conversion(conversion) => {
                    let lead = std::mem::take(&mut request);
                    let read = self.scan_one(lead, format, &conversion, targets[count], span);
                    let so_far =
                        if count == 0 { read } else { self.func.int(Type::I32, count as i128) };
                    let was_read = self.test(Predicate::Eq, read, 1, span);
                    self.go_on_if(was_read, Edge::new(done, &[so_far]), span);
                    count += 1;
                }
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
        format: &[u8],
        conversion: &FormatConversion,
        target: Value,
        span: Span,
    ) -> Value {
        if is_decimal(conversion) && conversion.options.is_empty() {
            let is_blank = lead.format.trim_ascii().is_empty();
            return if is_blank {
                self.scan_wide(target, span)
            } else {
                self.scan_wide_after(lead, target, span)
            };
        }
        lead.add_conversion(format, conversion);
        lead.args.push(target);
        let read = self.send("scanf", lead, span);
        if conversion.class == FormatClass::Integer {
            // The library wrote the low half only.
            let low = self.plain_load(target, Type::I64, span);
            let whole = self.resize(low, Type::I128, is_decimal(conversion), span);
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
