//! Finds the slots that are only accessed at constant offsets, and how.

use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap};
use minicopt_core::ir::{Access, Call, Cfg, Function, Op, Slot, Type, Value};

use crate::analysis::memory::constant;

/// A slot with more pieces than this stays in memory.
const MAX_PIECES: usize = 64;

/// Bytes of a slot that become one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub offset: u64,
    pub ty: Type,
}

impl Piece {
    pub(crate) fn end(self) -> u64 {
        self.offset + self.ty.bytes()
    }

    /// Whether the two have the same bytes, and casts can turn one type into the other.
    pub(crate) fn is_like(self, other: Piece) -> bool {
        let bits = self.ty.bits();
        self.offset == other.offset
            && (self.ty == other.ty || (bits == other.ty.bits() && matches!(bits, 32 | 64)))
    }
}

/// Bytes of a slot that are copied, filled or passed as a whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bulk {
    pub slot: Slot,
    pub bytes: Range<u64>,
}

/// Why a slot stays as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// This instruction takes its address, and does more than a plain access.
    Escapes(Value),
    /// This `ptradd` has no constant offset.
    VariableOffset(Value),
    /// This access may go beyond its end.
    OutOfBounds(Value),
    /// This access overlaps a piece of another shape.
    Overlap(Value),
    TooManyPieces,
    /// It is only copied, filled or passed as a whole.
    NoPieces,
    /// A copy or a fill does not fit its pieces.
    Misfit,
    /// It is more than one scalar, which is too much for `mem2reg`.
    Aggregate,
}

/// How one slot is taken apart.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// The first reason that was found for the slot to stay as it is.
    pub obstacle: Option<Obstacle>,
    /// The pieces, by ascending offset. They do not overlap.
    pub pieces: Vec<Piece>,
    /// Whether bytes outside the pieces may be read.
    pub reads_gaps: bool,
    /// Whether bytes outside the pieces may be assigned.
    pub writes_gaps: bool,
}

impl Plan {
    /// Whether the slot stays as it is.
    #[inline]
    pub(crate) fn is_kept(&self) -> bool {
        self.obstacle.is_some()
    }

    /// Makes the slot stay as it is, if `condition` holds.
    #[inline]
    pub(crate) fn keep_if(&mut self, condition: bool, obstacle: Obstacle) {
        self.obstacle = self.obstacle.or(condition.then_some(obstacle));
    }

    /// The indices of the pieces that overlap `bytes`.
    pub(crate) fn overlapping(&self, bytes: &Range<u64>) -> Range<usize> {
        let first = self.pieces.partition_point(|piece| piece.end() <= bytes.start);
        first..self.pieces.partition_point(|piece| piece.offset < bytes.end).max(first)
    }

    /// Whether the pieces leave none of `bytes` out.
    pub(crate) fn covers(&self, bytes: &Range<u64>) -> bool {
        let sizes = self.pieces[self.overlapping(bytes)].iter().map(|piece| piece.ty.bytes());
        sizes.sum::<u64>() == bytes.end - bytes.start
    }

    /// Makes `piece` a piece, and tells whether it fits with the others.
    pub(crate) fn add(&mut self, piece: Piece) -> bool {
        let at = self.overlapping(&(piece.offset..piece.end()));
        match self.pieces[at.clone()] {
            [] if self.pieces.len() < MAX_PIECES => {
                self.pieces.insert(at.start, piece);
                true
            }
            [known] => known.is_like(piece),
            _ => false,
        }
    }
}

/// How one function uses its slots. Blocks that the entry cannot reach are ignored: they keep
/// the old slots, which then serve nothing else.
#[derive(Debug)]
pub(crate) struct Survey {
    /// The plan for each slot.
    pub plans: SecondaryMap<Slot, Plan>,
    /// Each bulk access: where it writes and where it reads, as far as those are slots.
    pub bulk: Vec<(Option<Bulk>, Option<Bulk>)>,
    places: Vec<Option<(Slot, u32)>>,
    /// The instruction at hand.
    inst: Value,
}

impl Survey {
    pub(crate) fn new(func: &Function, cfg: &Cfg) -> Survey {
        let place = |value| match func.op(value) {
            Op::SlotAddr(slot) => Some((slot, 0)),
            _ => None,
        };
        let places = func.values().map(place).collect();
        let inst = func.terminator(func.entry());
        let mut survey = Survey { plans: SecondaryMap::new(), bulk: Vec::new(), places, inst };
        for &block in cfg.reverse_postorder() {
            func.insts(block).iter().for_each(|&inst| survey.visit(func, inst));
            func.edges(block).iter().flat_map(|edge| &edge.args).for_each(|&arg| survey.keep(arg));
        }
        survey
    }

