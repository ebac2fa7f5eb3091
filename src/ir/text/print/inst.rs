//! Writes instructions.
//!
//! An operand's type is written only where a reader, going down the text, could not know it.

use super::{Tag, Writer};
use crate::ir::text::literal::constant_text;
use crate::ir::{Access, Call, Edge, Function, Op, Overflow, Symbol, Type, Value};

impl Writer<'_> {
    /// Writes `inst`, which stands in a function that returns a `result`, if that is known.
    pub(super) fn inst(&mut self, func: &Function, result: Option<Type>, inst: Value) {
        if func.ty(inst) != Type::Void {
            self.local(func, inst, Tag::Definition(inst));
            self.out.push_str(" = ");
        }
        let op = func.op(inst);
        let (name, suffix) = mnemonic(func, op);
        self.piece(Tag::Keyword, |out| {
            out.push_str(name);
            out.extend(suffix.into_iter().flat_map(|suffix| [".", suffix]));
        });
        InstWriter { writer: self, func, inst, separator: " " }.operands(op, result);
    }

    /// Writes `value` without its type.
    pub(super) fn value(&mut self, func: &Function, value: Value) {
        let value = func.resolve(value);
        match func.op(value) {
            Op::Const(bits) => {
                let text = constant_text(func.ty(value), bits.get());
                self.piece(Tag::Constant, |out| out.push_str(&text));
            }
            Op::Undef => self.piece(Tag::Constant, |out| out.push_str("undef")),
            Op::GlobalAddr(id) => self.symbol(Symbol::Global(id)),
            Op::FuncAddr(id) => self.symbol(Symbol::Func(id)),
            Op::SlotAddr(slot) => self.slot(func, slot),
            _ => self.local(func, value, Tag::Use(value)),
        }
    }
}

/// The name of an instruction, and its suffix.
pub(crate) fn mnemonic(func: &Function, op: Op) -> (&'static str, Option<&'static str>) {
    let unless_plain = |access: Access| (access != Access::Plain).then(|| access.name());
    let suffix = match op {
        Op::Binary { overflow, .. } => (overflow != Overflow::Wrap).then(|| overflow.name()),
        Op::Load { access, .. } | Op::Store { access, .. } => unless_plain(access),
        Op::AtomicRmw { op, .. } => Some(op.name()),
        Op::Call { callee, site } => {
            let is_named = matches!(func.op(callee), Op::FuncAddr(_));
            (is_named && func.call(site).is_loose).then_some("loose")
        }
        _ => None,
    };
    (op_name(op), suffix)
}

/// The word that the text has for `op`, without a suffix such as `.checked`.
pub fn op_name(op: Op) -> &'static str {
    match op {
        Op::Const(_) | Op::Undef | Op::GlobalAddr(_) | Op::FuncAddr(_) | Op::SlotAddr(_) => {
            "constant"
        }
        Op::Param(_) => "parameter",
        Op::Alias(_) | Op::Removed => "erased",
        Op::Copy(_) => "copy",
        Op::Unary { op, .. } => op.name(),
        Op::Binary { op, .. } => op.name(),
        Op::Cmp { .. } => "cmp",
        Op::Cast { op, .. } => op.name(),
        Op::Select { .. } => "select",
        Op::PtrAdd { .. } => "ptradd",
        Op::Load { .. } => "load",
        Op::Store { .. } => "store",
        Op::MemCopy { .. } => "memcopy",
        Op::MemSet { .. } => "memset",
        Op::AtomicRmw { .. } => "atomic",
        Op::CompareSwap { .. } => "atomic.cas",
        Op::Fence => "fence",
        Op::SlotStart(_) => "slot.start",
        Op::SlotEnd(_) => "slot.end",
        Op::Alloca { .. } => "alloca",
        Op::FrameAddress => "frame.address",
        Op::StackSave => "stack.save",
        Op::StackRestore(_) => "stack.restore",
        Op::VaStart(_) => "va_start",
        Op::Call { .. } => "call",
        Op::Print(_) => "print",
        Op::Assert(_) => "assert",
        Op::Assume(_) => "assume",
        Op::Random { .. } => "random",
        Op::Jump => "jump",
        Op::Branch(_) => "branch",
        Op::Switch { .. } => "switch",
        Op::Return(_) => "return",
        Op::FallOff => "fall_off",
        Op::Unreachable => "unreachable",
    }
}

/// Writes what follows an instruction's name.
struct InstWriter<'a, 'w> {
    writer: &'a mut Writer<'w>,
    func: &'a Function,
    inst: Value,
    /// What goes before the next operand.
    separator: &'static str,
}

