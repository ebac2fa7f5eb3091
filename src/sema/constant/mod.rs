//! Evaluates constant expressions of the typed tree: numbers, and addresses known when linking.

mod float;
mod scalar;

pub(super) use self::scalar::{Fault, apply, convert_bits, extend, negate, order, wrap};
use super::*;
use crate::diagnostics::Code;
use crate::stack;
use crate::syntax::ast;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Constant {
    Bits(u128),
    /// So many bytes past a target.
    Address(Target, i64),
}

impl Constant {
    fn moved(self, bytes: i64) -> Constant {
        match self {
            Constant::Bits(bits) => Constant::Bits(wrap(bits.wrapping_add(bytes as u128), 64)),
            Constant::Address(target, addend) => {
                Constant::Address(target, addend.wrapping_add(bytes))
            }
        }
    }

    /// The bytes from `other` up to this address, if both lie in one object.
    fn distance_from(self, other: Constant) -> Option<i64> {
        match (self, other) {
            (Constant::Bits(a), Constant::Bits(b)) => Some(a.wrapping_sub(b) as i64),
            (Constant::Address(a, x), Constant::Address(b, y)) if a == b => Some(x.wrapping_sub(y)),
            _ => None,
        }
    }
}

/// A constant, or the part of the expression that is none.
pub(super) type Evaluated<T = Constant> = Result<T, ExprId>;

#[derive(Clone, Copy)]
pub(super) struct Evaluator<'c, 'a> {
    checker: &'c Checker<'a>,
    /// Whether read-only data counts as constant, as it does in an initialiser.
    reads_data: bool,
}

impl<'a> Checker<'a> {
    /// The evaluator of what the language calls constant.
    pub fn evaluator(&self) -> Evaluator<'_, 'a> {
        Evaluator { checker: self, reads_data: false }
    }

    pub fn initializer_evaluator(&self) -> Evaluator<'_, 'a> {
        Evaluator { checker: self, reads_data: true }
    }

    /// The value of `expr` if it is an integer constant. Unsigned values past `i128` saturate.
    pub fn integer_value(&self, expr: ExprId) -> Option<i128> {
        let scalar =
            self.types.scalar(self.ty(expr)).filter(|_| self.types.is_integer(self.ty(expr)))?;
        let value = extend(self.evaluator().bits(expr).ok()?, scalar);
        Some(if value < 0 && !scalar.is_signed() { i128::MAX } else { value })
    }

    /// Checks that `expr`, which is `what`, is an integer constant, and gives its value.
    pub fn constant_integer(&mut self, expr: ast::ExprId<'a>, what: &str) -> Option<i128> {
        let value = self.value(expr);
        self.require_integer_constant(value, what)
    }

    pub fn require_integer_constant(&mut self, value: ExprId, what: &str) -> Option<i128> {
        if !self.types.is_integer(self.ty(value)) {
            self.wrong_type(value, &format!("{what} must be an integer"));
            return None;
        }
        let known = self.integer_value(value);
        if known.is_none() {
            let culprit = self.evaluator().bits(value).err().unwrap_or(value);
            self.not_constant(culprit, what);
        }
        known
    }

    /// Reports that `culprit` keeps `what` from being constant.
    pub fn not_constant(&mut self, culprit: ExprId, what: &str) {
        let reason = match self.kind(culprit) {
            _ if self.ty(culprit).is_error() => return,
            ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder, ..) => {
                ", but this divides by zero"
            }
            _ => "",
        };
        self.error(
            Code::NotConstant,
            self.span(culprit),
            format!("{what} must be constant{reason}"),
        );
    }
}

impl Evaluator<'_, '_> {
    pub fn value(self, expr: ExprId) -> Evaluated {
        match self.checker.literal_bits(expr) {
            Some(bits) => Ok(Constant::Bits(bits)),
            None => stack::grow(|| self.operation(expr)),
        }
    }

