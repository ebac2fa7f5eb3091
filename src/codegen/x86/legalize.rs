//! Rewrites the operations that the processor lacks in terms of those that it has.
//!
//! Afterwards shifts, rotations and divisions have a machine's width, bit counts and conversions
//! have 32 or 64 bits, switches have at most 64, and long block operations are calls.

use super::library::{Library, Routine};
use super::select::INLINE_BYTES;
use crate::ir::BinaryOp::{self, *};
use crate::ir::{
    Block, Call, CaseTable, CastOp, Function, Op, Predicate, Type, UnaryOp, Value, eval,
};
use crate::source::Span;

pub(super) fn legalize(func: &mut Function, library: &Library) {
    let needs_work = |func: &Function, inst: Value| !is_legal(func, func.op(inst), func.ty(inst));
    let blocks =
        func.blocks().filter(|&block| func.insts(block).iter().any(|&it| needs_work(func, it)));
    for block in blocks.collect::<Vec<_>>() {
        for inst in func.take_insts(block) {
            let (op, ty, span) = (func.op(inst), func.ty(inst), func.span(inst));
            if needs_work(func, inst) {
                let legal = Expander { func, library, block, span }.expand(op, ty);
                func.set_op(inst, legal);
            }
            func.append(block, inst);
        }
    }
}

fn is_legal(func: &Function, op: Op, ty: Type) -> bool {
    let is_register = |ty| matches!(ty, Type::I32 | Type::I64);
    match op {
        Op::Binary { op: SDiv | UDiv | SRem | URem, .. } => ty.bits() <= 64,
        Op::Binary { op: Shl | LShr | AShr, .. } => ty.is_storable(),
        Op::Binary { op: RotL, .. } => ty.is_storable() && ty != Type::I128,
        Op::Unary { op: UnaryOp::Clz | UnaryOp::Ctz | UnaryOp::Bswap, .. } => is_register(ty),
        Op::Cast { op: CastOp::SignedToFloat, arg } => {
            is_register(func.ty(arg)) && (ty != Type::F80 || func.ty(arg) == Type::I64)
        }
        Op::Cast { op: CastOp::FloatToSigned, arg } => {
            is_register(ty) && (func.ty(arg) != Type::F80 || ty == Type::I64)
        }
        Op::MemCopy { size, .. } | Op::MemSet { size, .. } => {
            func.as_const(size).is_some_and(|size| size <= INLINE_BYTES.into())
        }
        Op::Switch { value, .. } => func.ty(value).bits() <= 64,
        Op::Unary { op: UnaryOp::Popcount, .. }
        | Op::Cast { op: CastOp::UnsignedToFloat | CastOp::FloatToUnsigned, .. } => false,
        _ => true,
    }
}

/// The narrowest of `i32`, `i64` and `i128` that holds `bits`.
fn holding(bits: u32) -> Type {
    Type::Int(bits.next_power_of_two().clamp(32, 128) as u8)
}

struct Expander<'a> {
    func: &'a mut Function,
    library: &'a Library,
    block: Block,
    span: Span,
}

