//! Checks the rules that all other code takes for granted, in time linear in the module.
//!
//! Each rule is in `docs/ir.md`. Errors point at the span of the instruction, which is its own
//! line in IR that was parsed, and a note shows the instruction.

mod decl;
mod flow;
#[cfg(test)]
mod tests;
mod types;

use super::{Declarations, FuncId, Function, Module, Value, text};
use crate::diagnostics::{Code, Diagnostic};
use crate::limits;
use crate::source::Span;

/// The first breaches of the IR's rules in `module`, whose bodies are compact.
pub fn module(module: &Module) -> Vec<Diagnostic> {
    let mut errors = decl::check(module);
    if errors.is_empty() {
        let found = module.functions().flat_map(|(id, func)| function(&module.decls, id, func));
        errors.extend(found.take(limits::SYNTAX_ERRORS));
    }
    errors
}

/// The first breaches of the IR's rules in `func`, the compact body of the function `id`.
pub fn function(decls: &Declarations, id: FuncId, func: &Function) -> Vec<Diagnostic> {
    let mut verifier = Verifier { decls, id, func, errors: Vec::new() };
    verifier.check_structure();
    // The other checks index tables and walk the graph.
    if verifier.errors.is_empty() {
        verifier.check_labels();
        verifier.check_types();
        verifier.check_dominance();
    }
    verifier.errors
}

/// What is wrong, if anything is.
type Verdict = Result<(), String>;

fn require(holds: bool, complaint: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(complaint()) }
}

fn error(span: Span, message: String) -> Diagnostic {
    Diagnostic::error(Code::InvalidIr, span, message)
}

/// "1 argument" or "2 arguments".
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

struct Verifier<'a> {
    decls: &'a Declarations,
    id: FuncId,
    func: &'a Function,
    errors: Vec<Diagnostic>,
}

impl Verifier<'_> {
    fn name(&self, value: Value) -> String {
        text::value_name(self.decls, self.func, value)
    }

    /// Records an error, whose span may be none.
    fn report(&mut self, mut error: Diagnostic) {
        if error.span.is_none() {
            error.span = self.decls.funcs[self.id].span;
        }
        if self.errors.len() < limits::SYNTAX_ERRORS {
            self.errors.push(error);
        }
    }

    /// An error at `inst`. Its span may lie in a source program, so a note names the IR too.
    fn error_at(&self, inst: Value, message: String) -> Diagnostic {
        let error = error(self.func.span(inst), message);
        // A note costs time in the length of the instruction, which may have many errors.
        if self.errors.len() >= limits::SYNTAX_ERRORS {
            return error;
        }
        let function = &self.decls.funcs[self.id].name;
        let inst = text::inst_text(self.decls, self.func, inst);
        error.with_note(format!("in `@{function}`, at `{inst}`"))
    }

    fn check(&mut self, inst: Value, verdict: Verdict) {
        if let Err(message) = verdict {
            self.report(self.error_at(inst, message));
        }
    }
}