    pub fn bits(self, expr: ExprId) -> Evaluated<u128> {
        match self.value(expr)? {
            Constant::Bits(bits) => Ok(bits),
            Constant::Address(..) => Err(expr),
        }
    }

    fn scalar(self, expr: ExprId) -> Evaluated<Scalar> {
        self.checker.types.scalar(self.checker.ty(expr)).ok_or(expr)
    }

    fn operation(self, expr: ExprId) -> Evaluated {
        let truth = |value: bool| Ok(Constant::Bits(value.into()));
        match self.checker.kind(expr) {
            ExprKind::AddressOf(place) => self.address(place),
            ExprKind::Load(place) if self.reads_data => self.load(place).ok_or(expr),
            ExprKind::Convert(conversion, operand) => self.conversion(expr, conversion, operand),
            ExprKind::Unary(op, operand) => {
                let (bits, scalar) = (self.bits(operand)?, self.scalar(expr)?);
                match op {
                    UnaryOp::Negate => self.settle(expr, negate(scalar, bits)),
                    _ => Ok(Constant::Bits(wrap(!bits, scalar.bits()))),
                }
            }
            ExprKind::Binary(op, left, right) => {
                self.binary(expr, op, self.value(left)?, self.value(right)?)
            }
            ExprKind::Compare(op, left, right) => self.comparison(op, left, right).and_then(truth),
            ExprKind::And(left, right) => truth(self.bits(left)? != 0 && self.bits(right)? != 0),
            ExprKind::Or(left, right) => truth(self.bits(left)? != 0 || self.bits(right)? != 0),
            ExprKind::Offset { pointer, index, is_backward, .. } => {
                let stride = self.checker.types.stride(self.checker.ty(pointer)) as i64;
                let step = if is_backward { stride.wrapping_neg() } else { stride };
                Ok(self.value(pointer)?.moved((self.bits(index)? as i64).wrapping_mul(step)))
            }
            ExprKind::Distance(left, right) => {
                let stride = self.checker.types.stride(self.checker.ty(left)) as i64;
                let bytes = self.value(left)?.distance_from(self.value(right)?).ok_or(expr)?;
                Ok(Constant::Bits(0).moved(bytes.checked_div(stride).ok_or(expr)?))
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.value(if self.bits(condition)? != 0 { then } else { otherwise })
            }
            ExprKind::Builtin(builtin, arguments) => match self.checker.frame.body[arguments] {
                [argument] => self.bit_operation(expr, builtin, argument),
                _ => Err(expr),
            },
            _ => Err(expr),
        }
    }

    /// The address of a place.
    pub fn address(self, place: ExprId) -> Evaluated {
        match self.checker.kind(place) {
            ExprKind::Global(id)
                if !self.checker.globals[id].flags.contains(GlobalFlags::THREAD_LOCAL) =>
            {
                Ok(Constant::Address(Target::Global(id), 0))
            }
            ExprKind::String(id) => Ok(Constant::Address(Target::String(id), 0)),
            ExprKind::Deref(pointer) => self.value(pointer),
            ExprKind::Member { base, field } => {
                let base = stack::grow(|| self.address(base))?;
                Ok(base.moved(self.checker.types.field(field).offset as i64))
            }
            _ => Err(place),
        }
    }

    /// The scalar that a read-only place holds.
    fn load(self, place: ExprId) -> Option<Constant> {
        let checker = self.checker;
        if let ExprKind::Local(local) = checker.kind(place) {
            return checker.frame.constant_locals.get(&local).copied();
        }
        if let ExprKind::Temporary { init, .. } = checker.kind(place)
            && let Init::Value(value) = checker.frame.body[init]
        {
            return self.value(value).ok();
        }
        let scalar = self.scalar(place).ok().filter(|_| checker.bit_field(place).is_none())?;
        let Constant::Address(target, offset) = self.address(place).ok()? else { return None };
        let (offset, size) = (u64::try_from(offset).ok()?, checker.types.size(checker.ty(place))?);
        let content =
            checker.read_only_content(target).filter(|content| offset + size <= content.size)?;
        if let Some(relocation) =
            content.relocations_in(offset.saturating_sub(7)..offset + size).first()
        {
            let is_whole = relocation.offset == offset && scalar == Scalar::Pointer;
            return is_whole.then_some(Constant::Address(relocation.target, relocation.addend));
        }
        let byte =
            |at: u64| u128::from(content.bytes.get((offset + at) as usize).copied().unwrap_or(0));
        Some(Constant::Bits(wrap((0..size).map(|at| byte(at) << (8 * at)).sum(), scalar.bits())))
    }

