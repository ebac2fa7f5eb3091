//! `loop-idiom`: replaces the store of a loop that fills or copies an array by one `memset` or
//! `memcopy`. What is left of the loop is for `dce`.

use minicopt_core::ir::{
    Access, BinaryOp, Block, Cfg, DomTree, EdgeRef, FuncFlags, Function, Op, Predicate, Type, Value,
};

use super::loop_simplify::with_preheaders;
use super::support::accesses::are_in_different_objects;
use super::support::expand::{as_i64, value_at};
use super::support::graph::emit;
use crate::analysis::memory::constant;
use crate::analysis::scalar_evolution::{Affine, ExitTest};
use crate::analysis::{LoopView, Loops};
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    // The back end calls these, so their own loops must stay.
    if matches!(cx.decl().name.as_str(), "memset" | "memcpy" | "memmove")
        || cx.decl().flags.contains(FuncFlags::NO_BUILTIN)
    {
        return Change::Nothing;
    }
    with_preheaders(func, cx, |func, cx| {
        let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
        let find = |view| Idiom::find(func, cx, view);
        let idioms: Vec<_> = LoopView::innermost(&loops, &cfg).filter_map(find).collect();
        for idiom in &idioms {
            cx.remark(func.span(idiom.store), || {
                format!("did {} for the whole loop at once", cx.phrase(func, idiom.store))
            });
            idiom.apply(func);
        }
        cx.count("loops replaced", idioms.len());
        Change::Instructions.when(!idioms.is_empty())
    })
}

/// What each iteration stores.
enum Source {
    /// A constant whose bytes are all this one.
    Splat(u128),
    /// A byte that the loop does not change.
    Byte(Value),
    /// What it loads from this address.
    Array(Box<Affine>),
}

/// A loop of one block that counts up by one, and whose only effect is to store the next element.
struct Idiom {
    entry: EdgeRef,
    test: ExitTest,
    store: Value,
    dest: Affine,
    element: Type,
    source: Source,
}

impl Idiom {
    fn find(func: &Function, cx: &Context<'_>, view: LoopView<'_>) -> Option<Idiom> {
        let (&[block], Some(entry)) = (view.blocks(), view.preheader(func)) else { return None };
        let (_, insts) = func.insts(block).split_last()?;
        let mut effects = insts.iter().copied().filter(|&inst| !func.op(inst).is_pure());
        let (store, load) = (effects.next_back()?, effects.next_back());
        let Op::Store { addr: dest, value, access: Access::Plain } = func.op(store) else {
            return None;
        };
        let test = view.plain_exit_test(func, &cx.get::<DomTree>(func))?;
        let counts_up = test.variable.stride() == Some(1)
            && Some(test.counter) == test.variable.next
            && matches!(test.pred, Predicate::Slt | Predicate::Sle | Predicate::Ult);
        let element = func.ty(value);
        let dense = |address| {
            view.affine(func, address).filter(|affine| {
                (affine.variable.param, affine.factor) == (test.variable.param, None)
                    && affine.slope == element.bytes().into()
            })
        };
        // A narrow counter is extended by its sign, which an unsigned bound does not follow.
        let is_exact = test.pred != Predicate::Ult || func.ty(test.counter).bits() >= 64;
        if !counts_up || !is_exact || effects.next().is_some() {
            return None;
        }
        let dest = dense(dest)?;
        let source = match (load, func.as_const(value), func.op(value)) {
            (None, Some(bits), _) if bits == constant::splat(bits & 0xff, element) => {
                Source::Splat(bits & 0xff)
            }
            (None, ..) if element == Type::I8 && view.is_invariant(func, value) => {
                Source::Byte(value)
            }
            (Some(load), _, Op::Load { addr, access: Access::Plain })
                if load == value && are_in_different_objects(&cx.get(func), load, store) =>
            {
                Source::Array(Box::new(dense(addr)?))
            }
            _ => return None,
        };
        Some(Idiom { entry, test, store, dest, element, source })
    }

    fn apply(&self, func: &mut Function) {
        let (block, start) = (self.entry.from, self.test.variable.start(func, self.entry));
        let first = as_i64(func, block, start);
        let size = self.size(func, block, start, first);
        let dest = value_at(func, block, &self.dest, first);
        let op = match self.source {
            Source::Splat(byte) => Op::MemSet { dest, byte: func.constant(Type::I8, byte), size },
            Source::Byte(byte) => Op::MemSet { dest, byte, size },
            Source::Array(ref address) => {
                Op::MemCopy { dest, src: value_at(func, block, address, first), size }
            }
        };
        let inst = emit(func, block, op, Type::Void);
        func.set_span(inst, func.span(self.store));
        func.remove(self.store);
    }

    /// How many bytes the loop stores: one element, even if the counter starts past its bound.
    fn size(&self, func: &mut Function, block: Block, start: Value, first: Value) -> Value {
        let ExitTest { pred, bound, .. } = self.test;
        let mut arithmetic = |op, lhs, number| {
            let rhs = func.int(Type::I64, number);
            emit(func, block, Op::wrapping(op, lhs, rhs), Type::I64)
        };
        let before_first = arithmetic(BinaryOp::Add, first, -i128::from(pred == Predicate::Sle));
        let end = as_i64(func, block, bound);
        let then = emit(func, block, Op::wrapping(BinaryOp::Sub, end, before_first), Type::I64);
        // The first test is of the next value, which is zero after the greatest unsigned one.
        let (ty, one) = (func.ty(start), func.int(func.ty(start), 1));
        let second = emit(func, block, Op::wrapping(BinaryOp::Add, start, one), ty);
        let cond = emit(func, block, Op::Cmp { pred, lhs: second, rhs: bound }, Type::I1);
        let otherwise = func.int(Type::I64, 1);
        let count = emit(func, block, Op::Select { cond, then, otherwise }, Type::I64);
        let bytes = func.int(Type::I64, self.element.bytes().into());
        emit(func, block, Op::wrapping(BinaryOp::Mul, count, bytes), Type::I64)
    }
}
