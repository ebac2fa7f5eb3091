//! The table of languages.
//!
//! A dialect is data: a grammar for the lexer and parser, and [`Rules`] for the checker and
//! lowering. Nothing but this module and [`guess`](crate::guess) knows a dialect by name.

mod grammar;
mod rules;

#[doc(hidden)]
pub use grammar::{Feature, Grammar};
#[doc(hidden)]
pub use rules::Overflow;
pub use rules::Rules;
pub(crate) use rules::{Main, NumberAsCondition, Typing};

use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;

/// What to say of an error that only `-pedantic-errors` gives.
pub(crate) const PEDANTIC_NOTE: &str = "this is accepted without `-pedantic-errors`";

/// One of the languages that minicopt reads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dialect {
    /// The name that `--dialect` takes.
    pub name: &'static str,
    /// The name that messages use.
    pub title: &'static str,
    /// What the lexer and parser accept.
    #[doc(hidden)]
    pub grammar: Grammar,
    /// What programs mean, and which are valid.
    pub rules: Rules,
}

impl Dialect {
    /// Every dialect's name, from the smallest language to the largest.
    pub const NAMES: [&str; 6] = ["minic", "minilang", "ens", "minic128", "pcc", "c"];

    /// The dialect that `--dialect=name` selects.
    pub fn from_name(name: &str) -> Option<Dialect> {
        let (name, title, grammar, rules) = match name {
            "minic" => ("minic", "MiniC", Grammar::MINIC, Rules::minic()),
            "minilang" => ("minilang", "MiniLang", Grammar::MINILANG, Rules::minilang()),
            "ens" => ("ens", "ENS", Grammar::ENS, Rules::ens()),
            "minic128" => ("minic128", "miniC-128", Grammar::MINIC128, Rules::minic128()),
            "pcc" => ("pcc", "Mini-C", Grammar::PCC, Rules::pcc()),
            "c" => return Some(Dialect::c()),
            _ => return None,
        };
        Some(Dialect { name, title, grammar, rules })
    }

    /// Real C, as `cc` takes it.
    pub fn c() -> Dialect {
        Dialect { name: "c", title: "C", grammar: Grammar::C, rules: Rules::c() }
    }

    /// Every dialect, in the order of [`Dialect::NAMES`].
    pub fn all() -> impl Iterator<Item = Dialect> {
        Dialect::NAMES.into_iter().filter_map(Dialect::from_name)
    }

    /// Makes real C as tolerant as `cc`: GNU's liberties pass, and what `cc` only warns about is
    /// a warning. The other dialects stay as they are.
    pub fn relax(&mut self) {
        if self.rules.tolerates_lax_c {
            self.grammar = self.grammar.with(Feature::Liberties);
            self.rules.relax();
        }
    }

    /// This dialect as `-pedantic-errors` has it: held to the letter of its specification.
    pub fn pedantic(self) -> Dialect {
        Dialect { grammar: self.grammar.pedantic(), rules: self.rules.pedantic(), ..self }
    }

    /// This dialect with the additions that `--extensions` admits.
    pub fn with_extensions(self) -> Dialect {
        Dialect {
            grammar: self.grammar.with_extensions(),
            rules: self.rules.with_extensions(),
            ..self
        }
    }

    /// What to say of a form that only GNU C gives a meaning.
    pub(crate) fn gnu_note(&self) -> &'static str {
        match self.grammar.is_pedantic() {
            true => {
                "GNU C allows this: write `__extension__` before it, or drop `-pedantic-errors`"
            }
            false => "GNU C allows this: use `-std=gnu17` or `--allow=gnu-extension`",
        }
    }

    /// The error that this dialect has no `what`, for which it would need `feature`.
    pub(crate) fn lacks(
        &self,
        feature: Feature,
        span: Span,
        what: &str,
        advice: Option<&str>,
    ) -> Diagnostic {
        let superset = self.grammar.superset().map(|name| format!("pass `--dialect={name}`"));
        let advice: Vec<&str> = advice.into_iter().chain(superset.as_deref()).collect();
        let separator = if advice.is_empty() { "" } else { "; " };
        let message = format!("{} has no {what}{separator}{}", self.title, advice.join(", or "));
        let error = Diagnostic::error(Code::NotInDialect, span, message);
        if self.grammar.has_as_extension(feature) {
            error.with_help("`--extensions` adds this to the language")
        } else if self.grammar.has_as_departure(feature) {
            error.with_note(PEDANTIC_NOTE)
        } else {
            error
        }
    }
}
