//! Reads a function's body in two sweeps: first all that defines a name, then the instructions.

use super::cursor::{Cursor, Name, Parsed, error, fail};
use super::{Parser, Scope, decl};
use crate::diagnostics::Diagnostic;
use crate::ir::{Block, FuncId, Function, Label, Op, Slot, SlotData, Stem, Type, Value};
use crate::limits;
use crate::source::Span;

/// The state of reading one body.
pub(super) struct Body<'a, 'p> {
    pub(super) parser: &'p Parser<'a>,
    /// Its results have the type `void` until their instructions are read.
    pub(super) func: Function,
    pub(super) result: Type,
    pub(super) values: Scope<'a, Value>,
    pub(super) blocks: Scope<'a, Block>,
    pub(super) slots: Scope<'a, Slot>,
    /// The types that uses state for values, which must match their definitions.
    pub(super) claims: Vec<(Value, Type, Span)>,
    /// Whether an error may have left a value without its type.
    pub(super) has_errors: bool,
    /// The block that the first sweep is in, and its name.
    current: Option<(Block, Span)>,
    pending: Vec<Pending<'a>>,
}

/// An instruction that the first sweep has placed.
struct Pending<'a> {
    block: Block,
    inst: Value,
    /// The start of its line.
    start: Cursor<'a>,
}

/// Reads the body of the function `id`, whose parameters start at `params`.
pub(super) fn parse<'a>(
    parser: &Parser<'a>,
    id: FuncId,
    params: &[Cursor<'a>],
    lines: &[Cursor<'a>],
) -> Result<Function, Vec<Diagnostic>> {
    let decl = &parser.module.decls.funcs[id];
    let mut body = Body {
        parser,
        func: Function::new(),
        result: decl.signature.result,
        values: Scope::new("a value", "%"),
        blocks: Scope::new("a block", ""),
        slots: Scope::new("a slot", "$"),
        claims: Vec::new(),
        has_errors: false,
        current: None,
        pending: Vec::with_capacity(lines.len()),
    };
    body.func.reserve(lines.len(), 0);
    let entry = body.func.entry();
    let mut errors = errors_of(params, |&(mut line)| body.param(&mut line, entry));
    errors.extend(errors_of(lines, |&line| body.place(line)));
    if errors.is_empty() {
        let (last, span) = body.current.unwrap_or((entry, decl.span));
        errors.extend(body.check_not_empty(last, span).err().map(|error| *error));
    }
    if errors.is_empty() {
        errors = errors_of(std::mem::take(&mut body.pending), |pending| {
            body.finish(pending).inspect_err(|_| body.has_errors = true)
        });
    }
    if errors.is_empty() {
        errors = errors_of(&body.claims, |&(value, ty, span)| body.check_claim(value, ty, span));
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    body.func.compact();
    Ok(body.func)
}

fn errors_of<T>(
    items: impl IntoIterator<Item = T>,
    read: impl FnMut(T) -> Parsed<()>,
) -> Vec<Diagnostic> {
    let errors = items.into_iter().map(read).filter_map(Result::err);
    errors.map(|error| *error).take(limits::SYNTAX_ERRORS).collect()
}

impl<'a> Body<'a, '_> {
    fn label(&mut self, (stem, number): Name<'_>) -> Label {
        Label { stem: self.func.stem(&stem), number }
    }

    fn place(&mut self, line: Cursor<'a>) -> Parsed<()> {
        let mut ahead = line;
        let word = ahead.peek_word();
        let has_name = ahead.label("", "").is_ok();
        if word == "slot" && ahead.sees("$") {
            self.slot(ahead)
        } else if has_name && (ahead.sees(":") || ahead.sees("(")) {
            self.block(line)
        } else {
            self.instruction(line)
        }
    }

    fn slot(&mut self, mut line: Cursor<'a>) -> Parsed<()> {
        let start = line;
        let name = self.slots.define(&mut line, Slot::from_u32(self.func.slots().len() as u32))?;
        let mut slot = SlotData { span: line.since(start), ..SlotData::new(Stem::NONE, 0, 1) };
        slot.label = self.label(name);
        (slot.size, slot.align, slot.element_size) = decl::layout(&mut line)?;
        self.func.add_slot(slot);
        line.expect_end()
    }

    fn block(&mut self, mut line: Cursor<'a>) -> Parsed<()> {
        let block =
            if self.current.is_none() { self.func.entry() } else { self.func.add_block("") };
        let previous = self.current.replace((block, line.span()));
        let name = self.blocks.define(&mut line, block)?;
        let label = self.label(name);
        self.func.set_block_label(block, label);
        if previous.is_none() && line.sees("(") {
            return fail(
                line.span(),
                "the first block's parameters stand after the function's name",
            );
        }
        if line.eat("(") {
            line.list(")", |line| self.param(line, block))?;
        }
        line.expect(":")?;
        line.expect_end()?;
        previous.map_or(Ok(()), |(block, span)| self.check_not_empty(block, span))
    }

    fn check_not_empty(&self, block: Block, span: Span) -> Parsed<()> {
        if self.func.insts(block).is_empty() {
            let help = "end it with `jump`, `branch`, `switch`, `return` or `unreachable`";
            return Err(error(span, "this block has no terminator").with_help(help).into());
        }
        Ok(())
    }

    fn param(&mut self, line: &mut Cursor<'a>, block: Block) -> Parsed<()> {
        if !line.sees("%") {
            return line.expected("a parameter such as `%n: i32`");
        }
        let start = *line;
        let param = self.func.add_param(block, Type::Void);
        self.name(line, param)?;
        self.func.set_span(param, line.since(start));
        line.expect(":")?;
        line.ty().map(|ty| self.func.set_type(param, ty))
    }

    fn name(&mut self, line: &mut Cursor<'a>, value: Value) -> Parsed<()> {
        let name = self.values.define(line, value)?;
        let label = self.label(name);
        self.func.set_label(value, label);
        Ok(())
    }

    fn instruction(&mut self, start: Cursor<'a>) -> Parsed<()> {
        let Some((block, _)) = self.current else {
            self.current = Some((self.func.entry(), start.span()));
            self.instruction(start)?;
            return start.expected("a block's name, such as `entry:`");
        };
        let inst = self.func.push(block, Op::Removed, Type::Void, start.span());
        if start.sees("%") {
            let mut line = start;
            self.name(&mut line, inst)?;
            line.expect("=")?;
        }
        self.pending.push(Pending { block, inst, start });
        Ok(())
    }

    fn finish(&mut self, pending: Pending<'a>) -> Parsed<()> {
        let Pending { block, inst, start } = pending;
        let (mut line, is_named) = (start, start.sees("%"));
        if is_named {
            line.label("%", "a value").and_then(|_| line.expect("="))?;
        }
        let Some((op, ty)) = self.operation(&mut line, block)? else { return Ok(()) };
        self.func.set_op(inst, op);
        self.func.set_type(inst, ty);
        self.func.set_span(inst, line.since(start));
        if is_named && ty == Type::Void {
            return fail(start.span(), "this instruction has no result to name");
        }
        line.expect_end()
    }

    fn check_claim(&self, value: Value, claimed: Type, span: Span) -> Parsed<()> {
        let ty = self.func.ty(value);
        if ty == claimed {
            return Ok(());
        }
        let error = error(span, format!("this value has type `{ty}`, not `{claimed}`"));
        Err(error.with_label(self.func.span(value), "defined here").into())
    }
}
