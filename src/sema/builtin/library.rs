//! What the checker knows of the C library.
//!
//! C needs that for `__builtin_memcpy` and its like, and for calls without a declaration. A dialect
//! with a built-in library offers the functions of the headers that a program names.

use super::{Call, Expansion};
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::Ident;

/// For each header and signature, the functions that have it.
///
/// A signature is the result and then the parameters: `v`oid, `i`nt, `u`nsigned, `l`ong, si`z`e_t,
/// `p` for `void *`, `s` for `char *`, capitals for pointers to `const`, `.` for `...`, and `r`
/// for a real type, which is `double` unless the name has the suffix `f` or `l`.
const FUNCTIONS: &[(&str, &str, &str)] = &[
    (
        "ctype.h",
        "ii",
        "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit tolower toupper",
    ),
    (
        "math.h",
        "rr",
        "acos acosh asin asinh atan atanh cbrt ceil cos cosh erf exp exp2 expm1 fabs floor lgamma log log10 log1p log2 nearbyint rint round sin sinh sqrt tan tanh tgamma trunc",
    ),
    ("math.h", "rrr", "atan2 copysign fdim fmax fmin fmod hypot nextafter pow remainder"),
    ("math.h", "rrrr", "fma"),
    ("math.h", "rri", "ldexp scalbn"),
    ("math.h", "rrp", "frexp modf"),
    ("math.h", "lr", "llrint llround lrint lround"),
    ("stdio.h", "i", "getchar"),
    ("stdio.h", "ii", "putchar"),
    ("stdio.h", "iS", "puts"),
    ("stdio.h", "iS.", "printf scanf"),
    ("stdio.h", "isS.", "sprintf"),
    ("stdio.h", "iszS.", "snprintf"),
    ("stdio.h", "ipS.", "fprintf"),
    ("stdio.h", "iSS.", "sscanf"),
    ("stdio.h", "iSp", "fputs vprintf"),
    ("stdio.h", "iip", "fputc putc"),
    ("stdio.h", "zPzzp", "fwrite"),
    ("stdio.h", "iszSp", "vsnprintf"),
    ("stdlib.h", "v", "abort"),
    ("stdlib.h", "vi", "exit _Exit"),
    ("stdlib.h", "i", "rand"),
    ("stdlib.h", "vu", "srand"),
    ("stdlib.h", "ii", "abs"),
    ("stdlib.h", "ll", "labs llabs"),
    ("stdlib.h", "iS", "atoi"),
    ("stdlib.h", "lS", "atol atoll"),
    ("stdlib.h", "dS", "atof"),
    ("stdlib.h", "pz", "malloc"),
    ("stdlib.h", "pzz", "calloc"),
    ("stdlib.h", "ppz", "realloc"),
    ("stdlib.h", "vp", "free"),
    ("string.h", "zS", "strlen"),
    ("string.h", "zSS", "strcspn strspn"),
    ("string.h", "iSS", "strcmp"),
    ("string.h", "iSSz", "strncmp"),
    ("string.h", "ssS", "stpcpy strcat strcpy"),
    ("string.h", "ssSz", "strncat strncpy"),
    ("string.h", "sS", "strdup"),
    ("string.h", "sSz", "strndup"),
    ("string.h", "zSz", "strnlen"),
    ("string.h", "sSi", "strchr strrchr"),
    ("string.h", "sSS", "strpbrk strstr"),
    ("string.h", "ppPz", "memcpy memmove mempcpy"),
    ("string.h", "ppiz", "memset"),
    ("string.h", "pPiz", "memchr"),
    ("string.h", "iPPz", "memcmp"),
    ("strings.h", "vpz", "bzero"),
    ("strings.h", "vPpz", "bcopy"),
    ("strings.h", "iPPz", "bcmp"),
    ("strings.h", "iSS", "strcasecmp"),
    ("strings.h", "iSSz", "strncasecmp"),
    ("time.h", "l", "clock"),
    ("time.h", "lp", "time"),
    ("unistd.h", "ii", "close isatty"),
    ("unistd.h", "lili", "lseek"),
    ("unistd.h", "lipz", "read"),
    ("unistd.h", "liPz", "write"),
];

