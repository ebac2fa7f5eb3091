//! A function as the range analysis and the path search see it.

use cranelift_entity::EntityRef;
use minicopt_core::ir::origins::{Origins, VariableFlags};
use minicopt_core::ir::{
    BinaryOp, Block, CastOp, Cfg, EdgeRef, Function, Op, Overflow, Type, Value,
};

use crate::analysis::memory::Contents;
use crate::analysis::scalar_evolution::Definitions;

/// How many instructions a walk up a chain of definitions looks at.
const CHAIN_LIMIT: usize = 32;

/// A body in which a load of known contents is a copy, and a merge of memory is a parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body<'a> {
    pub(crate) func: &'a Function,
    pub(crate) cfg: &'a Cfg,
    pub(super) contents: &'a Contents,
    /// The origins, if the constants that came from a macro or `sizeof` count as unknown.
    pub(super) hidden: Option<&'a Origins>,
}

impl Definitions for Body<'_> {
    fn op(&self, value: Value) -> Op {
        match self.op(value) {
            Op::Copy(_) if self.is_hidden(value) => Op::Undef,
            op => op,
        }
    }

    fn ty(&self, value: Value) -> Type {
        self.ty(value)
    }

    fn block_of(&self, value: Value) -> Option<Block> {
        self.block_of(value)
    }

    fn argument(&self, param: Value, edge: EdgeRef) -> Option<Value> {
        self.argument(param, edge)
    }
}

impl<'a> Body<'a> {
    /// `func` with `contents`, and with nothing hidden.
    #[inline]
    pub(crate) fn new(func: &'a Function, cfg: &'a Cfg, contents: &'a Contents) -> Body<'a> {
        Body { func, cfg, contents, hidden: None }
    }

    #[inline]
    pub(crate) fn value_count(&self) -> usize {
        self.contents.value_count()
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = Value> + use<> {
        (0..self.value_count()).map(Value::new)
    }

    #[inline(always)]
    pub(crate) fn op(&self, value: Value) -> Op {
        self.contents.op(self.func, value)
    }

    #[inline]
    pub(crate) fn ty(&self, value: Value) -> Type {
        self.contents.ty(self.func, value)
    }

    #[inline]
    pub(crate) fn block_of(&self, value: Value) -> Option<Block> {
        self.contents.block_of(self.func, value)
    }

    /// Whether `value` stands for contents of memory, and is no value of the function.
    #[inline]
    pub(crate) fn is_virtual(&self, value: Value) -> bool {
        self.contents.is_virtual(value)
    }

    /// Whether `value` is a copy that counts as unknown, since another configuration may change it.
    #[inline]
    pub(super) fn is_hidden(&self, value: Value) -> bool {
        self.hidden.is_some_and(|origins| {
            let variable = || origins.assignment(value)?.variable.map(|id| origins.variables[id]);
            origins.is_configured(value)
                || variable().is_some_and(|it| it.flags.contains(VariableFlags::IN_DISABLED_CODE))
        })
    }

    #[inline]
    pub(crate) fn params(&self, block: Block) -> impl Iterator<Item = Value> + Clone + use<'a> {
        self.func.params(block).iter().chain(self.contents.merges(block)).copied()
    }

    #[inline]
    pub(crate) fn param_count(&self, block: Block) -> usize {
        self.func.params(block).len() + self.contents.merges(block).len()
    }

    /// What `edge` passes to `param`, if that is known.
    #[inline]
    pub(crate) fn argument(&self, param: Value, edge: EdgeRef) -> Option<Value> {
        let Op::Param(index) = self.op(param) else { return None };
        if self.is_virtual(param) {
            let pred = self.cfg.preds(self.block_of(param)?).binary_search(&edge).ok()?;
            return self.contents.merge_args(param)[pred];
        }
        Some(self.func.resolve(edge.get(self.func).args[index as usize]))
    }

    /// Each edge into the block of `param`, with what it passes.
    pub(crate) fn incoming(&self, param: Value) -> impl Iterator<Item = (EdgeRef, Option<Value>)> {
        let preds = self.block_of(param).map_or(&[][..], |block| self.cfg.preds(block));
        preds.iter().map(move |&edge| (edge, self.argument(param, edge)))
    }

    /// The value that `value` is a copy of. An unassigned one keeps the name of its declaration.
    #[inline]
    pub(crate) fn strip_copies(&self, mut value: Value) -> Value {
        for _ in 0..CHAIN_LIMIT {
            match self.op(value) {
                Op::Copy(arg) if !matches!(self.op(arg), Op::Undef) && !self.is_hidden(value) => {
                    value = arg
                }
                _ => break,
            }
        }
        value
    }

    /// The constant that `value` is, through copies, extensions and a negation.
    #[inline]
    pub(crate) fn literal(&self, value: Value) -> Option<i64> {
        let plain = |value| {
            let value = self.strip_copies(value);
            let Op::Const(bits) = self.op(value) else { return None };
            i64::try_from(self.ty(value).to_signed(bits.get())).ok().filter(|&it| it != i64::MIN)
        };
        let mut value = self.strip_copies(value);
        if let Op::Cast { op: CastOp::SExt, arg } = self.op(value) {
            value = self.strip_copies(arg);
        }
        match self.op(value) {
            Op::Binary {
                op: BinaryOp::Sub,
                overflow: Overflow::Fault | Overflow::Unbounded,
                lhs,
                rhs,
            } if plain(lhs) == Some(0) => plain(rhs).map(|number| -number),
            _ => plain(value),
        }
    }

    /// The operand, the constant and the kind of addition, if `value` is one plus the other.
    #[inline]
    pub(crate) fn as_increment(&self, value: Value) -> Option<(Value, i64, Overflow)> {
        let Op::Binary { op, overflow, lhs, rhs } = self.op(value) else { return None };
        let (operand, amount) = match op {
            BinaryOp::Add => {
                self.literal(rhs).map(|it| (lhs, it)).or_else(|| Some((rhs, self.literal(lhs)?)))?
            }
            BinaryOp::Sub => (lhs, -self.literal(rhs)?),
            _ => return None,
        };
        Some((operand, amount, overflow))
    }

    /// Writes `value` as another plus a constant, through operations that cannot wrap around.
    pub(crate) fn strip_offset(&self, mut value: Value) -> (Value, i64) {
        let mut offset: i64 = 0;
        for _ in 0..CHAIN_LIMIT {
            value = self.strip_copies(value);
            match (self.op(value), self.as_increment(value)) {
                (Op::Cast { op: CastOp::SExt, arg }, _) => value = arg,
                (_, Some((operand, amount, Overflow::Fault | Overflow::Unbounded))) => {
                    let Some(sum) = offset.checked_add(amount).filter(|&it| it != i64::MIN) else {
                        break;
                    };
                    (value, offset) = (operand, sum);
                }
                _ => break,
            }
        }
        (value, offset)
    }
}
