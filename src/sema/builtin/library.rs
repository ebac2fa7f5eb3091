//! What the checker knows of the C library.
//!
//! C needs that for `__builtin_memcpy` and its like, and for calls without a declaration. A dialect
//! with a built-in library offers the functions of the headers that a program names.

use super::{Call, Expansion};
use crate::library::{self, CType, Entry};
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::Ident;

/// A function of the table that needs no declaration.
#[derive(Clone, Copy)]
struct LibraryFunction {
    entry: &'static Entry,
    /// The real type that the name's suffix selects.
    real: Type,
}

fn find(name: &str) -> Option<LibraryFunction> {
    let (entry, suffix) = library::find(name).filter(|(entry, _)| entry.is_builtin)?;
    let real = match suffix {
        None => Type::DOUBLE,
        Some('f') => Type::FLOAT,
        Some(_) => Type::LONG_DOUBLE,
    };
    Some(LibraryFunction { entry, real })
}

impl<'a> Checker<'a> {
    fn library_type(&mut self, LibraryFunction { entry, real }: LibraryFunction) -> Type {
        // Without `const` in the dialect, strings are plain arrays of `char`.
        let has_const = self.has_c_typing();
        let mut pointer_to = |target: Type, is_const| {
            let is_const = is_const && has_const;
            self.types.pointer_to(if is_const { target.with(Qualifiers::CONST) } else { target })
        };
        let mut ty = |&ty: &CType| match ty {
            CType::Void => Type::VOID,
            CType::Int => Type::INT,
            CType::Unsigned => Type::UINT,
            CType::Long => Type::LONG,
            CType::Size => Type::ULONG,
            CType::Double => Type::DOUBLE,
            CType::Real => real,
            CType::Chars { is_const } => pointer_to(Type::CHAR, is_const),
            CType::Pointer { is_const } => pointer_to(Type::VOID, is_const),
        };
        let (result, parameters) = (ty(&entry.result), entry.params.iter().map(ty).collect());
        let is_variadic = entry.is_variadic;
        self.types.function(Signature { result, parameters, is_variadic, has_prototype: true })
    }

    /// `__builtin_` before the name of a library function calls that function.
    pub(super) fn library_alias(&mut self, name: &'a str, call: Call<'a>) -> Option<Expansion> {
        find(name)?;
        Some(self.all_values(call).map(|values| {
            let call = match (name, &values[..]) {
                ("strlen", &[text]) => self.literal_length(text, call.span),
                _ => None,
            }
            .or_else(|| self.call_library(name, &values, call.span));
            call.unwrap_or_else(|| self.invalid(Span::NONE))
        }))
    }

    /// A call of the function `name` of the table, which needs no declaration.
    pub(in crate::sema) fn call_library(
        &mut self,
        name: &'a str,
        values: &[ExprId],
        span: Span,
    ) -> Option<ExprId> {
        let ty = self.library_type(find(name)?);
        let function = match self.linked.get(name).map(|&own| self.globals[own].linkage) {
            Some(Linkage::Internal) => self.library_global(name, name.into(), ty),
            _ => self.implicit_global(name, ty, Span::NONE),
        };
        Some(self.call_global(function, values, span))
    }

    fn call_global(&mut self, function: GlobalId, values: &[ExprId], span: Span) -> ExprId {
        let place = self.global_place(function, span);
        let callee = self.value_of(place);
        self.call_with(callee, values, span)
    }

    /// The length of `text` as a constant, if it is a string literal.
    fn literal_length(&mut self, text: ExprId, span: Span) -> Option<ExprId> {
        let ExprKind::AddressOf(place) = self.kind(text) else { return None };
        let ExprKind::String(id) = self.kind(place) else { return None };
        let length = memchr::memchr(0, &self.strings[id].bytes)?;
        Some(self.constant(Type::ULONG, length as u128, Origin::Query, span))
    }

