//! Macros whose value the preprocessor computes.

use std::ops::Range;
use std::time::SystemTime;

use bstr::ByteSlice;

use super::Preprocessor;
use super::expand::quote;
use crate::source::Span;
use crate::syntax::literal::unquote;
use crate::syntax::token::{Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Builtin {
    Line,
    File,
    FileName,
    BaseFile,
    IncludeLevel,
    Counter,
    Date,
    Time,
    Pragma,
    HasInclude,
    HasIncludeNext,
    /// Whether the operand is among these words.
    Has(&'static str),
}

/// The attributes that take effect, and those that only advise a compiler.
const ATTRIBUTES: &str = "aligned cleanup noreturn packed unused visibility weak used \
    always_inline noinline cold hot const pure malloc format nonnull deprecated fallthrough \
    warn_unused_result returns_twice may_alias access alloc_size returns_nonnull \
    nothrow sentinel \
    common nocommon tls_model optimize stack_protect no_stack_protector uninitialized";

const C_ATTRIBUTES: &str = "deprecated fallthrough maybe_unused nodiscard noreturn";

/// The builtins that programs ask about before they use them.
const BUILTINS: &str = "__builtin_expect __builtin_unreachable __builtin_trap \
    __builtin_constant_p __builtin_offsetof __builtin_types_compatible_p __builtin_choose_expr \
    __builtin_alloca __builtin_bswap16 __builtin_bswap32 __builtin_bswap64 __builtin_clz \
    __builtin_clzl __builtin_clzll __builtin_ctz __builtin_ctzl __builtin_ctzll \
    __builtin_popcount __builtin_popcountl __builtin_popcountll __builtin_add_overflow \
    __builtin_sub_overflow __builtin_mul_overflow __builtin_va_start __builtin_va_arg \
    __builtin_va_copy __builtin_va_end __builtin_object_size __builtin_dynamic_object_size";

const FEATURES: &str =
    "c_alignas c_alignof c_atomic c_generic_selections c_static_assert c_thread_local";

impl Builtin {
    /// The builtin behind a predefined macro, if there is one.
    pub(super) fn named(name: &str) -> Option<Builtin> {
        Some(match name {
            "__LINE__" => Builtin::Line,
            "__FILE__" => Builtin::File,
            "__FILE_NAME__" => Builtin::FileName,
            "__BASE_FILE__" => Builtin::BaseFile,
            "__INCLUDE_LEVEL__" => Builtin::IncludeLevel,
            "__COUNTER__" => Builtin::Counter,
            "__DATE__" => Builtin::Date,
            "__TIME__" => Builtin::Time,
            "_Pragma" => Builtin::Pragma,
            "__has_include" => Builtin::HasInclude,
            "__has_include_next" => Builtin::HasIncludeNext,
            "__has_attribute" => Builtin::Has(ATTRIBUTES),
            "__has_c_attribute" => Builtin::Has(C_ATTRIBUTES),
            "__has_builtin" => Builtin::Has(BUILTINS),
            "__has_feature" | "__has_extension" => Builtin::Has(FEATURES),
            _ => return None,
        })
    }
}

impl Preprocessor<'_, '_> {
    /// The token that `builtin` gives at `span`, with `operand` on the argument stack.
    pub(super) fn evaluate_builtin(
        &mut self,
        builtin: Builtin,
        operand: Range<usize>,
        span: Span,
    ) -> Option<Token> {
        let operand = self.arguments[operand].to_vec();
        let sources = &*self.session.sources;
        let line = || sources.presumed_line(span).unwrap_or_default();
        let number = |value: usize| (Kind::Number, value.to_string().into_bytes());
        let string = |text: &[u8]| (Kind::String, quote(text));
        let (kind, text) = match builtin {
            Builtin::Line => number(line().number as usize),
            Builtin::File => string(&self.options.paths.apply_to_bytes(line().path)),
            Builtin::FileName => string(line().path.rsplit_str("/").next().unwrap_or_default()),
            Builtin::BaseFile => {
                let main = self.includers.first().map_or(&self.file, |(_, file)| file);
                let path = sources.file(main.id).path().as_os_str().as_encoded_bytes();
                string(&self.options.paths.apply_to_bytes(path))
            }
            Builtin::IncludeLevel => number(self.includers.len()),
            Builtin::Counter => {
                self.counter += 1;
                number(self.counter as usize - 1)
            }
            Builtin::Date => string(date(build_time()).as_bytes()),
            Builtin::Time => {
                let now = build_time();
                string(
                    format!("{:02}:{:02}:{:02}", now / 3600 % 24, now / 60 % 60, now % 60)
                        .as_bytes(),
                )
            }
            Builtin::Pragma => return self.pragma_operator(&operand, span),
            Builtin::HasInclude | Builtin::HasIncludeNext => {
                number(self.has_include(&operand, builtin == Builtin::HasIncludeNext, span).into())
            }
            Builtin::Has(words) => {
                let words = match operand.first().map(|&token| self.spelling(token)) {
                    Some("gnu" | "__gnu__") if words == C_ATTRIBUTES => ATTRIBUTES,
                    _ => words,
                };
                let word = operand.last().map_or("", |&token| self.spelling(token));
                let bare = word.strip_prefix("__").and_then(|word| word.strip_suffix("__"));
                number(words.split(' ').any(|known| known == bare.unwrap_or(word)).into())
            }
        };
        Some(self.make_token(kind, &text, span))
    }

    fn pragma_operator(&mut self, operand: &[Token], span: Span) -> Option<Token> {
        let &[string @ Token { kind: Kind::String, .. }] = operand else {
            self.error(span, "`_Pragma` takes one string");
            return None;
        };
        let (_, body) = unquote(self.bytes(string));
        let pieces: Vec<_> = body.split_str("\\\\").map(|p| p.replace("\\\"", "\"")).collect();
        self.pragma(&pieces.join(&b'\\'), span)
    }
}

/// Seconds since 1970, which `SOURCE_DATE_EPOCH` fixes for a reproducible build.
fn build_time() -> u64 {
    let fixed = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|text| text.parse::<u32>().ok());
    let now = || SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs());
    fixed.map_or_else(now, u64::from)
}

/// The day of `seconds` in UTC, as `__DATE__` spells it.
fn date(seconds: u64) -> String {
    const MONTHS: [&str; 12] =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let (mut day, mut month, mut year) = (seconds / 86_400, 0, 1970);
    loop {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let length = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        if day < length {
            return format!("{} {:2} {year}", MONTHS[month], day + 1);
        }
        day -= length;
        month = (month + 1) % 12;
        year += u32::from(month == 0);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_count_leap_days() {
        assert_eq!(super::date(0), "Jan  1 1970");
        assert_eq!(super::date(951_782_400), "Feb 29 2000");
    }
}
