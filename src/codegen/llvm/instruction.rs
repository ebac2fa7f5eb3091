//! LLVM's form of each instruction.

use super::function::Writer;
use super::syntax::{Spelled, constant};
use crate::ir::{
    Access, BinaryOp, Block, CastOp, Op, Overflow, Predicate, RmwOp, Type, UnaryOp, Value,
};

fn comparison(pred: Predicate) -> (&'static str, &'static str) {
    match pred {
        Predicate::FEq => ("fcmp", "oeq"),
        Predicate::FNe => ("fcmp", "une"),
        Predicate::FLt => ("fcmp", "olt"),
        Predicate::FLe => ("fcmp", "ole"),
        Predicate::FGt => ("fcmp", "ogt"),
        Predicate::FGe => ("fcmp", "oge"),
        _ => ("icmp", pred.name()),
    }
}

/// The word after `load` or `store`, and what ends the instruction.
fn ordering(access: Access, ty: Type) -> (&'static str, String) {
    match access {
        Access::Plain => ("", ", align 1".into()),
        Access::Atomic => (" atomic", format!(" seq_cst, align {}", ty.bytes())),
        Access::Volatile => (" volatile", ", align 1".into()),
    }
}

impl Writer<'_> {
    pub(super) fn instruction(&mut self, block: Block, inst: Value) {
        let (func, ty) = (self.func, self.func.ty(inst));
        let text = match func.op(inst) {
            // LLVM takes a slot with marks to be dead on entry, so it gets none.
            Op::Copy(_) | Op::SlotStart(_) | Op::SlotEnd(_) | Op::Assume(_) => return,
            Op::Call { callee, site } => return self.call(inst, callee, func.call(site)),
            Op::Return(value) => self.leave(value),
            Op::FallOff => self.leave(None),
            op if op.is_terminator() => self.terminator(block, op),
            op if op.is_pure() => self.computation(op, ty),
            op => self.effect(op, ty),
        };
        match ty {
            Type::Void => self.line(format_args!("{text}")),
            _ => self.define(inst, format_args!("{text}")),
        }
    }

    /// A call of an intrinsic. Each argument stands after its type.
    pub(super) fn intrinsic(&mut self, name: &str, result: Type, args: &[String]) -> String {
        let types: Vec<_> = args.iter().filter_map(|arg| arg.split(' ').next()).collect();
        let callee = format!("{} @llvm.{name}", Spelled(result));
        self.intrinsics.insert(format!("{callee}({})", types.join(", ")));
        format!("call {callee}({})", args.join(", "))
    }

    fn computation(&mut self, op: Op, ty: Type) -> String {
        match op {
            Op::Unary { op, arg } => self.unary(op, ty, self.typed(arg)),
            Op::Binary { op, overflow, lhs, rhs } => self.binary(op, overflow, lhs, rhs),
            Op::Cmp { pred, lhs, rhs } => {
                let (kind, name) = comparison(pred);
                format!("{kind} {name} {}, {}", self.typed(lhs), self.value(rhs))
            }
            Op::Cast { op, arg } => {
                let name = match op {
                    CastOp::FloatResize if self.func.ty(arg) < ty => "fpext",
                    CastOp::FloatResize => "fptrunc",
                    _ => op.name(),
                };
                format!("{name} {} to {}", self.typed(arg), Spelled(ty))
            }
            Op::Select { cond, then, otherwise } => {
                format!("select {}", [cond, then, otherwise].map(|it| self.typed(it)).join(", "))
            }
            Op::PtrAdd { base, index, scale } => {
                format!("getelementptr [{scale} x i8], {}, {}", self.typed(base), self.typed(index))
            }
            _ => unreachable!("{op:?} is no computation"),
        }
    }

    fn unary(&mut self, op: UnaryOp, ty: Type, arg: String) -> String {
        let (name, defines_zero) = match op {
            UnaryOp::FNeg | UnaryOp::Freeze => return format!("{} {arg}", op.name()),
            UnaryOp::Bswap if ty == Type::I8 => return format!("or {arg}, 0"),
            UnaryOp::Clz => ("ctlz", true),
            UnaryOp::Ctz => ("cttz", true),
            UnaryOp::Popcount => ("ctpop", false),
            UnaryOp::FAbs | UnaryOp::Sqrt | UnaryOp::Bswap => (op.name(), false),
        };
        let args = [arg, "i1 false".into()];
        self.intrinsic(&format!("{name}.{ty}"), ty, &args[..1 + usize::from(defines_zero)])
    }

    fn binary(&mut self, op: BinaryOp, overflow: Overflow, lhs: Value, rhs: Value) -> String {
        use BinaryOp::*;
        let (ty, first) = (self.func.ty(lhs), self.typed(lhs));
        let width = u128::from(ty.bits());
        let second = match (op, self.func.as_const(self.original(rhs))) {
            (RotL, _) => {
                let args = [first.clone(), first, self.typed(rhs)];
                return self.intrinsic(&format!("fshl.{ty}"), ty, &args);
            }
            (Shl | LShr | AShr, Some(amount)) => constant(ty, amount % width),
            (Shl | LShr | AShr, None) => {
                self.temporary(format_args!("urem {}, {}", self.typed(rhs), constant(ty, width)))
            }
            _ => self.value(rhs),
        };
        let is_exact = matches!(op, Add | Sub | Mul) && overflow == Overflow::Fault;
        format!("{}{} {first}, {second}", op.name(), if is_exact { " nsw" } else { "" })
    }

    fn effect(&mut self, op: Op, ty: Type) -> String {
        let align = ty.bytes();
        match op {
            Op::Load { addr, access } => {
                let (kind, end) = ordering(access, ty);
                format!("load{kind} {}, {}{end}", Spelled(ty), self.typed(addr))
            }
            Op::Store { addr, value, access } => {
                let (kind, end) = ordering(access, self.func.ty(value));
                format!("store{kind} {}, {}{end}", self.typed(value), self.typed(addr))
            }
            Op::MemCopy { dest, src, size } => {
                self.bulk("memcpy.p0.p0.i64", [dest, src, size].map(|it| self.typed(it)))
            }
            Op::MemSet { dest, byte, size } => {
                self.bulk("memset.p0.i64", [dest, byte, size].map(|it| self.typed(it)))
            }
            Op::AtomicRmw { op, addr, value } => {
                let name = if op == RmwOp::Swap { "xchg" } else { "add" };
                let (addr, value) = (self.typed(addr), self.typed(value));
                format!("atomicrmw {name} {addr}, {value} seq_cst, align {align}")
            }
            Op::CompareSwap { addr, expected, new } => {
                let operands = [addr, expected, new].map(|it| self.typed(it)).join(", ");
                let pair = self
                    .temporary(format_args!("cmpxchg {operands} seq_cst seq_cst, align {align}"));
                format!("extractvalue {{ {ty}, i1 }} {pair}, 0")
            }
            Op::Fence => "fence seq_cst".into(),
            Op::Alloca { size } => format!("alloca i8, {}, align 16", self.typed(size)),
            Op::FrameAddress => self.intrinsic("frameaddress.p0", ty, &["i32 0".into()]),
            Op::StackSave => self.intrinsic("stacksave.p0", ty, &[]),
            Op::StackRestore(mark) => self.intrinsic("stackrestore.p0", ty, &[self.typed(mark)]),
            Op::VaStart(list) => self.intrinsic("va_start.p0", ty, &[self.typed(list)]),
            _ => unreachable!("the run-time support has replaced {op:?}"),
        }
    }

    /// A call of `memcpy` or `memset` that is not volatile.
    pub(super) fn bulk(&mut self, name: &str, [dest, source, size]: [String; 3]) -> String {
        self.intrinsic(name, Type::Void, &[dest, source, size, "i1 false".into()])
    }

    fn terminator(&self, block: Block, op: Op) -> String {
        let label =
            |index: usize| format!("label %{}", self.block(self.func.edges(block)[index].target));
        match op {
            Op::Jump => format!("br {}", label(0)),
            Op::Branch(cond) => format!("br {}, {}, {}", self.typed(cond), label(0), label(1)),
            Op::Switch { value, cases } => {
                let ty = self.func.ty(value);
                let case =
                    |(&case, index)| format!("    {ty} {}, {}\n", constant(ty, case), label(index));
                let cases: String = self.func.cases(cases).iter().zip(1..).map(case).collect();
                format!("switch {}, {} [\n{cases}  ]", self.typed(value), label(0))
            }
            _ => "unreachable".into(),
        }
    }
}
