//! The `__atomic`, `__c11_atomic` and `__sync` builtins.
//!
//! Each works on the unsigned integer of its object's size. Every memory order is strengthened to
//! sequential consistency, which is always allowed.

use super::{Call, Expansion};
use crate::sema::*;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Load,
    Store,
    Exchange,
    /// With a pointer to the expected value, which it updates on failure.
    CompareExchange,
    /// With the expected value itself.
    CompareSwap {
        gives_old: bool,
    },
    /// `is_inverted` makes `and` into `nand`.
    Update {
        op: BinaryOp,
        is_inverted: bool,
        gives_old: bool,
    },
    TestAndSet,
    Clear,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    /// Values go in and out through pointers.
    Indirect,
    Direct,
    /// Direct, and adding to a pointer counts elements rather than bytes.
    C11,
    /// Direct, with no memory order among the arguments.
    Sync,
}

/// The object of an atomic operation.
#[derive(Clone, Copy)]
struct Object {
    pointer: ExprId,
    ty: Type,
    /// The unsigned integer of the same size.
    word: Type,
}

fn parse(name: &str) -> Option<(Operation, Family)> {
    use {Family::*, Operation::*};
    let families = [("__atomic_", Direct), ("__c11_atomic_", C11), ("__sync_", Sync)];
    let (name, family) = families
        .into_iter()
        .find_map(|(prefix, family)| Some((name.strip_prefix(prefix)?, family)))?;
    let (name, generic) = name
        .strip_suffix("_n")
        .map_or((name, if family == Direct { Indirect } else { family }), |name| (name, family));
    Some(match (name, family) {
        ("load", Direct | C11) => (Load, generic),
        ("store", Direct | C11) => (Store, generic),
        ("init", C11) => (Store, Sync),
        ("exchange", Direct | C11) | ("lock_test_and_set" | "swap", Sync) => (Exchange, generic),
        ("compare_exchange", Direct)
        | ("compare_exchange_strong" | "compare_exchange_weak", C11) => (CompareExchange, generic),
        ("val_compare_and_swap", Sync) => (CompareSwap { gives_old: true }, Sync),
        ("bool_compare_and_swap", Sync) => (CompareSwap { gives_old: false }, Sync),
        ("test_and_set", Direct) => (TestAndSet, Direct),
        ("clear", Direct) | ("lock_release", Sync) => (Clear, family),
        _ => (parse_update(name, if family == Sync { "and_" } else { "" })?, family),
    })
}

/// Parses `fetch_add` and `add_fetch`, with `joint` between the words.
fn parse_update(name: &str, joint: &str) -> Option<Operation> {
    let (word, gives_old) = match name.strip_prefix("fetch_") {
        Some(rest) => (rest.strip_prefix(joint)?, true),
        None => (name.strip_suffix("fetch")?.strip_suffix(joint)?.strip_suffix('_')?, false),
    };
    let op = match word {
        "add" => BinaryOp::Add,
        "sub" => BinaryOp::Subtract,
        "and" | "nand" => BinaryOp::And,
        "or" => BinaryOp::Or,
        "xor" => BinaryOp::Xor,
        _ => return None,
    };
    Some(Operation::Update { op, is_inverted: word == "nand", gives_old })
}

impl<'a> Checker<'a> {
    pub(super) fn atomic_builtin(&mut self, call: Call<'a>) -> Option<Expansion> {
        match call
            .name
            .strip_prefix("__atomic_")
            .or(call.name.strip_prefix("__c11_atomic_"))
            .unwrap_or(call.name)
        {
            "thread_fence" | "signal_fence" | "__sync_synchronize" => {
                Some(self.all_values(call).map(|orders| {
                    let fence = self.builtin_node(Builtin::Fence, &[], Type::VOID, call.span);
                    self.after(&orders, fence, call.span)
                }))
            }
            "always_lock_free" | "is_lock_free" => Some(self.is_lock_free(call)),
            _ => parse(call.name).map(|(operation, family)| self.atomic(operation, family, call)),
        }
    }

    fn is_lock_free(&mut self, call: Call<'a>) -> Expansion {
        self.expect_count(call, 1, true)?;
        let size = self.unevaluated(|this| this.all_values(call))?[0];
        let is_free =
            matches!(self.require_integer_constant(size, "the size"), Some(1 | 2 | 4 | 8));
        Ok(self.constant(Type::BOOL, is_free.into(), Origin::Query, call.span))
    }