/// The expansions.
impl Expander<'_> {
    /// Appends the start of the work of `op`, and gives a legal operation that finishes it.
    fn expand(&mut self, op: Op, ty: Type) -> Op {
        Op::Copy(match op {
            Op::MemCopy { dest, src, size } => {
                return self.call(Routine::CopyMemory, &[dest, src, size]);
            }
            Op::MemSet { dest, byte, size } => {
                let byte = self.resize(byte, Type::I32, false);
                return self.call(Routine::FillMemory, &[dest, byte, size]);
            }
            Op::Switch { value, cases } => return self.wide_switch(value, cases),
            Op::Binary { op, lhs, rhs, .. } if op.is_division() => self.wide_division(op, lhs, rhs),
            Op::Binary { op, lhs, rhs, .. } => self.shift(op, lhs, rhs),
            Op::Unary { op, arg } if ty.bits() > 64 => self.unary_by_halves(op, arg),
            Op::Unary { op, arg } => self.narrow_unary(op, arg),
            Op::Cast { op, arg } if ty.is_float() => {
                self.integer_to_float(arg, ty, op == CastOp::SignedToFloat)
            }
            Op::Cast { op, arg } => self.float_to_integer(arg, ty, op == CastOp::FloatToSigned),
            _ => unreachable!("{op:?} is legal"),
        })
    }

    /// Finds the number of the matching case, and switches on that.
    fn wide_switch(&mut self, value: Value, cases: CaseTable) -> Op {
        let count = self.func.cases(cases).len();
        let mut found = self.func.int(Type::I64, -1);
        for index in 0..count {
            let matches = self.compare(Predicate::Eq, value, self.func.cases(cases)[index]);
            let number = self.func.constant(Type::I64, index as u128);
            found = self.select(matches, number, found);
        }
        Op::Switch { value: found, cases: self.func.add_cases((0..count as u128).collect()) }
    }

    fn wide_division(&mut self, op: BinaryOp, lhs: Value, rhs: Value) -> Value {
        let (ty, is_signed) = (self.func.ty(lhs), matches!(op, SDiv | SRem));
        let routine = match op {
            SDiv | UDiv => Routine::Divide { is_signed },
            _ => Routine::Remainder { is_signed },
        };
        let args = [lhs, rhs].map(|value| self.resize(value, Type::I128, is_signed));
        let call = self.call(routine, &args);
        let result = self.emit(call, Type::I128);
        self.resize(result, ty, false)
    }

    fn shift(&mut self, op: BinaryOp, value: Value, amount: Value) -> Value {
        let (ty, bits) = (self.func.ty(value), self.func.ty(value).bits());
        let (value, amount) = (
            self.resize(value, holding(bits), op == AShr),
            self.resize(amount, holding(bits), false),
        );
        let amount = match bits.is_power_of_two() {
            true => self.with_constant(And, amount, u128::from(bits - 1)),
            false => self.with_constant(URem, amount, bits.into()),
        };
        let result = if op == RotL {
            let width = self.func.constant(holding(bits), bits.into());
            let rest = self.binary(Sub, width, amount);
            let (raised, wrapped) =
                (self.binary(Shl, value, amount), self.binary(LShr, value, rest));
            self.binary(Or, raised, wrapped)
        } else {
            self.binary(op, value, amount)
        };
        self.resize(result, ty, false)
    }

    fn narrow_unary(&mut self, op: UnaryOp, arg: Value) -> Value {
        let (ty, bits) = (self.func.ty(arg), self.func.ty(arg).bits());
        let mut value = self.resize(arg, holding(bits), false);
        let added = u128::from(holding(bits).bits() - bits);
        if op == UnaryOp::Ctz {
            value = self.with_constant(Or, value, 1 << bits);
        }
        let result =
            if op == UnaryOp::Popcount { self.popcount(value) } else { self.unary(op, value) };
        let result = match op {
            UnaryOp::Clz => self.with_constant(Sub, result, added),
            UnaryOp::Bswap => self.with_constant(LShr, result, added),
            _ => result,
        };
        self.resize(result, ty, false)
    }

    /// Adds neighbouring bits, then pairs, then nibbles, and sums the bytes by multiplying.
    fn popcount(&mut self, mut value: Value) -> Value {
        let ty = self.func.ty(value);
        for (distance, mask) in [(1, u128::MAX / 3), (2, u128::MAX / 5), (4, u128::MAX / 17)] {
            let lowered = self.with_constant(LShr, value, distance);
            let [even, odd] = [value, lowered].map(|it| self.with_constant(And, it, mask));
            value = self.binary(Add, even, odd);
        }
        let sums = self.with_constant(Mul, value, u128::MAX / 255);
        self.with_constant(LShr, sums, u128::from(ty.bits() - 8))
    }

    fn unary_by_halves(&mut self, op: UnaryOp, arg: Value) -> Value {
        let ty = self.func.ty(arg);
        let whole = self.resize(arg, Type::I128, false);
        let lowered = self.with_constant(LShr, whole, 64);
        let (low, high) = (
            self.resize(whole, Type::I64, false),
            self.resize(lowered, Type::Int(ty.bits() as u8 - 64), false),
        );
        let [of_low, of_high] = [low, high].map(|half| {
            let result = self.unary(op, half);
            self.resize(result, ty, false)
        });
        if op == UnaryOp::Bswap {
            let raised = self.with_constant(Shl, of_low, 64);
            return self.binary(Or, raised, of_high);
        }
        let total = self.binary(Add, of_low, of_high);
        let (first, of_first) = match op {
            UnaryOp::Clz => (high, of_high),
            UnaryOp::Ctz => (low, of_low),
            _ => return total,
        };
        let is_empty = self.compare(Predicate::Eq, first, 0);
        self.select(is_empty, total, of_first)
    }

    fn integer_to_float(&mut self, arg: Value, float: Type, is_signed: bool) -> Value {
        let bits = self.func.ty(arg).bits();
        if bits > 64 {
            let wide = self.resize(arg, Type::I128, is_signed);
            let call = self.call(Routine::ToFloat { is_signed, float }, &[wide]);
            return self.emit(call, float);
        } else if is_signed || bits < 64 {
            let long = self.resize(arg, Type::I64, is_signed);
            return self.cast(CastOp::SignedToFloat, long, float);
        }
        let is_large = self.compare(Predicate::Slt, arg, 0);
        if float == Type::F80 {
            let wrapped = self.cast(CastOp::SignedToFloat, arg, float);
            let modulus = self.power_of_two(float, 64);
            let mended = self.binary(FAdd, wrapped, modulus);
            return self.select(is_large, mended, wrapped);
        }
        // Keeping the lowest bit makes the half round as the whole would.
        let (half, lowest) = (self.with_constant(LShr, arg, 1), self.with_constant(And, arg, 1));
        let half = self.binary(Or, half, lowest);
        let small = self.select(is_large, half, arg);
        let converted = self.cast(CastOp::SignedToFloat, small, float);
        let doubled = self.binary(FAdd, converted, converted);
        self.select(is_large, doubled, converted)
    }

    fn float_to_integer(&mut self, arg: Value, ty: Type, is_signed: bool) -> Value {
        let float = self.func.ty(arg);
        let result = if ty.bits() > 64 {
            let call = self.call(Routine::FromFloat { is_signed, float }, &[arg]);
            self.emit(call, Type::I128)
        } else if is_signed || ty.bits() < 64 {
            self.cast(CastOp::FloatToSigned, arg, Type::I64)
        } else {
            // From 2^63 on, the processor gives just the sign bit, which lets the rest through.
            let limit = self.power_of_two(float, 63);
            let excess = self.binary(FSub, arg, limit);
            let [small, rest] = [arg, excess].map(|it| self.cast(CastOp::FloatToSigned, it, ty));
            let is_large = self.with_constant(AShr, small, 63);
            let rest = self.binary(And, rest, is_large);
            self.binary(Or, small, rest)
        };
        self.resize(result, ty, false)
    }
}

