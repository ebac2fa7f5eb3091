//! Expressions that compute a value.

use super::builder::{Builder, Update};
use crate::dialect;
use crate::ir::origins::VariableFlags;
use crate::ir::{BinaryOp, CastOp, Op, Overflow, Predicate, Type, UnaryOp, Value};
use crate::sema::{self, CompareOp, Conversion, Expr, ExprId, ExprKind, Origin};
use crate::source::Span;
use crate::stack;

impl Builder<'_> {
    /// Evaluates an expression. An aggregate gives the address of its bytes.
    pub(super) fn value(&mut self, id: ExprId) -> Value {
        // Half of all nodes are leaves, which need none of the stack that the others do.
        let Expr { kind, ty, span } = self.body[id];
        match kind {
            ExprKind::Const { bits, origin } => self.constant(ty, self.body[bits], origin, span),
            ExprKind::Load(place) if let ExprKind::Local(local) = self.body[place].kind => {
                let found = self.local_place(local);
                self.read(found, self.body[place].span)
            }
            _ => stack::grow(|| self.value_unguarded(id)),
        }
    }

    fn value_unguarded(&mut self, id: ExprId) -> Value {
        let Expr { kind, ty, span } = self.body[id];
        match kind {
            ExprKind::Const { bits, origin } => self.constant(ty, self.body[bits], origin, span),
            ExprKind::Load(place) => {
                let found = self.place(place);
                self.read(found, self.body[place].span)
            }
            ExprKind::AddressOf(place) => {
                let address = self.address_of(place);
                self.note_member_start(place, address)
            }
            ExprKind::Convert(conversion, operand) => self.convert(conversion, operand, ty, span),
            ExprKind::Unary(op, operand) => self.unary(op, operand, span),
            ExprKind::Binary(op, lhs, rhs) => self.binary(op, lhs, rhs, span),
            ExprKind::Compare(op, lhs, rhs) => {
                let pred = self.predicate(op, self.body[lhs].ty);
                let (lhs, rhs) = (self.value(lhs), self.value(rhs));
                self.emit(Op::Cmp { pred, lhs, rhs }, Type::I1, span)
            }
            ExprKind::And(lhs, rhs) => self.short_circuit(lhs, rhs, false, span),
            ExprKind::Or(lhs, rhs) => self.short_circuit(lhs, rhs, true, span),
            ExprKind::Offset { pointer, index, is_backward, is_index_first } => {
                let early = is_index_first.then(|| self.value(index));
                let base = self.value(pointer);
                let index = early.unwrap_or_else(|| self.value(index));
                self.move_pointer(
                    base,
                    index,
                    self.unit.program.types.stride(ty),
                    is_backward,
                    span,
                )
            }
            ExprKind::Distance(lhs, rhs) => self.distance(lhs, rhs, span),
            ExprKind::Conditional { condition, then, otherwise } => {
                self.choice(condition, [then, otherwise], ty, span)
            }
            ExprKind::Comma(first, second) => {
                self.effect(first);
                self.value(second)
            }
            ExprKind::Assign { place, value } => self.assign(place, value, true, span),
            ExprKind::Modify { place, operand, result, gives_old } => {
                let (old, new) = self.modify([place, operand, result], true, span);
                if gives_old { old } else { new }
            }
            ExprKind::Old => self.enclosing_update().old,
            ExprKind::Operand => self.enclosing_update().operand,
            ExprKind::Call { callee, arguments } => {
                self.call(callee, &self.body[arguments], ty, span)
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.builtin(builtin, &self.body[arguments], ty, span)
            }
            ExprKind::Block { statements, value } => {
                self.block_value(&self.body[statements], value, span)
            }
            ExprKind::Discard(_) | ExprKind::Nothing => {
                self.effect(id);
                self.nothing()
            }
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::String(_)
            | ExprKind::Deref(_)
            | ExprKind::Member { .. }
            | ExprKind::Temporary { .. } => unreachable!("a place is loaded, or its address taken"),
        }
    }

    /// Evaluates an expression whose value nothing uses.
    pub(super) fn effect(&mut self, id: ExprId) {
        let Expr { kind, span, .. } = self.body[id];
        match kind {
            ExprKind::Assign { place, value } => _ = self.assign(place, value, false, span),
            ExprKind::Modify { place, operand, result, .. } => {
                self.modify([place, operand, result], false, span);
            }
            ExprKind::Comma(first, second) => stack::grow(|| {
                self.effect(first);
                self.effect(second);
            }),
            ExprKind::Discard(operand) => stack::grow(|| self.effect(operand)),
            ExprKind::Local(local) => {
                if let Some(variable) = self.locals[local].variable {
                    self.origins.variables[variable].flags |= VariableFlags::MAYBE_UNUSED;
                }
            }
            ExprKind::Load(place) => {
                let found = stack::grow(|| self.place(place));
                self.touch(found, self.body[place].span);
            }
            ExprKind::Const { .. } | ExprKind::Nothing => {}
            _ if kind.is_place() => _ = self.place(id),
            _ => _ = self.value(id),
        }
    }

    fn enclosing_update(&self) -> Update {
        self.update.expect("only the result of an update names its old value and operand")
    }

    fn constant(&mut self, ty: sema::Type, bits: u128, origin: Origin, span: Span) -> Value {
        let ty = self.unit.value_type(ty);
        let constant = self.func.constant(ty, bits);
        let is_configured = match origin {
            Origin::Query => true,
            Origin::Literal | Origin::Enumerator => span.is_from_macro(),
            Origin::Implicit => false,
        };
        if !is_configured {
            return constant;
        }
        let copy = self.emit(Op::Copy(constant), ty, span);
        self.origins.configured.push(copy);
        copy
    }

    fn convert(
        &mut self,
        conversion: Conversion,
        operand: ExprId,
        to: sema::Type,
        span: Span,
    ) -> Value {
        let types = &self.unit.program.types;
        let is_signed = types.is_signed(self.body[operand].ty);
        let value = self.value(operand);
        let op = match conversion {
            Conversion::Retype => return value,
            Conversion::ToBool => {
                let pred =
                    if self.func.ty(value).is_float() { Predicate::FNe } else { Predicate::Ne };
                return self.test(pred, value, 0, span);
            }
            Conversion::Extend | Conversion::Truncate => {
                return self.resize(value, self.unit.value_type(to), is_signed, span);
            }
            Conversion::IntToFloat if is_signed => CastOp::SignedToFloat,
            Conversion::IntToFloat => CastOp::UnsignedToFloat,
            Conversion::FloatToInt if types.is_signed(to) => CastOp::FloatToSigned,
            Conversion::FloatToInt => CastOp::FloatToUnsigned,
            Conversion::FloatToFloat => CastOp::FloatResize,
            Conversion::IntToPointer => CastOp::IntToPtr,
            Conversion::PointerToInt => CastOp::PtrToInt,
        };
        self.cast(op, value, self.unit.value_type(to), span)
    }

    /// What arithmetic on `ty` does at the type's edge.
    fn overflow(&self, ty: sema::Type) -> Overflow {
        let is_atomic = self.update.is_some_and(|update| update.is_atomic);
        match self.unit.rules.overflow {
            _ if is_atomic || !self.unit.program.types.is_signed(ty) => Overflow::Wrap,
            _ if self.flags.contains(sema::GlobalFlags::WRAPS) => Overflow::Wrap,
            dialect::Overflow::Wraps => Overflow::Wrap,
            dialect::Overflow::Faults => Overflow::Fault,
            dialect::Overflow::Unbounded => Overflow::Unbounded,
        }
    }

    fn unary(&mut self, op: sema::UnaryOp, operand: ExprId, span: Span) -> Value {
        let arg = self.value(operand);
        let ty = self.func.ty(arg);
        match op {
            sema::UnaryOp::Negate if ty.is_float() => {
                self.emit(Op::Unary { op: UnaryOp::FNeg, arg }, ty, span)
            }
            sema::UnaryOp::Negate => {
                let (overflow, lhs) = (self.overflow(self.body[operand].ty), self.func.int(ty, 0));
                self.emit(Op::Binary { op: BinaryOp::Sub, overflow, lhs, rhs: arg }, ty, span)
            }
            sema::UnaryOp::Complement | sema::UnaryOp::Not => {
                self.with_constant(BinaryOp::Xor, arg, -1, span)
            }
        }
    }

    fn binary(&mut self, op: sema::BinaryOp, lhs: ExprId, rhs: ExprId, span: Span) -> Value {
        let (op, overflow) = self.operation(op, self.body[lhs].ty);
        let divisor_span = self.update.map_or(self.body[rhs].span, |update| update.operand_span);
        let (lhs, rhs) = (self.value(lhs), self.value(rhs));
        let result = self.emit(Op::Binary { op, overflow, lhs, rhs }, self.func.ty(lhs), span);
        if op.is_division() || op == BinaryOp::FDiv {
            self.origins.operand_spans.push((result, 1, divisor_span));
        }
        result
    }

    fn operation(&self, op: sema::BinaryOp, ty: sema::Type) -> (BinaryOp, Overflow) {
        use sema::BinaryOp::*;
        let types = &self.unit.program.types;
        let (is_float, is_signed) = (types.is_float(ty), types.is_signed(ty));
        let wrapping = |op| (op, Overflow::Wrap);
        match op {
            Add if is_float => wrapping(BinaryOp::FAdd),
            Subtract if is_float => wrapping(BinaryOp::FSub),
            Multiply if is_float => wrapping(BinaryOp::FMul),
            Divide if is_float && self.unit.rules.float_division_faults => {
                (BinaryOp::FDiv, Overflow::Fault)
            }
            Divide if is_float => wrapping(BinaryOp::FDiv),
            Add => (BinaryOp::Add, self.overflow(ty)),
            Subtract => (BinaryOp::Sub, self.overflow(ty)),
            Multiply => (BinaryOp::Mul, self.overflow(ty)),
            Divide => (if is_signed { BinaryOp::SDiv } else { BinaryOp::UDiv }, self.overflow(ty)),
            Remainder => {
                (if is_signed { BinaryOp::SRem } else { BinaryOp::URem }, self.overflow(ty))
            }
            And => wrapping(BinaryOp::And),
            Or => wrapping(BinaryOp::Or),
            Xor => wrapping(BinaryOp::Xor),
            ShiftLeft => wrapping(BinaryOp::Shl),
            ShiftRight => wrapping(if is_signed { BinaryOp::AShr } else { BinaryOp::LShr }),
        }
    }

    fn predicate(&self, op: CompareOp, ty: sema::Type) -> Predicate {
        use Predicate::*;
        let [float, signed, unsigned] = match op {
            CompareOp::Equal => [FEq, Eq, Eq],
            CompareOp::NotEqual => [FNe, Ne, Ne],
            CompareOp::Less => [FLt, Slt, Ult],
            CompareOp::LessEqual => [FLe, Sle, Ule],
            CompareOp::Greater => [FGt, Sgt, Ugt],
            CompareOp::GreaterEqual => [FGe, Sge, Uge],
        };
        match &self.unit.program.types {
            types if types.is_float(ty) => float,
            types if types.is_signed(ty) => signed,
            _ => unsigned,
        }
    }

    fn move_pointer(
        &mut self,
        base: Value,
        mut index: Value,
        stride: u64,
        is_backward: bool,
        span: Span,
    ) -> Value {
        if is_backward {
            let zero = self.func.int(self.func.ty(index), 0);
            index = self.wrapping(BinaryOp::Sub, zero, index, span);
        }
        let scale = u32::try_from(stride).unwrap_or_else(|_| {
            index = self.with_constant(BinaryOp::Mul, index, stride.into(), span);
            1
        });
        self.emit(Op::PtrAdd { base, index, scale }, Type::Ptr, span)
    }

    fn distance(&mut self, lhs: ExprId, rhs: ExprId, span: Span) -> Value {
        let stride = self.unit.program.types.stride(self.body[lhs].ty);
        let [lhs, rhs] = [lhs, rhs].map(|side| {
            let pointer = self.value(side);
            self.cast(CastOp::PtrToInt, pointer, Type::I64, span)
        });
        let bytes = self.wrapping(BinaryOp::Sub, lhs, rhs, span);
        // The division is exact, so a shift needs no rounding.
        match stride {
            0 | 1 => bytes,
            _ if stride.is_power_of_two() => {
                self.with_constant(BinaryOp::AShr, bytes, stride.ilog2().into(), span)
            }
            _ => self.with_constant(BinaryOp::SDiv, bytes, stride.into(), span),
        }
    }
}