    fn atomic(&mut self, operation: Operation, family: Family, call: Call<'a>) -> Expansion {
        let is_indirect = family == Family::Indirect;
        let operands = match operation {
            Operation::TestAndSet | Operation::Clear => 0,
            Operation::Load => usize::from(is_indirect),
            Operation::Store | Operation::Update { .. } => 1,
            Operation::Exchange => 1 + usize::from(is_indirect),
            Operation::CompareExchange | Operation::CompareSwap { .. } => 2,
        };
        self.expect_count(call, 1 + operands + usize::from(family != Family::Sync), true)?;
        let values = self.all_values(call)?;
        let is_flag = operands == 0 && family == Family::Direct && operation != Operation::Load;
        let object = self.atomic_object(values[0], is_flag, is_indirect)?;
        let mut steps: Vec<_> = values[1 + operands..]
            .iter()
            .copied()
            .filter(|&order| self.integer_value(order).is_none())
            .collect();
        let result = match operation {
            Operation::Load => {
                let place = self.atomic_place(object);
                let old = self.load(place);
                self.give(object, old, is_indirect.then(|| values[1]))?
            }
            Operation::Store | Operation::Clear => {
                let word = if operands == 0 {
                    self.implicit(object.word, 0)
                } else {
                    self.take(object, values[1], is_indirect)?
                };
                let place = self.atomic_place(object);
                let store = self.store(place, word, call.span);
                self.discard(store, call.span)
            }
            Operation::Exchange => {
                let word = self.take(object, values[1], is_indirect)?;
                let old = self.builtin_node(
                    Builtin::AtomicExchange,
                    &[object.pointer, word],
                    object.word,
                    call.span,
                );
                self.give(object, old, is_indirect.then(|| values[2]))?
            }
            Operation::TestAndSet => {
                let one = self.implicit(object.word, 1);
                let old = self.builtin_node(
                    Builtin::AtomicExchange,
                    &[object.pointer, one],
                    object.word,
                    call.span,
                );
                self.convert(old, Type::BOOL)
            }
            Operation::CompareExchange => {
                let desired = self.take(object, values[2], is_indirect)?;
                self.compare_exchange(object, values[1], desired, &mut steps)?
            }
            Operation::CompareSwap { gives_old } => {
                let (expected, desired) =
                    (self.take(object, values[1], false)?, self.take(object, values[2], false)?);
                let [expected, again] = self.copies(expected, &mut steps);
                let old = self.builtin_node(
                    Builtin::AtomicCompareExchange,
                    &[object.pointer, expected, desired],
                    object.word,
                    call.span,
                );
                if gives_old {
                    self.convert(old, object.ty)
                } else {
                    self.compare_node(CompareOp::Equal, old, again, Span::NONE)
                }
            }
            Operation::Update { op, is_inverted, gives_old } => {
                let operand = self.update_operand(object, values[1], family)?;
                let word = self.update(object, (op, is_inverted), operand, gives_old, call.span);
                self.convert(word, object.ty)
            }
        };
        Ok(self.after(&steps, result, call.span))
    }

    fn atomic_object(
        &mut self,
        pointer: ExprId,
        is_flag: bool,
        is_indirect: bool,
    ) -> Result<Object, ExprId> {
        let Some(ty) = self.types.pointee(self.ty(pointer)) else {
            return Err(self.wrong_type(pointer, "an atomic operation needs a pointer"));
        };
        let ty = if is_flag { Type::UCHAR } else { ty.unqualified() };
        let size = self.types.size(ty).filter(|&size| {
            size <= 8 && (is_indirect || self.types.is_integer(ty) || self.types.is_pointer(ty))
        });
        let Some(word) = size.and_then(|size| Type::integer(size as u32 * 8, false)) else {
            return Err(self.unsupported(
                self.span(pointer),
                &format!("this atomic operation on `{}`", self.spell(ty)),
            ));
        };
        Ok(Object { pointer, ty, word })
    }

    fn atomic_place(&mut self, object: Object) -> ExprId {
        self.place_at(object.pointer, object.word.with(Qualifiers::ATOMIC))
    }