impl InstWriter<'_, '_> {
    fn operands(&mut self, op: Op, result: Option<Type>) {
        use Type::Ptr;
        let ty = self.func.ty(self.inst);
        match op {
            Op::Copy(arg) | Op::Unary { arg, .. } | Op::Print(arg) => self.operand(arg, None),
            Op::Binary { lhs, rhs, .. } | Op::Random { low: lhs, high: rhs } => self.pair(lhs, rhs),
            Op::Cmp { pred, lhs, rhs } => {
                self.writer.spaced_keyword(pred.name());
                self.pair(lhs, rhs);
            }
            Op::Cast { arg, .. } => {
                self.operand(arg, None);
                self.writer.out.push_str(" to ");
                self.writer.ty(ty);
            }
            Op::Select { cond, then, otherwise } => {
                self.typed(&[(cond, Type::I1)]);
                self.pair(then, otherwise);
            }
            Op::PtrAdd { base, index, scale } => {
                self.typed(&[(base, Ptr), (index, Type::I64)]);
                self.writer.plain(format_args!(", {scale}"));
            }
            Op::Load { addr, .. } => {
                self.separate();
                self.writer.ty(ty);
                self.typed(&[(addr, Ptr)]);
            }
            Op::Store { addr, value, .. } | Op::AtomicRmw { addr, value, .. } => {
                self.typed(&[(addr, Ptr)]);
                self.operand(value, None);
            }
            Op::MemCopy { dest, src, size } => {
                self.typed(&[(dest, Ptr), (src, Ptr), (size, Type::I64)]);
            }
            Op::MemSet { dest, byte, size } => {
                self.typed(&[(dest, Ptr), (byte, Type::I8), (size, Type::I64)]);
            }
            Op::CompareSwap { addr, expected, new } => {
                self.typed(&[(addr, Ptr)]);
                self.pair(expected, new);
            }
            Op::SlotStart(slot) | Op::SlotEnd(slot) => {
                self.separate();
                self.writer.slot(self.func, slot);
            }
            Op::Alloca { size } => self.typed(&[(size, Type::I64)]),
            Op::StackRestore(addr) | Op::VaStart(addr) => self.typed(&[(addr, Ptr)]),
            Op::Assert(cond) | Op::Assume(cond) => self.typed(&[(cond, Type::I1)]),
            Op::Call { callee, site } => self.call(callee, self.func.call(site)),
            Op::Jump => self.edges().iter().for_each(|edge| self.edge(edge)),
            Op::Branch(cond) => {
                self.typed(&[(cond, Type::I1)]);
                self.edges().iter().for_each(|edge| self.edge(edge));
            }
            Op::Switch { value, cases } => self.switch(value, self.func.cases(cases)),
            Op::Return(Some(value)) => self.operand(value, result),
            _ => {}
        }
    }

    fn separate(&mut self) {
        self.writer.out.push_str(std::mem::replace(&mut self.separator, ", "));
    }

    /// Whether the text so far tells the type of `value` when its name is read.
    fn shows_type(&self, value: Value) -> bool {
        let value = self.func.resolve(value);
        match (self.func.op(value), self.func.ty(value)) {
            (Op::Const(bits), ty) => ty == Type::I1 || (ty == Type::Ptr && bits.get() == 0),
            (Op::Undef, _) => false,
            (op, _) => op.is_floating() || matches!(op, Op::Param(_)) || value < self.inst,
        }
    }

    /// Writes the next operand, of which the reader assumes the type `assumed`.
    fn operand(&mut self, value: Value, assumed: Option<Type>) {
        self.separate();
        let ty = self.func.ty(value);
        if assumed != Some(ty) && !self.shows_type(value) {
            self.writer.ty(ty);
            self.writer.out.push(' ');
        }
        self.writer.value(self.func, value);
    }

    fn typed(&mut self, operands: &[(Value, Type)]) {
        operands.iter().for_each(|&(value, ty)| self.operand(value, Some(ty)));
    }

    /// Writes two operands that have one type.
    fn pair(&mut self, first: Value, second: Value) {
        self.operand(first, self.shows_type(second).then(|| self.func.ty(second)));
        self.operand(second, Some(self.func.ty(first)));
    }

    /// Writes `values` in brackets.
    fn list(&mut self, values: &[Value], assumed: impl Fn(usize) -> Option<Type>) {
        self.writer.out.push('(');
        self.separator = "";
        values.iter().enumerate().for_each(|(index, &value)| self.operand(value, assumed(index)));
        self.writer.out.push(')');
    }

    fn call(&mut self, callee: Value, call: &Call) {
        let (func, inst, decls) = (self.func, self.inst, self.writer.decls);
        self.typed(&[(callee, Type::Ptr)]);
        if let Op::FuncAddr(id) = func.op(callee)
            && let signature = &decls.funcs[id].signature
            && *call.abi() == signature.abi
            && decls.call_fits(func, inst, id)
        {
            return self.list(&call.args, |index| signature.params.get(index).copied());
        }
        self.writer.arguments(call.abi(), call.args.len(), |writer, index| {
            InstWriter { writer, func, inst, separator: "" }.operand(call.args[index], None);
        });
        self.writer.out.push_str(" -> ");
        self.writer.ty(func.ty(inst));
    }

    fn edge(&mut self, edge: &Edge) {
        let func = self.func;
        self.separate();
        self.writer.block(func, edge.target);
        if !edge.args.is_empty() {
            let params = func.params(edge.target);
            self.list(&edge.args, |index| params.get(index).map(|&param| func.ty(param)));
        }
    }

    fn switch(&mut self, value: Value, cases: &[u128]) {
        self.operand(value, None);
        let Some((default, others)) = self.edges().split_first() else { return };
        self.edge(default);
        self.writer.out.push_str(" [");
        self.separator = "";
        for (&case, edge) in cases.iter().zip(others) {
            self.separate();
            let text = constant_text(self.func.ty(value), case);
            self.writer.piece(Tag::Constant, |out| out.push_str(&text));
            self.separator = ": ";
            self.edge(edge);
        }
        self.writer.out.push(']');
    }
}

impl<'a> InstWriter<'a, '_> {
    fn edges(&self) -> &'a [Edge] {
        self.func.block_of(self.inst).map_or(&[], |block| self.func.edges(block))
    }
}
