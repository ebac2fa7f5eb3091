//! The pragmas that change code, and the options that `optimize` and `target` name.
//!
//! Any other pragma only advises the optimiser or concerns warnings, or GCC ignores it too.

use crate::diagnostics::Code;
use crate::sema::*;
use crate::source::Span;
use crate::switches::{StackProtector, Switch, Switches};
use crate::syntax::ast::{Ident, Item};

/// The switches that one function can have to itself.
const PER_FUNCTION: [(Switch, GlobalFlags); 3] = [
    (Switch::WRAPS, GlobalFlags::WRAPS),
    (Switch::FLOAT_ENVIRONMENT, GlobalFlags::FLOAT_ENVIRONMENT),
    (Switch::KEEPS_LOOPS, GlobalFlags::KEEPS_LOOPS),
];

/// What the pragmas so far say of the declarations that follow.
pub(in crate::sema) struct Pragmas {
    visibilities: Vec<Visibility>,
    /// The flags that the whole unit gives each function.
    of_unit: GlobalFlags,
    /// Those that `#pragma GCC optimize` adds, and those that `push_options` has saved.
    options: GlobalFlags,
    saved_options: Vec<GlobalFlags>,
}

impl Pragmas {
    pub fn new(switches: &Switches) -> Pragmas {
        Pragmas {
            visibilities: Vec::new(),
            of_unit: function_flags(switches),
            options: GlobalFlags::empty(),
            saved_options: Vec::new(),
        }
    }

    pub fn visibility(&self) -> Visibility {
        self.visibilities.last().copied().unwrap_or_default()
    }

    pub fn function_flags(&self) -> GlobalFlags {
        self.of_unit | self.options
    }
}

fn function_flags(switches: &Switches) -> GlobalFlags {
    PER_FUNCTION.iter().filter(|it| switches.has(it.0)).map(|it| it.1).collect()
}

fn words(text: &str) -> Vec<&str> {
    let is_separator = |c: char| c.is_whitespace() || matches!(c, '(' | ')' | ',' | '"');
    text.split(is_separator).filter(|word| !word.is_empty()).collect()
}

impl Checker<'_> {
    /// Lets `FENV_ACCESS` hold for the whole unit, wherever it stands. That is never wrong, and
    /// covers the blocks and the inlined functions that it is meant for.
    pub(in crate::sema) fn find_float_environment(&mut self) {
        let turns_on = |item: &Item| {
            matches!(*item, Item::Pragma(text)
                if matches!(words(self.text(text))[..], ["STDC", "FENV_ACCESS", "ON"] | ["fenv_access", "on"]))
        };
        if self.ast.items.iter().any(turns_on) {
            self.pragmas.of_unit |= GlobalFlags::FLOAT_ENVIRONMENT;
        }
    }

    pub(in crate::sema) fn pragma(&mut self, pragma: Ident) {
        let (text, span) = (self.text(pragma), pragma.span);
        let Pragmas { visibilities, options, saved_options, .. } = &mut self.pragmas;
        match words(text)[..] {
            ["GCC", "visibility", "push", name] if let Some(it) = Visibility::from_name(name) => {
                visibilities.push(it);
            }
            ["GCC", "visibility", "pop"] => _ = visibilities.pop(),
            ["GCC", "visibility", ..] => {
                let message = "`#pragma GCC visibility` takes `pop`, or `push` and a visibility";
                self.error(Code::Preprocessor, span, message);
            }
            ["GCC", "push_options"] => saved_options.push(*options),
            ["GCC", "pop_options"] => *options = saved_options.pop().unwrap_or_default(),
            ["GCC", "reset_options"] => *options = GlobalFlags::empty(),
            ["GCC", kind @ ("optimize" | "target"), ref names @ ..] => {
                let flags = self.function_options(kind, &names.join(","), span);
                self.pragmas.options |= flags;
            }
            ["STDC", "FENV_ROUND", "FE_DYNAMIC"] => *options |= GlobalFlags::FLOAT_ENVIRONMENT,
            ["STDC", "FENV_ROUND", ..]
            | ["STDC", "FLOAT_CONST_DECIMAL64", "ON"]
            | ["ms_struct", "on"]
            | ["clang", "section" | "attribute", ..] => {
                self.refuse_code(span, &format!("`#pragma {text}`"));
            }
            _ => {}
        }
    }

    /// What `optimize` or `target`, as `kind` says, asks of a function with this list of options.
    pub(super) fn function_options(&mut self, kind: &str, list: &str, span: Span) -> GlobalFlags {
        let (unit, mut flags) = (&self.rules.switches, GlobalFlags::empty());
        for name in words(list) {
            let level = name.trim_start_matches('-').trim_start_matches('O');
            if level == "0" {
                // Its author wants to keep its stores, which a caller's optimiser would see through.
                flags |= GlobalFlags::NO_INLINE;
            }
            if matches!(level, "" | "0" | "1" | "2" | "3" | "s" | "z" | "g" | "fast" | "default") {
                continue;
            }
            let letter = if kind == "target" { "-m" } else { "-f" };
            let flag = format!("{letter}{}", name.strip_prefix(letter).unwrap_or(name));
            let mut own = unit.clone();
            let is_admitted = own.admit(&flag);
            flags |= function_flags(&own);
            if own.stack_protector != unit.stack_protector {
                flags |= GlobalFlags::NO_INLINE
                    | match own.stack_protector {
                        StackProtector::Off | StackProtector::Explicit => {
                            GlobalFlags::NO_STACK_PROTECT
                        }
                        _ => GlobalFlags::STACK_PROTECT,
                    };
            }
            // A function may keep what the unit has and it can do without.
            let per_function: Switch = PER_FUNCTION.iter().map(|it| it.0).collect();
            let asks_no_more = (unit.on | per_function).contains(own.on);
            (own.on, own.stack_protector) = (unit.on, unit.stack_protector);
            if !(is_admitted && asks_no_more && own == *unit) {
                self.refuse_code(span, &format!("`{name}` in `{kind}`"));
            }
        }
        flags
    }
}
