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

/// Room for the sign or prefix, the digits of any 128-bit integer and the terminator.
const DIGITS_ROOM: u64 = 48;
/// An integer that may be padded with more zeros than this is written to the heap.
const MOST_PADDING_ON_STACK: usize = 4096;

/// A format for the C library, and its arguments.
#[derive(Default)]
struct Request {
    format: Vec<u8>,
    args: Vec<Value>,
    /// The heap blocks to free after the call.
    blocks: Vec<Value>,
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

    /// Adds `conversion`, for C's widest float.
    fn add_conversion(&mut self, conversion: &Conversion<'_>) {
        let modifier: &[u8] = if conversion.class == Class::Float { b"L" } else { b"" };
        let options = conversion.text.iter().take_while(|byte| !byte.is_ascii_alphabetic());
        self.format.extend(options.chain(modifier).chain([&conversion.letter]));
    }
}

/// The byte that stands before a number that is not negative, or 0.
fn positive_sign(conversion: &Conversion<'_>) -> u8 {
    let signs = [(Flags::PLUS, b'+'), (Flags::SPACE, b' ')];
    signs.into_iter().find(|&(flag, _)| conversion.flags.contains(flag)).map_or(0, |(_, sign)| sign)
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
        let Request { mut format, mut args, blocks } = request;
        format.push(0);
        args.insert(0, self.extra(Extra::String(format.into(), 1)));
        let result = self.call_library(function, &args, Some(1), Type::I32, span);
        for block in blocks {
            self.call_library("free", &[block], None, Type::Void, span);
        }
        result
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
            if conversion.class == Class::Integer {
                self.print_integer(&mut request, &conversion, &values, value, span);
                continue;
            }
            request.add_conversion(&conversion);
            request.args.extend(conversion.passed_amounts().map(|index| values[index]));
            request.args.push(match conversion.class {
                Class::Char => self.resize(value, Type::I32, true, span),
                _ => value,
            });
        }
        self.send("printf", request, span);
        self.nothing()
    }

    /// Turns `value` into text, and has the library pad that to the width.
    fn print_integer(
        &mut self,
        request: &mut Request,
        conversion: &Conversion<'_>,
        values: &[Value],
        value: Value,
        span: Span,
    ) {
        let has = |flag| conversion.flags.contains(flag);
        let digits = self.least_digits(conversion, values, value, span);
        let buffer = self.digits_buffer(request, conversion, digits, span);
        let mut args = vec![buffer, value, digits];
        let (function, style): (_, &[u8]) = match conversion.is_signed() {
            true => ("__minicopt_format_i128", &[positive_sign(conversion)]),
            false => ("__minicopt_format_u128", &[conversion.letter, has(Flags::ALTERNATE).into()]),
        };
        args.extend(style.iter().map(|&byte| self.func.int(Type::I32, byte.into())));
        let text = self.call_library(function, &args, None, Type::Ptr, span);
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

    /// How many digits the precision, or else the flag `0`, asks for. Negative if neither does.
    fn least_digits(
        &mut self,
        conversion: &Conversion<'_>,
        values: &[Value],
        value: Value,
        span: Span,
    ) -> Value {
        let mut amount = |amount| match amount {
            Amount::Written(written) => self.func.int(Type::I32, written as i128),
            Amount::Passed(index) => values[index],
        };
        let pads = conversion.flags & (Flags::ZEROS | Flags::LEFT) == Flags::ZEROS;
        let (precision, width) =
            (conversion.precision.map(&mut amount), conversion.width.filter(|_| pads).map(amount));
        let none = self.func.int(Type::I32, -1);
        let Some(width) = width else { return precision.unwrap_or(none) };
        let prefix = self.prefix_length(conversion, value, span);
        let room = self.wrapping(BinaryOp::Sub, width, prefix, span);
        let digits = self.unless_below(1, room, none, span);
        // A negative precision counts as none.
        precision.map_or(digits, |precision| self.unless_below(0, precision, digits, span))
    }

    /// `count` if it is at least `bound`, and else `then`.
    fn unless_below(&mut self, bound: i128, count: Value, then: Value, span: Span) -> Value {
        let cond = self.test(Predicate::Slt, count, bound, span);
        self.emit(Op::Select { cond, then, otherwise: count }, Type::I32, span)
    }

    /// How many bytes of sign or `0x` stand before the digits of `value`.
    fn prefix_length(&mut self, conversion: &Conversion<'_>, value: Value, span: Span) -> Value {
        let (predicate, length) = match conversion.letter {
            b'd' | b'i' if positive_sign(conversion) != 0 => return self.func.int(Type::I32, 1),
            b'd' | b'i' => (Predicate::Slt, 1),
            b'x' | b'X' if conversion.flags.contains(Flags::ALTERNATE) => (Predicate::Ne, 2),
            _ => return self.func.int(Type::I32, 0),
        };
        let cond = self.test(predicate, value, 0, span);
        let [then, otherwise] = [length, 0].map(|length| self.func.int(Type::I32, length));
        self.emit(Op::Select { cond, then, otherwise }, Type::I32, span)
    }

    /// Room for the text of the integer `conversion`, which has at least `digits` digits.
    fn digits_buffer(
        &mut self,
        request: &mut Request,
        conversion: &Conversion<'_>,
        digits: Value,
        span: Span,
    ) -> Value {
        let padded_width = conversion.width.filter(|_| conversion.flags.contains(Flags::ZEROS));
        let most =
            [conversion.precision, padded_width].into_iter().flatten().map(|amount| match amount {
                Amount::Written(written) => written,
                Amount::Passed(_) => usize::MAX,
            });
        if let most @ ..=MOST_PADDING_ON_STACK = most.max().unwrap_or(0) {
            return self.scratch(DIGITS_ROOM + most as u64, 1);
        }
        let (zero, room) =
            (self.func.int(Type::I32, 0), self.func.int(Type::I64, DIGITS_ROOM.into()));
        let padding = self.unless_below(0, digits, zero, span);
        let padding = self.resize(padding, Type::I64, false, span);
        let size = self.wrapping(BinaryOp::Add, padding, room, span);
        let block = self.call_library("malloc", &[size], None, Type::Ptr, Span::NONE);
        request.blocks.push(block);
        block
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
        if conversion.class != Class::Integer {
            lead.add_conversion(conversion);
            lead.args.push(target);
            return self.send("scanf", lead, span);
        }
        if lead.format.trim_ascii().is_empty() {
            return self.scan_integer(conversion, target, span);
        }
        let (has_matched, failure) = self.scan_text(lead, span);
        let join = self.func.create_block("join");
        self.go_on_if(has_matched, Edge::new(join, &[failure]), span);
        let read = self.scan_integer(conversion, target, span);
        self.jump(join, &[read], span);
        self.joined(join, Type::I32, span)
    }

    fn scan_integer(&mut self, conversion: &Conversion<'_>, target: Value, span: Span) -> Value {
        let (letter, width) = (conversion.letter, conversion.written_width());
        if (letter, width) == (b'd', None) {
            return self.call_library("__minicopt_scan_i128", &[target], None, Type::I32, span);
        }
        let letter = self.func.int(Type::I32, letter.into());
        let width = self.func.int(Type::I64, width.map_or(-1, |width| width as i128));
        self.call_library("__minicopt_scan_field", &[target, letter, width], None, Type::I32, span)
    }

    /// Whether all of `text` matches, which the library tells by reaching a `%n`, and its result.
    fn scan_text(&mut self, mut text: Request, span: Span) -> (Value, Value) {
        let (counter, zero) = (self.scratch(4, 4), self.func.int(Type::I32, 0));
        self.plain_store(counter, zero, span);
        text.format.extend(b"%n");
        text.args.push(counter);
        let result = self.send("scanf", text, span);
        let consumed = self.plain_load(counter, Type::I32, span);
        (self.test(Predicate::Ne, consumed, 0, span), result)
    }
}