    /// The word at `pointer`, which must point at something like the object.
    fn word_at(&mut self, object: Object, pointer: ExprId) -> Expansion {
        match self.types.pointee(self.ty(pointer)) {
            Some(pointee)
                if pointee.is_void() || self.types.size(pointee) == self.types.size(object.ty) =>
            {
                Ok(self.place_at(pointer, object.word))
            }
            _ => Err(self.wrong_type(
                pointer,
                &format!("a pointer to `{}` is needed", self.spell(object.ty)),
            )),
        }
    }

    /// An argument that is, or points at, a value for the object, as a word.
    fn take(&mut self, object: Object, argument: ExprId, is_indirect: bool) -> Expansion {
        if is_indirect {
            return self.word_at(object, argument).map(|place| self.load(place));
        }
        if self.types.scalar(self.ty(argument)).is_none()
            || (self.types.is_float(self.ty(argument)) && self.types.is_pointer(object.ty))
        {
            return Err(
                self.wrong_type(argument, &format!("`{}` is needed", self.spell(object.ty)))
            );
        }
        let value = self.convert(argument, object.ty);
        Ok(self.convert(value, object.word))
    }

    /// Gives a word as the object's type, or stores it through a pointer.
    fn give(&mut self, object: Object, word: ExprId, pointer: Option<ExprId>) -> Expansion {
        let Some(pointer) = pointer else { return Ok(self.convert(word, object.ty)) };
        let place = self.word_at(object, pointer)?;
        let store = self.store(place, word, Span::NONE);
        Ok(self.discard(store, Span::NONE))
    }

    /// `(old = swap(object, *expected, desired)) == *expected || (*expected = old, false)`
    fn compare_exchange(
        &mut self,
        object: Object,
        expected: ExprId,
        desired: ExprId,
        steps: &mut Vec<ExprId>,
    ) -> Expansion {
        if !self.types.is_pointer(self.ty(expected)) {
            return self.word_at(object, expected);
        }
        let [to_read, to_write] = self.copies(expected, steps);
        let wanted = self.take(object, to_read, true)?;
        let [wanted, again] = self.copies(wanted, steps);
        let old = self.builtin_node(
            Builtin::AtomicCompareExchange,
            &[object.pointer, wanted, desired],
            object.word,
            Span::NONE,
        );
        let [old, found] = self.copies(old, steps);
        let is_equal = self.compare_node(CompareOp::Equal, old, again, Span::NONE);
        let (report, no) =
            (self.give(object, found, Some(to_write))?, self.implicit(Type::BOOL, 0));
        let failure = self.after(&[report], no, Span::NONE);
        Ok(self.node(ExprKind::Or(is_equal, failure), Type::BOOL, Span::NONE))
    }

    fn update_operand(&mut self, object: Object, operand: ExprId, family: Family) -> Expansion {
        let word = self.take(Object { ty: object.word, ..object }, operand, false)?;
        if family != Family::C11 || !self.types.is_pointer(object.ty) {
            return Ok(word);
        }
        let pointee = self.types.pointee(object.ty).filter(|&it| self.types.is_complete(it));
        let stride = self.size_of(pointee.unwrap_or(Type::CHAR), Span::NONE);
        Ok(self.binary_node(BinaryOp::Multiply, word, stride, Span::NONE))
    }

    fn update(
        &mut self,
        object: Object,
        (op, is_inverted): (BinaryOp, bool),
        operand: ExprId,
        gives_old: bool,
        span: Span,
    ) -> ExprId {
        if let BinaryOp::Add | BinaryOp::Subtract = op {
            let mut steps = Vec::new();
            let operand = if op == BinaryOp::Add {
                operand
            } else {
                self.unary_node(UnaryOp::Negate, operand, Span::NONE)
            };
            let [addend, again] = self.copies(operand, &mut steps);
            let old =
                self.builtin_node(Builtin::AtomicAdd, &[object.pointer, addend], object.word, span);
            let result = if gives_old {
                old
            } else {
                self.binary_node(BinaryOp::Add, old, again, Span::NONE)
            };
            return self.after(&steps, result, span);
        }
        let [old, right] =
            [ExprKind::Old, ExprKind::Operand].map(|kind| self.node(kind, object.word, Span::NONE));
        let mut result = self.binary_node(op, old, right, Span::NONE);
        if is_inverted {
            result = self.unary_node(UnaryOp::Complement, result, Span::NONE);
        }
        let place = self.atomic_place(object);
        self.node(ExprKind::Modify { place, operand, result, gives_old }, object.word, span)
    }
}