    fn conversion(self, expr: ExprId, conversion: Conversion, operand: ExprId) -> Evaluated {
        use Conversion::*;
        match (self.value(operand)?, conversion) {
            (Constant::Bits(bits), _) => {
                let converted = convert_bits(bits, self.scalar(operand)?, self.scalar(expr)?);
                converted.map(Constant::Bits).ok_or(expr)
            }
            (address, Retype | PointerToInt | IntToPointer) => Ok(address),
            (Constant::Address(target, _), ToBool) if !self.may_be_null(target) => {
                Ok(Constant::Bits(1))
            }
            _ => Err(expr),
        }
    }

    fn may_be_null(self, target: Target) -> bool {
        matches!(target, Target::Global(id) if self.checker.globals[id].flags.contains(GlobalFlags::WEAK))
    }

    fn binary(self, expr: ExprId, op: BinaryOp, left: Constant, right: Constant) -> Evaluated {
        use Constant::*;
        match (op, left, right) {
            (_, Bits(a), Bits(b)) => self.settle(expr, apply(op, self.scalar(expr)?, a, b)),
            (BinaryOp::Add, address, Bits(n)) | (BinaryOp::Add, Bits(n), address) => {
                Ok(address.moved(n as i64))
            }
            (BinaryOp::Subtract, address, Bits(n)) => Ok(address.moved((n as i64).wrapping_neg())),
            (BinaryOp::Subtract, ..) => Ok(Bits(0).moved(left.distance_from(right).ok_or(expr)?)),
            _ => Err(expr),
        }
    }

    /// C's compilers let a constant wrap. A dialect that can run an initialiser does that instead,
    /// so that the fault is found.
    fn settle(self, expr: ExprId, result: Result<u128, Fault>) -> Evaluated {
        match result {
            Ok(bits) => Ok(Constant::Bits(bits)),
            Err(Fault::Overflow(bits)) if !self.checker.rules.runs_global_initializers => {
                Ok(Constant::Bits(bits))
            }
            Err(_) => Err(expr),
        }
    }

    fn comparison(self, op: CompareOp, left: ExprId, right: ExprId) -> Evaluated<bool> {
        use Constant::*;
        let order = match (self.value(left)?, self.value(right)?) {
            (Bits(a), Bits(b)) => order(self.scalar(left)?, a, b),
            (Address(target, _), Bits(0)) if !self.may_be_null(target) => Some(1.cmp(&0)),
            (Bits(0), Address(target, _)) if !self.may_be_null(target) => Some(0.cmp(&1)),
            (a, b) => Some(a.distance_from(b).ok_or(left)?.cmp(&0)),
        };
        Ok(scalar::holds(op, order))
    }

    fn bit_operation(self, expr: ExprId, builtin: Builtin, argument: ExprId) -> Evaluated {
        let unused = 128 - self.scalar(expr)?.bits();
        let bits = self.bits(argument).map_err(|_| expr)?;
        Ok(Constant::Bits(match builtin {
            Builtin::LeadingZeros if bits != 0 => (bits.leading_zeros() - unused).into(),
            Builtin::TrailingZeros if bits != 0 => bits.trailing_zeros().into(),
            Builtin::PopCount => bits.count_ones().into(),
            Builtin::ByteSwap => bits.swap_bytes() >> unused,
            _ => return Err(expr),
        }))
    }
}
