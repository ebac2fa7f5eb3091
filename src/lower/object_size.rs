//! `__builtin_object_size` of a pointer that has passed through variables.
//!
//! The SSA form as lowered already leads from the pointer to its objects, so the answer is the same
//! whichever passes run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::call::INERT_DEPTH;
use crate::ir::{
    BinaryOp, Block, CastOp, Cfg, Declarations, Function, Linkage, Op, Predicate, Type, Value, eval,
};
use crate::library::{self, Length};
use crate::sema::{Body, ExprId, SizeKind};
use crate::source::Span;
use crate::switches::{Switch, Switches};

/// How many values one query may visit, and how deep a constant expression may be.
const MOST_VISITS: usize = 64;
const CONSTANT_DEPTH: u32 = 8;

#[derive(Clone, Copy)]
struct SizeQuery {
    pointer: Value,
    kind: SizeKind,
}

/// The questions of one function, which wait until its SSA form is complete.
pub(super) struct SizeQueries {
    /// By the instruction that stands for the answer.
    queries: FxHashMap<Value, SizeQuery>,
    /// The size of the member that each of these addresses starts, if any query cares.
    members: Option<FxHashMap<Value, u64>>,
}

impl Builder<'_> {
    /// `address`, which is that of `place`. A first member needs a value apart from its struct's.
    pub(super) fn note_member_start(&mut self, place: ExprId, address: Value) -> Value {
        let (types, switches) = (&self.unit.program.types, &self.unit.rules.switches);
        let bound = self
            .size_queries
            .members
            .as_ref()
            .and_then(|_| self.body.member_bound(place, types, switches));
        let Some(size) = bound else { return address };
        let start = self.emit(Op::Copy(address), Type::Ptr, Span::NONE);
        self.size_queries.members.get_or_insert_default().insert(start, size);
        start
    }

    /// Gives a copy of the answer that says nothing, which may be improved later.
    pub(super) fn object_size(&mut self, pointer: ExprId, kind: SizeKind, span: Span) -> Value {
        let unknown = self.func.constant(Type::I64, kind.unknown().into());
        if !self.is_inert(pointer, INERT_DEPTH) {
            return unknown;
        }
        let pointer = self.value(pointer);
        let answer = self.emit(Op::Copy(unknown), Type::I64, span);
        self.size_queries.queries.insert(answer, SizeQuery { pointer, kind });
        answer
    }
}

impl SizeQueries {
    pub(super) fn new(body: &Body, switches: &Switches) -> SizeQueries {
        let wants_members = switches.has(Switch::TRACES_OBJECTS) && body.asks_for_member_size();
        SizeQueries {
            queries: FxHashMap::default(),
            members: wants_members.then(FxHashMap::default),
        }
    }

    pub(super) fn answer(self, func: &mut Function, decls: &Declarations) {
        if self.queries.is_empty() {
            return;
        }
        let (cfg, members) = (&Cfg::new(func), &self.members.unwrap_or_default());
        for block in func.blocks().collect::<Vec<_>>() {
            for inst in func.take_insts(block) {
                if let Some(&query) = self.queries.get(&inst) {
                    let mut tracer =
                        Tracer { span: func.span(inst), func, decls, cfg, members, block };
                    if let Some(size) = tracer.answer(query) {
                        func.set_op(inst, Op::Copy(size));
                    }
                }
                func.append(block, inst);
            }
        }
    }
}

/// Answers a query at the end of `block`.
struct Tracer<'a> {
    func: &'a mut Function,
    decls: &'a Declarations,
    cfg: &'a Cfg,
    members: &'a FxHashMap<Value, u64>,
    block: Block,
    span: Span,
}

