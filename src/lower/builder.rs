//! The state of lowering one function, and the primitives that add to its body.

use cranelift_entity::{EntityRef, SecondaryMap};
use la_arena::ArenaMap;

use super::Unit;
use super::locals::Local;
use super::object_size::SizeQueries;
use super::scope::Scopes;
use super::switch::Region;
use super::symbols::{Extra, Extras};
use crate::ir::origins::{Origins, Point};
use crate::ir::{
    Access, BinaryOp, Block, CastOp, Cfg, DomTree, Edge, FuncId, Function, Label, Op, Predicate,
    Signature, SlotData, SsaBuilder, Symbol, Type, Value,
};
use crate::sema::{self, Body, End, LabelId, LocalId};
use crate::source::Span;

/// Builds the body of one function. Its methods are spread over this folder by subject.
pub(super) struct Builder<'a> {
    pub unit: &'a Unit<'a>,
    pub source: &'a sema::Function,
    pub body: &'a Body,
    pub signature: &'a Signature,
    pub flags: sema::GlobalFlags,
    pub func: Function,
    pub ssa: SsaBuilder,
    pub origins: Origins,
    pub extras: Extras,
    pub locals: ArenaMap<LocalId, Local>,
    pub scopes: Scopes,
    pub labels: ArenaMap<LabelId, Block>,
    /// The regions so far, each after the one around it, and which is being lowered.
    pub regions: Vec<Region>,
    pub region: usize,
    /// The old value and the operand of the update whose result is being computed.
    pub update: Option<Update>,
    pub is_in_assertion: bool,
    pub size_queries: SizeQueries,
    /// The memory through which floats pass, if the function heeds the floating-point environment.
    pub float_cell: Option<Value>,
    /// The block being filled; none after a jump, until something needs one.
    current: Option<Block>,
    has_predecessor: SecondaryMap<Block, bool>,
}

/// What the result of a compound assignment is computed from.
#[derive(Clone, Copy)]
pub(super) struct Update {
    pub old: Value,
    pub operand: Value,
    pub operand_span: Span,
    /// Atomic arithmetic wraps around, even if it is signed.
    pub is_atomic: bool,
}

/// Lowers one function.
pub(super) fn lower_function(
    unit: &Unit<'_>,
    source: sema::Function,
) -> (FuncId, Function, Extras) {
    let Symbol::Func(id) = unit.symbols.get(source.global) else {
        unreachable!("a definition has a function's type")
    };
    let mut builder = Builder::new(unit, &source, id);
    builder.house_locals();
    builder.receive_parameters();
    builder.outermost_block(source.block);
    builder.reach_closing_brace();
    builder.finish_dispatch();
    let Builder { mut func, ssa, origins, extras, size_queries, .. } = { builder };
    // What follows can reuse the tree's memory.
    drop(source);
    connect(&mut func, ssa);
    size_queries.answer(&mut func, unit.decls);
    func.set_origins(Some(origins));
    func.compact();
    (id, func, extras)
}

fn connect(func: &mut Function, ssa: SsaBuilder) {
    let cfg = Cfg::new(func);
    let dom = DomTree::new(func, &cfg);
    ssa.finish(func, &cfg, &dom);
}