    /// The slot and offset that `pointer` names, unless that slot stays as it is.
    #[inline]
    pub(crate) fn place(&self, pointer: Value) -> Option<(Slot, u64)> {
        let (slot, offset) = (*self.places.get(pointer.index())?)?;
        (!self.plans[slot].is_kept()).then_some((slot, offset.into()))
    }

    /// The `size` bytes at `pointer`, unless their slot stays as it is.
    pub(crate) fn bytes(&self, pointer: Value, size: u64) -> Option<Bulk> {
        let (slot, offset) = self.place(pointer)?;
        Some(Bulk { slot, bytes: offset..offset.saturating_add(size) })
    }

    #[inline]
    fn visit(&mut self, func: &Function, inst: Value) {
        self.inst = inst;
        match func.op(inst) {
            Op::Copy(original) => self.places[inst.index()] = self.places[original.index()],
            Op::PtrAdd { base, index, scale } => self.offset(func, inst, base, index, scale),
            Op::Load { addr, access: Access::Plain } => self.scalar(func, addr, func.ty(inst)),
            Op::Store { addr, value, access: Access::Plain } => {
                self.scalar(func, addr, func.ty(value));
                self.keep(value);
            }
            Op::MemCopy { dest, src, size } => {
                self.transfer(func, Some(dest), Some(src), byte_count(func, size));
            }
            Op::MemSet { dest, byte, size } => {
                let size = constant::fold(func, byte).and(byte_count(func, size));
                self.transfer(func, Some(dest), None, size);
            }
            Op::Call { callee, site } => {
                self.keep(callee);
                self.call(func, func.call(site));
            }
            _ => func.for_each_operand(inst, |operand| self.keep(operand)),
        }
    }

    fn offset(&mut self, func: &Function, inst: Value, base: Value, index: Value, scale: u32) {
        let Some((slot, start)) = self.place(base) else { return };
        let index = constant::fold(func, index).map(|bits| func.ty(index).to_signed(bits));
        let offset =
            index.and_then(|index| index.checked_mul(scale.into())?.checked_add(start.into()));
        match offset.and_then(|offset| offset.try_into().ok()) {
            Some(offset) => self.places[inst.index()] = Some((slot, offset)),
            None => self.plans[slot].keep_if(true, Obstacle::VariableOffset(inst)),
        }
    }

    fn scalar(&mut self, func: &Function, pointer: Value, ty: Type) {
        if let Some((slot, offset)) = self.place(pointer) {
            let (piece, plan) = (Piece { offset, ty }, &mut self.plans[slot]);
            plan.keep_if(piece.end() > func.slot(slot).size, Obstacle::OutOfBounds(self.inst));
            if !plan.is_kept() && !plan.add(piece) {
                plan.keep_if(plan.pieces.len() == MAX_PIECES, Obstacle::TooManyPieces);
                plan.keep_if(true, Obstacle::Overlap(self.inst));
            }
        }
    }

    fn call(&mut self, func: &Function, call: &Call) {
        let abi = call.abi();
        for (index, &arg) in call.args.iter().enumerate() {
            match (abi.aggregate(index), abi.result.filter(|_| index == 0)) {
                (Some(passed), _) => self.transfer(func, None, Some(arg), Some(passed.size)),
                (_, Some(result)) => self.transfer(func, Some(arg), None, Some(result.size)),
                _ => self.keep(arg),
            }
        }
    }

    fn transfer(
        &mut self,
        func: &Function,
        to: Option<Value>,
        from: Option<Value>,
        size: Option<u64>,
    ) {
        let [to, from] = [to, from].map(|pointer| {
            let bulk = self.bytes(pointer?, size.unwrap_or(u64::MAX))?;
            let is_beyond = bulk.bytes.end > func.slot(bulk.slot).size;
            self.plans[bulk.slot].keep_if(is_beyond, Obstacle::OutOfBounds(self.inst));
            Some(bulk)
        });
        if to.is_some() || from.is_some() {
            self.bulk.push((to, from));
        }
    }

    #[inline]
    fn keep(&mut self, value: Value) {
        if let Some((slot, _)) = self.places[value.index()] {
            self.plans[slot].keep_if(true, Obstacle::Escapes(self.inst));
        }
    }
}

/// The value of a size operand, if it is constant.
pub(super) fn byte_count(func: &Function, size: Value) -> Option<u64> {
    constant::fold(func, size)?.try_into().ok()
}