/// Single instructions, which are expanded in their turn if need be.
impl Expander<'_> {
    fn emit(&mut self, op: Op, ty: Type) -> Value {
        let op = if is_legal(self.func, op, ty) { op } else { self.expand(op, ty) };
        self.func.push(self.block, op, ty, self.span)
    }

    fn call(&mut self, routine: Routine, args: &[Value]) -> Op {
        let callee = self.func.floating(Op::FuncAddr(self.library.id(routine)), Type::Ptr);
        Op::Call { callee, site: self.func.add_call(Call { is_loose: true, ..Call::new(args) }) }
    }

    fn unary(&mut self, op: UnaryOp, arg: Value) -> Value {
        self.emit(Op::Unary { op, arg }, self.func.ty(arg))
    }

    fn binary(&mut self, op: BinaryOp, lhs: Value, rhs: Value) -> Value {
        self.emit(Op::wrapping(op, lhs, rhs), self.func.ty(lhs))
    }

    fn with_constant(&mut self, op: BinaryOp, lhs: Value, bits: u128) -> Value {
        let rhs = self.func.constant(self.func.ty(lhs), bits);
        self.binary(op, lhs, rhs)
    }

    fn compare(&mut self, pred: Predicate, lhs: Value, bits: u128) -> Value {
        let rhs = self.func.constant(self.func.ty(lhs), bits);
        self.emit(Op::Cmp { pred, lhs, rhs }, Type::I1)
    }

    fn select(&mut self, cond: Value, then: Value, otherwise: Value) -> Value {
        self.emit(Op::Select { cond, then, otherwise }, self.func.ty(then))
    }

    fn cast(&mut self, op: CastOp, arg: Value, to: Type) -> Value {
        self.emit(Op::Cast { op, arg }, to)
    }

    fn resize(&mut self, value: Value, to: Type, is_signed: bool) -> Value {
        match self.func.ty(value).bits().cmp(&to.bits()) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.cast(CastOp::Trunc, value, to),
            _ => self.cast(if is_signed { CastOp::SExt } else { CastOp::ZExt }, value, to),
        }
    }

    fn power_of_two(&mut self, float: Type, exponent: u32) -> Value {
        let bits = eval::cast(CastOp::UnsignedToFloat, Type::I128, float, 1 << exponent);
        self.func.constant(float, bits.expect("every integer converts to a float"))
    }
}