impl Tracer<'_> {
    fn answer(&mut self, SizeQuery { pointer, kind }: SizeQuery) -> Option<Value> {
        let (base, offset, size) = match self.split(pointer, kind.is_of_member) {
            (start, offset, Some(size)) => (start, offset, Some(size)),
            (base, offset, None) => (base, offset, self.constant_size(base)),
        };
        let bound = match size.zip(offset) {
            Some((size, offset)) => u64::try_from(offset).map_or(0, |it| size.saturating_sub(it)),
            None if kind.is_dynamic
                && let Some(room) = self.compute_room(base, pointer) =>
            {
                return Some(room);
            }
            None if kind.is_least => return None,
            None => self.largest_object(base)?,
        };
        Some(self.func.constant(Type::I64, bound.into()))
    }

    /// The pointer from which `pointer` is reached by additions, and the distance if it is constant.
    /// The way may end at a member that it certainly does not leave downward, and give its size.
    fn split(&self, mut pointer: Value, ends_at_member: bool) -> (Value, Option<i64>, Option<u64>) {
        let mut offset = Some(0_i64);
        for _ in 0..MOST_VISITS {
            let member = self.members.get(&self.func.resolve(pointer));
            if let Some(&size) = member.filter(|_| ends_at_member && offset >= Some(0)) {
                return (pointer, offset, Some(size));
            }
            match self.func.op(self.func.resolve(pointer)) {
                Op::Copy(source) => pointer = source,
                Op::PtrAdd { base, index, scale } => {
                    let distance = constant(self.func, index, CONSTANT_DEPTH).map(|it| it as i64);
                    offset = offset
                        .zip(distance)
                        .and_then(|(sum, it)| sum.checked_add(it.checked_mul(scale.into())?));
                    pointer = base;
                }
                _ => break,
            }
        }
        (self.func.resolve(pointer), offset, None)
    }

    /// The size of the largest object that `start` may point into, if all are known.
    fn largest_object(&mut self, start: Value) -> Option<u64> {
        let (mut pending, mut seen, mut largest) = (vec![start], FxHashSet::default(), None);
        while let Some(pointer) = pending.pop() {
            let (base, ..) = self.split(pointer, false);
            match self.func.op(base) {
                _ if seen.len() + pending.len() > MOST_VISITS => return None,
                _ if !seen.insert(base) => {}
                Op::Param(index)
                    if let Some(block) =
                        self.func.block_of(base).filter(|&it| it != self.func.entry()) =>
                {
                    let edges = self.cfg.preds(block).iter().take(MOST_VISITS + 1);
                    pending.extend(edges.map(|edge| edge.get(self.func).args[index as usize]));
                }
                _ => largest = largest.max(Some(self.constant_size(base)?)),
            }
        }
        largest
    }

    /// Two numbers whose product is the size of the object that starts at `base`.
    fn factors(&mut self, base: Value) -> Option<[Value; 2]> {
        let one = self.func.int(Type::I64, 1);
        let size = match self.func.op(base) {
            Op::SlotAddr(slot) => self.func.slot(slot).size,
            Op::GlobalAddr(id) => {
                let global = self.decls.globals.get(id)?;
                (global.init.is_some() && global.linkage != Linkage::Weak).then_some(global.size)?
            }
            Op::Alloca { size } => return Some([size, one]),
            Op::Call { callee, site } if matches!(self.func.op(callee), Op::FuncAddr(id) if self.decls.funcs.is_valid(id)) =>
            {
                let args = &self.func.call(site).args;
                let factors =
                    match library::lookup(self.decls, self.func, base)?.returns.block_size()? {
                        Length::Argument(size) => [args[size], one],
                        Length::Product(count, size) => [args[count], args[size]],
                        _ => return None,
                    };
                return Some(factors)
                    .filter(|all| all.iter().all(|&it| self.func.ty(it) == Type::I64));
            }
            _ => return None,
        };
        Some([self.func.constant(Type::I64, size.into()), one])
    }

    fn constant_size(&mut self, base: Value) -> Option<u64> {
        let [count, size] = self.factors(base)?.map(|it| constant(self.func, it, CONSTANT_DEPTH));
        (count? as u64).checked_mul(size? as u64)
    }

    /// Code for the number of bytes from `pointer` to the end of the object at `base`.
    fn compute_room(&mut self, base: Value, pointer: Value) -> Option<Value> {
        let [count, size] = self.factors(base)?;
        let zero = self.func.int(Type::I64, 0);
        let mut emit = |op, ty| self.func.push(self.block, op, ty, self.span);
        let size = emit(Op::wrapping(BinaryOp::Mul, count, size), Type::I64);
        let [start, here] =
            [base, pointer].map(|arg| emit(Op::Cast { op: CastOp::PtrToInt, arg }, Type::I64));
        let offset = emit(Op::wrapping(BinaryOp::Sub, here, start), Type::I64);
        let cond = emit(Op::Cmp { pred: Predicate::Ule, lhs: offset, rhs: size }, Type::I1);
        let then = emit(Op::wrapping(BinaryOp::Sub, size, offset), Type::I64);
        Some(emit(Op::Select { cond, then, otherwise: zero }, Type::I64))
    }
}

/// The bits of `value`, if at most `depth` levels of arithmetic on constants give it.
fn constant(func: &Function, value: Value, depth: u32) -> Option<u128> {
    func.as_const(value).or_else(|| {
        let depth = depth.checked_sub(1)?;
        eval::instruction(func, func.resolve(value), |it| constant(func, it, depth))?.ok()
    })
}
