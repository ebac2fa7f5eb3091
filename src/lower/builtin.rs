//! The operations that the compiler provides.

use super::builder::Builder;
use crate::ir::origins::{ConditionKind, LibraryAssertion};
use crate::ir::{Op, Predicate, RmwOp, Type, UnaryOp, Value};
use crate::sema::{self, Builtin, ExprId};
use crate::source::Span;

impl Builder<'_> {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[ExprId],
        ty: sema::Type,
        span: Span,
    ) -> Value {
        let result = self.unit.value_type(ty);
        let mut next = arguments.iter();
        let mut argument =
            |builder: &mut Self| builder.value(*next.next().expect("arguments are counted"));
        let op = match builtin {
            Builtin::Printf => return self.printf(arguments, span),
            Builtin::Scanf => return self.scanf(arguments, result, span),
            Builtin::Assert => return self.assertion(arguments, span),
            Builtin::VaArg => {
                let list = argument(self);
                return self.next_argument(list, ty, span);
            }
            Builtin::RandomBool => {
                let [low, high] = [0, 1].map(|bound| self.func.int(Type::I32, bound));
                let coin = self.emit(Op::Random { low, high }, Type::I32, span);
                return self.test(Predicate::Ne, coin, 0, span);
            }
            Builtin::Unreachable | Builtin::Trap => {
                if builtin == Builtin::Trap {
                    self.call_library("abort", &[], None, Type::Void, span);
                }
                self.terminate(Op::Unreachable, [], span);
                return self.nothing();
            }
            Builtin::Print => Op::Print(argument(self)),
            Builtin::Random => Op::Random { low: argument(self), high: argument(self) },
            Builtin::Alloca => {
                let size = argument(self);
                let address = self.emit(Op::Alloca { size }, result, span);
                self.fill(address, size, self.unit.rules.switches.fill);
                return address;
            }
            Builtin::ObjectSize(kind) => return self.object_size(arguments[0], kind, span),
            Builtin::FrameAddress => Op::FrameAddress,
            Builtin::VaStart => Op::VaStart(argument(self)),
            Builtin::LeadingZeros => Op::Unary { op: UnaryOp::Clz, arg: argument(self) },
            Builtin::TrailingZeros => Op::Unary { op: UnaryOp::Ctz, arg: argument(self) },
            Builtin::PopCount => Op::Unary { op: UnaryOp::Popcount, arg: argument(self) },
            Builtin::ByteSwap => Op::Unary { op: UnaryOp::Bswap, arg: argument(self) },
            Builtin::AtomicExchange => {
                Op::AtomicRmw { op: RmwOp::Swap, addr: argument(self), value: argument(self) }
            }
            Builtin::AtomicAdd => {
                Op::AtomicRmw { op: RmwOp::Add, addr: argument(self), value: argument(self) }
            }
            Builtin::AtomicCompareExchange => Op::CompareSwap {
                addr: argument(self),
                expected: argument(self),
                new: argument(self),
            },
            Builtin::Fence => Op::Fence,
        };
        self.emit(op, result, span)
    }

    fn assertion(&mut self, arguments: &[ExprId], span: Span) -> Value {
        let was_in_assertion = std::mem::replace(&mut self.is_in_assertion, true);
        if let &[condition, failure] = arguments {
            self.library_assertion(condition, failure, span);
        } else {
            let holds = self.value(arguments[0]);
            let inst = self.perform(Op::Assert(holds), span);
            self.origins.operand_spans.push((inst, 0, self.body[arguments[0]].span));
        }
        self.is_in_assertion = was_in_assertion;
        self.nothing()
    }

    /// The `assert` of `<assert.h>` must fail as the C library says, so it is a branch to a call.
    fn library_assertion(&mut self, condition: ExprId, failure: ExprId, span: Span) {
        let [holds, fails] = ["holds", "fails"].map(|name| self.func.create_block(name));
        self.branch(condition, ConditionKind::InAssertion, holds, fails);
        self.open(fails);
        self.effect(failure);
        if self.is_open() {
            self.terminate(Op::Unreachable, [], span);
        }
        self.open(holds);
        let condition = self.body[condition].span;
        self.origins.library_assertions.push(LibraryAssertion { holds, fails, span, condition });
    }
}