impl<'a> Builder<'a> {
    fn new(unit: &'a Unit<'a>, source: &'a sema::Function, id: FuncId) -> Builder<'a> {
        let (mut func, mut origins) = (Function::new(), Origins::default());
        let (exprs, stmts) = source.body.size();
        func.reserve(exprs * 3 / 5 + stmts / 2, stmts * 2 / 3);
        origins.reads.reserve_exact(source.body.mentions_of_locals());
        origins.statements.reserve_exact(stmts * 3 / 4);
        Builder {
            unit,
            source,
            body: &source.body,
            signature: &unit.decls.funcs[id].signature,
            current: Some(func.entry()),
            func,
            ssa: SsaBuilder::new(),
            origins,
            extras: Extras::default(),
            locals: ArenaMap::with_capacity(source.body.locals.len()),
            scopes: Scopes::default(),
            labels: ArenaMap::default(),
            regions: vec![Region::default()],
            region: 0,
            update: None,
            is_in_assertion: false,
            flags: unit.program.globals[source.global].flags,
            size_queries: SizeQueries::new(&source.body, &unit.rules.switches),
            float_cell: None,
            has_predecessor: SecondaryMap::new(),
        }
    }

    fn reach_closing_brace(&mut self) {
        let Some(block) = self.current else { return };
        let end = match self.source.end {
            End::ReturnsNothing => Op::Return(None),
            End::MissingReturn => Op::FallOff,
            End::ReturnsZero | End::MissingReturnGivesZero => {
                Op::Return(Some(self.func.int(self.signature.result, 0)))
            }
        };
        if self.source.end == End::MissingReturnGivesZero {
            self.origins.missing_return = Some(block);
        }
        self.terminate(end, [], self.source.closing_brace);
    }

    /// The block being filled. Code after a jump gets a new one that nothing leads to.
    #[inline]
    pub(super) fn block(&mut self) -> Block {
        *self.current.get_or_insert_with(|| self.func.add_block("dead"))
    }

    /// Whether a block is being filled, as it is unless control has just left.
    pub(super) fn is_open(&self) -> bool {
        self.current.is_some()
    }

    /// The place of the next instruction.
    pub(super) fn point(&mut self) -> Point {
        let block = self.block();
        Point { block, index: self.func.insts(block).len() as u32 }
    }

    /// Goes on in `block`, after a terminator, even if no edge leads there yet.
    pub(super) fn open(&mut self, block: Block) {
        self.func.place_last(block);
        self.current = Some(block);
    }

    /// Goes on in `block`, after a terminator, or drops it if no edge leads there.
    pub(super) fn open_if_used(&mut self, block: Block) {
        if self.has_predecessor[block] {
            self.open(block);
        }
    }

    /// Goes on in `block`, which needs no block of its own unless some edge leads there.
    pub(super) fn merge_into(&mut self, block: Block, span: Span) {
        if self.has_predecessor[block] {
            self.jump(block, &[], span);
            self.open(block);
        }
    }

    pub(super) fn terminate(&mut self, op: Op, edges: impl IntoIterator<Item = Edge>, span: Span) {
        let block = self.block();
        self.func.terminate(block, op, edges, span);
        self.func.successors(block).for_each(|target| self.has_predecessor[target] = true);
        self.current = None;
    }

    /// Jumps to `target`, unless control has already left.
    pub(super) fn jump(&mut self, target: Block, args: &[Value], span: Span) {
        if self.is_open() {
            self.terminate(Op::Jump, [Edge::new(target, args)], span);
        }
    }

    /// Goes on in a new block if `cond` holds, and else takes the edge `otherwise`.
    pub(super) fn go_on_if(&mut self, cond: Value, otherwise: Edge, span: Span) {
        let next = self.func.create_block("next");
        self.terminate(Op::Branch(cond), [Edge::new(next, &[]), otherwise], span);
        self.open(next);
    }

    #[inline]
    pub(super) fn emit(&mut self, op: Op, ty: Type, span: Span) -> Value {
        if self.flags.contains(sema::GlobalFlags::FLOAT_ENVIRONMENT)
            && self.uses_float_environment(op, ty)
        {
            return self.emit_pinned(op, ty, span);
        }
        let block = self.block();
        self.func.push(block, op, ty, span)
    }

    /// Emits an instruction that has no result.
    pub(super) fn perform(&mut self, op: Op, span: Span) -> Value {
        self.emit(op, Type::Void, span)
    }

    pub(super) fn wrapping(&mut self, op: BinaryOp, lhs: Value, rhs: Value, span: Span) -> Value {
        self.emit(Op::wrapping(op, lhs, rhs), self.func.ty(lhs), span)
    }

    /// Emits `op` on `lhs` and a constant, wrapping around.
    pub(super) fn with_constant(
        &mut self,
        op: BinaryOp,
        lhs: Value,
        rhs: i128,
        span: Span,
    ) -> Value {
        let rhs = self.func.int(self.func.ty(lhs), rhs);
        self.wrapping(op, lhs, rhs, span)
    }

    /// Compares `lhs` with a constant.
    pub(super) fn test(&mut self, pred: Predicate, lhs: Value, rhs: i128, span: Span) -> Value {
        let rhs = self.func.int(self.func.ty(lhs), rhs);
        self.emit(Op::Cmp { pred, lhs, rhs }, Type::I1, span)
    }

    pub(super) fn cast(&mut self, op: CastOp, arg: Value, to: Type, span: Span) -> Value {
        self.emit(Op::Cast { op, arg }, to, span)
    }

    /// Brings an integer to the width of `to`. A value of that type stays as it is.
    pub(super) fn resize(&mut self, value: Value, to: Type, is_signed: bool, span: Span) -> Value {
        let from = self.func.ty(value);
        let op = match from.bits().cmp(&to.bits()) {
            std::cmp::Ordering::Equal => return value,
            std::cmp::Ordering::Greater => CastOp::Trunc,
            std::cmp::Ordering::Less if is_signed => CastOp::SExt,
            std::cmp::Ordering::Less => CastOp::ZExt,
        };
        self.cast(op, value, to, span)
    }

    /// The address `bytes` past `base`.
    pub(super) fn offset(&mut self, base: Value, bytes: u64, span: Span) -> Value {
        if bytes == 0 {
            return base;
        }
        let index = self.func.constant(Type::I64, bytes.into());
        self.emit(Op::PtrAdd { base, index, scale: 1 }, Type::Ptr, span)
    }

    /// The first address from `base` on that is a multiple of `align`.
    pub(super) fn align_up(&mut self, base: Value, align: u32, span: Span) -> Value {
        let address = self.cast(CastOp::PtrToInt, base, Type::I64, span);
        let zero = self.func.int(Type::I64, 0);
        let negated = self.wrapping(BinaryOp::Sub, zero, address, span);
        let index = self.with_constant(BinaryOp::And, negated, i128::from(align) - 1, span);
        self.emit(Op::PtrAdd { base, index, scale: 1 }, Type::Ptr, span)
    }

    pub(super) fn plain_load(&mut self, addr: Value, ty: Type, span: Span) -> Value {
        self.emit(Op::Load { addr, access: Access::Plain }, ty, span)
    }

    pub(super) fn plain_store(&mut self, addr: Value, value: Value, span: Span) -> Value {
        self.perform(Op::Store { addr, value, access: Access::Plain }, span)
    }

    pub(super) fn copy_bytes(&mut self, dest: Value, src: Value, size: u64, span: Span) -> Value {
        let size = self.func.constant(Type::I64, size.into());
        self.perform(Op::MemCopy { dest, src, size }, span)
    }

    /// The address of a new slot that lives as long as the function.
    pub(super) fn scratch(&mut self, size: u64, align: u32) -> Value {
        let stem = self.func.stem("tmp");
        let slot = self.func.add_slot(SlotData::new(stem, size, align));
        self.func.floating(Op::SlotAddr(slot), Type::Ptr)
    }

    /// The address of a new slot for a value of type `ty`.
    pub(super) fn scratch_for(&mut self, ty: sema::Type) -> Value {
        self.scratch(self.unit.size(ty), self.unit.program.types.align(ty))
    }

    /// The address of a new slot that holds a copy of the aggregate at `source`.
    pub(super) fn private_copy(&mut self, source: Value, ty: sema::Type, span: Span) -> Value {
        let room = self.scratch_for(ty);
        self.copy_bytes(room, source, self.unit.size(ty), span);
        room
    }

    pub(super) fn extra(&mut self, extra: Extra) -> Value {
        self.func.floating(self.extras.address(extra), Type::Ptr)
    }

    /// What an expression of type `void` gives. No instruction ever uses it.
    pub(super) fn nothing(&mut self) -> Value {
        self.func.undef(Type::Void)
    }

    /// Whether `value` is the nameless instruction just emitted, later than `mark` values ago,
    /// so that nothing else uses it yet.
    pub(super) fn is_fresh(&self, value: Value, mark: usize) -> bool {
        let last = self.current.and_then(|block| self.func.insts(block).last());
        last == Some(&value)
            && value.index() >= mark
            && self.func.label(value) == Label::fresh(Default::default())
    }
}