    /// Declares the function that an undeclared name stands for in C89.
    pub(in crate::sema) fn implicit_function(&mut self, name: Ident) -> GlobalId {
        let ty = match find(self.text(name)) {
            Some(function) => self.library_type(function),
            None => self.types.function(Signature {
                result: Type::INT,
                parameters: Box::default(),
                is_variadic: false,
                has_prototype: false,
            }),
        };
        self.implicit_global(self.text(name), ty, name.span)
    }

    /// The library function of this name, if the dialect's types can express it.
    fn offered(&self, name: &str) -> Option<LibraryFunction> {
        let is_foreign = |ty: &CType| matches!(ty, CType::Pointer { .. });
        find(name).filter(|LibraryFunction { entry, .. }| {
            let mut types = entry.params.iter().chain([&entry.result]);
            self.rules.has_library && !entry.is_variadic && !types.any(is_foreign)
        })
    }

    /// The function of an included header that `name` stands for, at the dialect's precision.
    pub(in crate::sema) fn library_function(&mut self, name: Ident) -> Option<GlobalId> {
        let name = self.text(name);
        let function =
            self.offered(name).filter(|function| self.headers.contains(&function.entry.header))?;
        let link_name = match function.real {
            _ if !function.entry.is_generic() => name.into(),
            Type::DOUBLE => format!("{name}l"),
            _ => format!("{}l", &name[..name.len() - 1]),
        };
        let ty = self.library_type(find(&link_name)?);
        Some(self.library_global(name, link_name, ty))
    }

    /// The library's function `link_name`, apart from whatever the program calls so.
    fn library_global(&mut self, name: &str, link_name: String, ty: Type) -> GlobalId {
        if let Some(&known) = self.library.get(&link_name) {
            return known;
        }
        let global = self.new_global(name, ty, Span::NONE, Linkage::External);
        self.globals[global].renamed = Some(link_name.as_str().into());
        self.library.insert(link_name, global);
        global
    }

    /// What to do about a call of an undeclared library function.
    pub(in crate::sema) fn how_to_declare(&self, name: &str) -> Option<String> {
        let function = if self.rules.tolerates_lax_c { find(name) } else { self.offered(name) };
        match function {
            Some(function) => Some(format!("add `#include <{}>`", function.entry.header)),
            None => find(name)
                .filter(|_| self.rules.has_linkage)
                .map(|_| "declare it with a prototype".into()),
        }
    }

    /// The functions of a built-in library that no C function can stand for.
    pub(super) fn library_builtin(&mut self, call: Call<'a>) -> Option<Expansion> {
        let has = |header| self.headers.contains(&header);
        Some(match call.name {
            "printf" => self.formatted_io(Builtin::Printf, call),
            "scanf" => self.formatted_io(Builtin::Scanf, call),
            "assert" if has("assert.h") => self.assertion(call),
            "abs" | "labs" | "llabs" if has("stdlib.h") || has("math.h") => self.absolute(call),
            "atoi" | "atol" | "atoll" if has("stdlib.h") => self.wide_atoi(call),
            "lround" | "llround" if has("math.h") => self.rounded("roundl", call),
            "lrint" | "llrint" if has("math.h") => self.rounded("rintl", call),
            "time" if has("time.h") => self.values::<1>(call).map(|_| {
                let pointer = self.types.pointer_to(Type::VOID);
                let nowhere = self.implicit(pointer, 0);
                self.call_library("time", &[nowhere], call.span).unwrap_or(nowhere)
            }),
            name if has("ctype.h") && find(name)?.entry.header == "ctype.h" => {
                self.of_character(call)
            }
            _ => return None,
        })
    }

    /// `value` as the narrower `parameter` of the C function `callee`. A number beyond its range
    /// becomes the nearest within, unless only the low bits count.
    pub(in crate::sema) fn library_argument(
        &mut self,
        value: ExprId,
        parameter: Type,
        callee: GlobalId,
    ) -> ExprId {
        const TAKE_LOW_BITS: [&str; 6] = ["putchar", "strchr", "strrchr", "exit", "_Exit", "srand"];
        let value = match parameter {
            _ if TAKE_LOW_BITS.contains(&&*self.globals[callee].name) => value,
            Type::INT => self.clamped(value, -i64::from(i32::MAX), i32::MAX.into()),
            Type::LONG | Type::ULONG => self.clamped(value, i64::MIN, i64::MAX),
            _ => value,
        };
        self.convert(value, parameter)
    }

