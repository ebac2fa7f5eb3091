//! How remarks and printers speak of values.

use minicopt_core::ir::text::{inst_text, op_name, value_name};
use minicopt_core::ir::{Declarations, Function, Label, Op, Stem, Type, Value};
use minicopt_core::source::{SourceMap, Span};

use super::Context;

/// The most bytes of source text that a remark quotes.
const LONGEST_QUOTE: usize = 40;
/// How deep the computations of values without a name are nested in one phrase.
const DEEPEST_NESTING: usize = 3;

impl Context<'_> {
    /// A noun phrase for `value`, for a remark: its name, with its source text if it is a
    /// temporary. An instruction without a result is called by what it does.
    pub fn phrase(&self, func: &Function, value: Value) -> String {
        phrase(self.decls, self.sources, func, value)
    }

    /// The phrase for `inst` and its line, for a remark that stands elsewhere.
    pub(crate) fn phrase_with_line(&self, func: &Function, inst: Value) -> String {
        let line = self.sources.location(func.span(inst)).map(|at| format!(" in line {}", at.line));
        let name = match func.op(inst) {
            Op::Call { callee, .. } => call(self.decls, func, callee),
            _ => self.phrase(func, inst),
        };
        name + &line.unwrap_or_default()
    }

    /// What `inst` computes, with the operands that have no name yet spelt out.
    pub(crate) fn computation(&self, func: &Function, inst: Value) -> String {
        nested(self.decls, func, inst, DEEPEST_NESTING)
    }
}

/// As [`Context::phrase`], for a pass over the module.
pub(crate) fn phrase(
    decls: &Declarations,
    sources: &SourceMap,
    func: &Function,
    value: Value,
) -> String {
    let value = func.resolve(value);
    let of = |operand| phrase(decls, sources, func, operand);
    let (label, text) = (func.label(value), quote(sources, func.span(value)));
    let name = || value_name(decls, func, value);
    match (func.op(value), text) {
        (Op::Store { .. }, Some(text)) => format!("the store to `{text}`"),
        (Op::Store { addr, .. }, None) => format!("the store to {}", of(addr)),
        (Op::MemCopy { dest, .. }, _) => format!("the copy to {}", of(dest)),
        (Op::MemSet { dest, .. }, _) => format!("the filling of {}", of(dest)),
        (Op::Branch(cond), _) => format!("the branch on {}", of(cond)),
        (Op::Switch { value, .. }, _) => format!("the switch on {}", of(value)),
        (Op::Call { callee, .. }, _) if func.ty(value) == Type::Void => call(decls, func, callee),
        (op, _) if func.ty(value) == Type::Void => format!("the `{}`", op_name(op)),
        (op, _) if op.is_floating() => format!("`{}`", name()),
        (Op::Param(_), _) if !has_name(func, value) => "a new parameter".to_owned(),
        _ if !has_name(func, value) => format!("`{}`", nested(decls, func, value, DEEPEST_NESTING)),
        (_, Some(text)) if label.stem == Stem::NONE => format!("`{}` (`{text}`)", name()),
        _ => format!("`{}`", name()),
    }
}

/// What `inst` computes, as in a dump, but with the operands for which `spell` has other words.
pub(crate) fn computation(
    decls: &Declarations,
    func: &Function,
    inst: Value,
    spell: impl Fn(Value) -> Option<String>,
) -> String {
    let text = inst_text(decls, func, inst);
    let result = format!("{} = ", value_name(decls, func, inst));
    // The comma at the end makes every operand a word that one follows.
    let mut text = format!("{},", text.strip_prefix(&result).unwrap_or(&text));
    func.for_each_operand(inst, |operand| {
        let Some(words) = spell(operand) else { return };
        let (name, ty) = (value_name(decls, func, operand), func.ty(operand));
        for end in [",", " "] {
            let new = format!(" {words}{end}");
            text = text.replace(&format!(" {ty} {name}{end}"), &new);
            text = text.replace(&format!(" {name}{end}"), &new);
        }
    });
    text.pop();
    text
}

fn nested(decls: &Declarations, func: &Function, inst: Value, depth: usize) -> String {
    computation(decls, func, inst, |operand| {
        let is_spelt = depth > 0 && func.op(operand).is_pure() && !has_name(func, operand);
        is_spelt.then(|| format!("({})", nested(decls, func, operand, depth - 1)))
    })
}

/// Whether some dump has shown `value`, as none has if the running pass made it.
pub(crate) fn has_name(func: &Function, value: Value) -> bool {
    func.label(value).number != Label::UNNUMBERED
}

fn call(decls: &Declarations, func: &Function, callee: Value) -> String {
    match func.op(callee) {
        Op::FuncAddr(id) => format!("the call of `{}`", decls.funcs[id].name),
        _ => format!("the call through `{}`", value_name(decls, func, callee)),
    }
}

/// The text of `span`, if it is a short piece of a source program. IR text would say nothing new.
fn quote(sources: &SourceMap, span: Span) -> Option<&str> {
    let text = sources.text(span);
    let is_ir = text.starts_with('%') || text.starts_with("store ") || text.starts_with("store.");
    let is_short = (1..=LONGEST_QUOTE).contains(&text.len()) && !text.contains('\n');
    (is_short && !is_ir).then_some(text)
}
