//! Literals, and the types that they get.

use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::sema::constant::wrap;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::{self, Encoding, FloatSuffix};

impl<'a> Checker<'a> {
    /// An integer literal. Outside C, a minus sign before it is part of it, so that the least
    /// integer can be written.
    pub(super) fn int_literal(
        &mut self,
        literal: &ast::IntLiteral,
        is_negated: bool,
        span: Span,
    ) -> ExprId {
        if self.has_c_typing() {
            return self.c_int_literal(literal, span);
        }
        let width = u32::from(self.rules.int_bits);
        let greatest = (1 << (width - 1)) - 1;
        if literal.value > greatest + u128::from(is_negated) {
            let name = self.rules.int_name;
            let error = Diagnostic::error(
                Code::InvalidLiteral,
                span,
                format!("this number does not fit in `{name}`"),
            );
            return self.report(
                error.with_note(format!("`{name}` goes from -{} to {greatest}", greatest + 1)),
            );
        }
        let value = if is_negated { literal.value.wrapping_neg() } else { literal.value };
        self.constant(self.int, wrap(value, width), Origin::Literal, span)
    }

    /// The first type of C17 6.4.4.1 that holds the value.
    fn c_int_literal(&mut self, literal: &ast::IntLiteral, span: Span) -> ExprId {
        const RANKS: [(Type, Type, u32); 3] = [
            (Type::INT, Type::UINT, 32),
            (Type::LONG, Type::ULONG, 64),
            (Type::LONG_LONG, Type::ULONG_LONG, 64),
        ];
        let ast::IntLiteral { value, is_decimal, is_unsigned, longs } = *literal;
        // GCC gives a decimal number that no `long long` holds the next signed type.
        let has_wider = self.has(Feature::FullC) && !self.ast.is_c89;
        let ty = RANKS.iter().skip(longs.into()).find_map(|&(signed, unsigned, width)| {
            let may_be_unsigned = is_unsigned || !is_decimal || (width == 64 && !has_wider);
            match value >> (width - 1) {
                0 if !is_unsigned => Some(signed),
                0 | 1 if may_be_unsigned => Some(unsigned),
                _ => None,
            }
        });
        match ty.or((value >> 64 == 0).then_some(Type::INT128)) {
            Some(ty) => self.constant(ty, value, Origin::Literal, span),
            None => self.error(
                Code::InvalidLiteral,
                span,
                "this number is too large for any integer type",
            ),
        }
    }

    pub(super) fn float_literal(&mut self, literal: &ast::FloatLiteral, span: Span) -> ExprId {
        let ty = match literal.suffix {
            _ if !self.has_c_typing() => self.float,
            FloatSuffix::None => Type::DOUBLE,
            FloatSuffix::Float => Type::FLOAT,
            FloatSuffix::Long => Type::LONG_DOUBLE,
        };
        match self.types.float_format(ty).and_then(|format| format.parse(literal.digits)) {
            Some(bits) => self.constant(ty, bits, Origin::Literal, span),
            None => {
                self.error(Code::InvalidLiteral, span, "this floating-point number is malformed")
            }
        }
    }

    pub(super) fn char_literal(&mut self, value: i64, encoding: Encoding, span: Span) -> ExprId {
        let ty = match encoding {
            Encoding::Plain if self.has_c_typing() => Type::INT,
            Encoding::Utf8 => Type::UCHAR,
            _ => unit_type(encoding),
        };
        let width = self.types.scalar(ty).map_or(8, Scalar::bits);
        self.constant(ty, wrap(value as u128, width), Origin::Literal, span)
    }

    pub(in crate::sema) fn string_literal(
        &mut self,
        literal: &ast::StringLiteral<'a>,
        span: Span,
    ) -> ExprId {
        let unit = literal.encoding.unit_size();
        let id = *self.string_ids.entry((literal.bytes, unit)).or_insert_with(|| {
            let bytes = [literal.bytes, &[0; 4][..unit]].concat().into();
            self.strings.alloc(StringData { bytes, align: unit as u32 })
        });
        let length = Length::Fixed((literal.bytes.len() / unit) as u64 + 1);
        let ty = self.types.array_of(unit_type(literal.encoding), length);
        self.node(ExprKind::String(id), ty, span)
    }

    pub(super) fn random(
        &mut self,
        low: ast::ExprId<'a>,
        high: ast::ExprId<'a>,
        span: Span,
    ) -> ExprId {
        let bounds = [self.value(low), self.value(high)];
        match bounds.map(|bound| self.integer_value(bound)) {
            [Some(low), Some(high)] if low > high => {
                let error = Diagnostic::error(
                    Code::InvalidLiteral,
                    span,
                    format!("there is no integer from {low} to {high}"),
                );
                self.report(error.with_help("put the lower bound first"))
            }
            [Some(_), Some(_)] => self.builtin_node(Builtin::Random, &bounds, self.int, span),
            _ => self.invalid(span),
        }
    }

    pub(super) fn compound_literal(
        &mut self,
        literal: &ast::CompoundLiteral<'a>,
        span: Span,
    ) -> ExprId {
        let (ty, lengths) = self.with_lengths(|this| this.type_name(literal.ty));
        let is_static = self.frame.function.is_none() && !self.frame.is_unevaluated;
        let (ty, init) = self.initializer(ty, ast::Initializer::List(literal.init), is_static);
        let ty = self.object_type(ty, span);
        if self.types.size(ty).is_none() {
            return self.error(
                Code::InvalidInitializer,
                span,
                "a compound literal cannot have a variable size",
            );
        }
        if ty.is_error() {
            return self.invalid(span);
        }
        if !is_static {
            self.reject_flexible_parts(ty, init);
            let place = self.temporary(ty, init, span);
            if lengths.is_empty() {
                return place;
            }
            let address = self.address(place, ty, span);
            let address = self.after(&lengths, address, span);
            return self.place_at(address, ty);
        }
        let global = self.new_static("literal", ty, span, GlobalFlags::ANONYMOUS);
        self.globals[global].data = Some(self.static_data(ty, init, span));
        self.global_place(global, span)
    }
}

fn unit_type(encoding: Encoding) -> Type {
    match encoding {
        Encoding::Plain | Encoding::Utf8 => Type::CHAR,
        Encoding::Utf16 => Type::USHORT,
        Encoding::Utf32 => Type::UINT,
        Encoding::Wide => Type::INT,
    }
}