#[derive(Clone, Copy)]
struct LibraryFunction {
    header: &'static str,
    signature: &'static str,
    /// The real type that the name's suffix selects.
    real: Type,
}

fn find(name: &str) -> Option<LibraryFunction> {
    let forms = [
        (Some(name), Type::DOUBLE),
        (name.strip_suffix('f'), Type::FLOAT),
        (name.strip_suffix('l'), Type::LONG_DOUBLE),
    ];
    forms.into_iter().find_map(|(stem, real)| {
        let mut rows = FUNCTIONS
            .iter()
            .filter(|(_, signature, _)| real == Type::DOUBLE || signature.contains('r'));
        let &(header, signature, _) =
            rows.find(|(_, _, names)| names.split(' ').any(|known| Some(known) == stem))?;
        Some(LibraryFunction { header, signature, real })
    })
}

impl<'a> Checker<'a> {
    fn library_type(&mut self, function: LibraryFunction) -> Type {
        // Without `const` in the dialect, strings are plain arrays of `char`.
        let fixed = if self.has_c_typing() { Qualifiers::CONST } else { Qualifiers::empty() };
        let mut types =
            function.signature.trim_end_matches('.').bytes().map(|letter| match letter {
                b'v' => Type::VOID,
                b'i' => Type::INT,
                b'u' => Type::UINT,
                b'l' => Type::LONG,
                b'z' => Type::ULONG,
                b'd' => Type::DOUBLE,
                b'r' => function.real,
                b'p' => self.types.pointer_to(Type::VOID),
                b'P' => self.types.pointer_to(Type::VOID.with(fixed)),
                b's' => self.types.pointer_to(Type::CHAR),
                _ => self.types.pointer_to(Type::CHAR.with(fixed)),
            });
        let (result, parameters) = (types.next().unwrap_or(Type::VOID), types.collect());
        self.types.function(Signature {
            result,
            parameters,
            is_variadic: function.signature.ends_with('.'),
            has_prototype: true,
        })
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
        find(name).filter(|function| {
            self.rules.has_library && !function.signature.contains(['p', 'P', '.'])
        })
    }

    /// The function of an included header that `name` stands for, at the dialect's precision.
    pub(in crate::sema) fn library_function(&mut self, name: Ident) -> Option<GlobalId> {
        let name = self.text(name);
        let function =
            self.offered(name).filter(|function| self.headers.contains(&function.header))?;
        let link_name = match function.real {
            _ if !function.signature.contains('r') => name.into(),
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
            Some(function) => Some(format!("add `#include <{}>`", function.header)),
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
            "assert" if has("assert.h") => self.claim(Builtin::Assert, call),
            "abs" | "labs" | "llabs" if has("stdlib.h") || has("math.h") => self.absolute(call),
            "atoi" | "atol" | "atoll" if has("stdlib.h") => self.wide_atoi(call),
            "lround" | "llround" if has("math.h") => self.rounded("roundl", call),
            "lrint" | "llrint" if has("math.h") => self.rounded("rintl", call),
            "time" if has("time.h") => self.values::<1>(call).map(|_| {
                let pointer = self.types.pointer_to(Type::VOID);
                let nowhere = self.implicit(pointer, 0);
                self.call_library("time", &[nowhere], call.span).unwrap_or(nowhere)
            }),
            _ => return None,
        })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suffix_selects_the_precision_of_real_functions_only() {
        let real = |name| find(name).map(|function| function.real);
        assert_eq!(real("ceil"), Some(Type::DOUBLE));
        assert_eq!(real("ceill"), Some(Type::LONG_DOUBLE));
        assert_eq!(real("erff"), Some(Type::FLOAT));
        assert_eq!(real("putsl"), None);
    }
}