    /// The number from `least` to `most` that is nearest to the integer `value`.
    pub(super) fn clamped(&mut self, value: ExprId, least: i64, most: i64) -> ExprId {
        let (ty, mut steps) = (self.ty(value), Vec::new());
        if let Some(known) = self.integer_value(value) {
            return self.implicit(ty, known.clamp(least.into(), most.into()) as i64);
        }
        let [low, high, mut result] = self.copies(value, &mut steps);
        for (tested, op, bound) in [(low, CompareOp::Less, least), (high, CompareOp::Greater, most)]
        {
            let [limit, nearest] = [bound; 2].map(|bound| self.implicit(ty, bound));
            let is_beyond = self.compare_node(op, tested, limit, Span::NONE);
            result = self.select(is_beyond, nearest, result, Span::NONE);
        }
        self.after(&steps, result, self.span(value))
    }

    /// A function of `<ctype.h>`. A number that is no character is in no class and has no other
    /// case, whereas C's tables end there. In the C locale, that holds from 128 on and below 0.
    fn of_character(&mut self, call: Call<'a>) -> Expansion {
        let [value] = self.values(call)?;
        if !self.types.is_integer(self.ty(value)) {
            return Err(self.wrong_type(value, &format!("`{}` needs an integer", call.name)));
        }
        let (value, mut steps) = (self.promote(value), Vec::new());
        let [masked, tested, passed, kept] = self.copies(value, &mut steps);
        let mask = self.implicit(self.int, 127);
        let low_bits = self.binary_node(BinaryOp::And, masked, mask, Span::NONE);
        let is_ascii = self.compare_node(CompareOp::Equal, low_bits, tested, Span::NONE);
        let character = self.convert(passed, Type::INT);
        let answer = self.call_library(call.name, &[character], call.span).unwrap_or(kept);
        let otherwise = if call.name.starts_with("to") { kept } else { self.implicit(self.int, 0) };
        let result = self.select(is_ascii, answer, otherwise, Span::NONE);
        Ok(self.after(&steps, result, call.span))
    }

    /// `atoi` with all the bits of the dialect's integer.
    fn wide_atoi(&mut self, call: Call<'a>) -> Expansion {
        let text = self.values::<1>(call)?;
        let parameters = [self.types.pointer_to(Type::CHAR)].into();
        let ty = self.types.function(Signature {
            result: self.int,
            parameters,
            is_variadic: false,
            has_prototype: true,
        });
        let function = self.library_global("atoi", "__minicopt_atoi".into(), ty);
        Ok(self.call_global(function, &text, call.span))
    }

    /// The result of the real `function` as an integer, which is wider than C's `long`.
    fn rounded(&mut self, function: &'a str, call: Call<'a>) -> Expansion {
        let number = self.values::<1>(call)?;
        let whole = self.call_library(function, &number, call.span).unwrap_or(number[0]);
        Ok(self.convert(whole, self.int))
    }

    fn absolute(&mut self, call: Call<'a>) -> Expansion {
        let [value] = self.values(call)?;
        if !self.is_number(self.ty(value)) {
            return Err(self.wrong_type(value, &format!("`{}` needs a number", call.name)));
        }
        let (value, mut steps) = (self.promote(value), Vec::new());
        let [tested, negative, positive] = self.copies(value, &mut steps);
        // `x <= 0 ? 0 - x : x`, which also takes the sign from a float's zero.
        let [bound, zero] = [0; 2].map(|zero| self.implicit(self.ty(value), zero));
        let is_negative = self.compare_node(CompareOp::LessEqual, tested, bound, Span::NONE);
        let negated = self.binary_node(BinaryOp::Subtract, zero, negative, call.span);
        let result = self.select(is_negative, negated, positive, Span::NONE);
        Ok(self.after(&steps, result, call.span))
    }
}
