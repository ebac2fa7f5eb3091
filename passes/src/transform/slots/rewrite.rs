//! Replaces the accesses of each piece by the assignments and reads of a variable.
//!
//! The old slot stays behind for the bytes between the pieces, and as the room in which an
//! aggregate is passed to or from a call.

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::text::{op_name, slot_name, value_name};
use minicopt_core::ir::{
    Access, Block, CallSite, CastOp, Cfg, DomTree, Function, Op, Slot, SsaBuilder, SsaVariable,
    Stem, Type, Value,
};
use minicopt_core::source::Span;

use super::survey::byte_count;
use super::trace::History;
use super::{Bulk, Obstacle, Piece, Survey, missed};
use crate::analysis::memory::constant;
use crate::framework::{Change, Context};
use crate::transform::support::clean_up::drop_unused_slots;

/// Carries out the plans of `survey`, for the pass with this name.
pub(crate) fn promote(
    func: &mut Function,
    cx: &Context<'_>,
    mut survey: Survey,
    pass: &'static str,
) -> Change {
    let mut history = cx.tracer(pass).map(History::new);
    let mut ssa = SsaBuilder::new();
    let mut variables: SecondaryMap<Slot, Vec<SsaVariable>> = SecondaryMap::new();
    let slots: Vec<_> = func.slots().map(|(slot, &data)| (slot, data)).collect();
    for (slot, data) in slots {
        let plan = &mut survey.plans[slot];
        if let Some(obstacle) = plan.obstacle {
            missed::explain(func, cx, &data, obstacle);
        }
        // A slot that nothing accesses is about to go.
        plan.keep_if(plan.pieces.is_empty(), Obstacle::NoPieces);
        if plan.is_kept() {
            continue;
        }
        let name = func.stem_text(data.label.stem).to_owned();
        let declare = |piece: &Piece| {
            let is_whole = plan.pieces.len() == 1 || data.label.stem == Stem::NONE;
            let field = || format!("{name}_{}", piece.offset);
            ssa.declare(piece.ty, if is_whole { data.label.stem } else { func.stem(&field()) })
        };
        variables[slot] = plan.pieces.iter().map(declare).collect();
        if let Some(history) = &mut history {
            for (piece, &variable) in plan.pieces.iter().zip(&variables[slot]) {
                let offset = (plan.pieces.len() > 1).then(|| format!("+{}", piece.offset));
                history.declare(variable, slot_name(func, slot) + &offset.unwrap_or_default());
            }
        }
        cx.count("slots promoted", 1);
        cx.remark(data.span, || match plan.pieces.len() {
            1 => format!("moved `{name}` out of memory"),
            count => format!("split `{name}` into {count} values"),
        });
    }
    let has_pieces = variables.values().any(|pieces| !pieces.is_empty());
    if has_pieces {
        let (cfg, dom) = (cx.get::<Cfg>(func), cx.get::<DomTree>(func));
        let (block, inst, span) = (func.entry(), func.terminator(func.entry()), Span::NONE);
        let survey = &survey;
        let mut rewriter =
            Rewriter { func, cx, survey, ssa, variables, history, block, inst, span };
        cfg.reverse_postorder().iter().for_each(|&block| rewriter.block(block));
        let Rewriter { ssa, mut history, .. } = rewriter;
        ssa.finish_observed(func, &cfg, &dom, |variable, param| {
            history.iter_mut().for_each(|history| history.place(variable, param));
        });
        if let Some(history) = history {
            history.tell(func, &dom);
        }
    }
    drop_unused_slots(func, cx, Change::Instructions.when(has_pieces))
}

/// The value of one piece of a bulk access, with its offset from the start of the access.
type Part = (u64, Value);

struct Rewriter<'a, 'cx> {
    func: &'a mut Function,
    cx: &'cx Context<'cx>,
    survey: &'a Survey,
    ssa: SsaBuilder,
    variables: SecondaryMap<Slot, Vec<SsaVariable>>,
    history: Option<History<'cx>>,
    block: Block,
    /// The instruction at hand, and its place.
    inst: Value,
    span: Span,
}

impl<'a> Rewriter<'a, '_> {
    fn block(&mut self, block: Block) {
        self.block = block;
        for inst in self.func.take_insts(block) {
            (self.inst, self.span) = (inst, self.func.span(inst));
            self.instruction(inst);
        }
    }

    fn instruction(&mut self, inst: Value) {
        let survey = self.survey;
        match self.func.op(inst) {
            Op::Load { addr, .. } if let Some(place) = survey.place(addr) => {
                let value = self.read(place, self.func.ty(inst));
                self.func.replace(inst, value);
            }
            Op::Store { addr, value, .. } if let Some(place) = survey.place(addr) => {
                self.assign(place, value);
            }
            Op::MemCopy { dest, src, size } if let Some(size) = byte_count(self.func, size) => {
                self.copy(inst, dest, src, size);
            }
            Op::MemSet { dest, byte, size }
                if let Some(byte) = constant::fold(self.func, byte)
                    && let Some(to) =
                        byte_count(self.func, size).and_then(|count| survey.bytes(dest, count)) =>
            {
                self.fill(inst, &to, byte);
            }
            Op::Call { site, .. } if self.func.call(site).abi.is_some() => self.call(inst, site),
            Op::SlotStart(slot) if !survey.plans[slot].is_kept() => {
                self.func.append(self.block, inst);
                for piece in &survey.plans[slot].pieces {
                    let undef = self.func.undef(piece.ty);
                    self.assign((slot, piece.offset), undef);
                }
            }
            Op::Copy(_) | Op::PtrAdd { .. } if survey.place(inst).is_some() => {
                // What still needs the address computes it afresh.
                self.func.remove(inst);
            }
            _ => self.func.append(self.block, inst),
        }
    }

    fn copy(&mut self, inst: Value, dest: Value, src: Value, size: u64) {
        let (to, from) = (self.survey.bytes(dest, size), self.survey.bytes(src, size));
        let parts = match (&to, &from) {
            (_, Some(from)) => self.read_all(from),
            (Some(to), None) => self.load_all(src, to),
            (None, None) => Vec::new(),
        };
        let plan = |bulk: &Bulk| &self.survey.plans[bulk.slot];
        let needs_gaps =
            to.as_ref().is_none_or(|part| plan(part).reads_gaps && !plan(part).covers(&part.bytes))
                && from
                    .as_ref()
                    .is_none_or(|part| plan(part).writes_gaps && !plan(part).covers(&part.bytes));
        if needs_gaps {
            self.keep(inst);
        }
        match &to {
            Some(to) => self.assign_all(to, &parts),
            None => self.store_all(dest, &parts),
        }
    }

    fn fill(&mut self, inst: Value, to: &Bulk, byte: u128) {
        let plan = &self.survey.plans[to.slot];
        if plan.reads_gaps && !plan.covers(&to.bytes) {
            self.keep(inst);
        }
        for piece in self.pieces(to) {
            let value = self.func.constant(piece.ty, constant::splat(byte, piece.ty));
            self.assign((to.slot, piece.offset), value);
        }
    }

    fn call(&mut self, inst: Value, site: CallSite) {
        let call = self.func.call(site).clone();
        let bytes = |index: usize, size| self.survey.bytes(call.args[index], size);
        let result = call.abi().result.and_then(|result| bytes(0, result.size));
        let passed =
            call.abi().aggregates.iter().map(|(at, aggregate)| bytes(*at as usize, aggregate.size));
        for from in passed.flatten().collect::<Vec<_>>() {
            let (parts, room) = (self.read_all(&from), self.address(from.slot, from.bytes.start));
            self.store_all(room, &parts);
        }
        self.keep(inst);
        if let Some(to) = result {
            let room = self.address(to.slot, to.bytes.start);
            let parts = self.load_all(room, &to);
            self.assign_all(&to, &parts);
        }
    }

    /// Keeps `inst`, working on the old slots.
    fn keep(&mut self, inst: Value) {
        let mut moved = Vec::new();
        self.func
            .for_each_operand(inst, |operand| moved.push((operand, self.survey.place(operand))));
        let mut address = |(old, place): (Value, Option<(Slot, u64)>)| {
            place.map_or(old, |(slot, offset)| self.address(slot, offset))
        };
        let mut operands = moved.into_iter().map(&mut address).collect::<Vec<_>>().into_iter();
        self.func.map_operands(inst, |old| operands.next().unwrap_or(old));
        self.func.append(self.block, inst);
    }

    fn pieces(&self, bulk: &Bulk) -> &'a [Piece] {
        let plan = &self.survey.plans[bulk.slot];
        &plan.pieces[plan.overlapping(&bulk.bytes)]
    }

    fn read_all(&mut self, from: &Bulk) -> Vec<Part> {
        let pieces = self.pieces(from).iter();
        pieces
            .map(|piece| {
                (piece.offset - from.bytes.start, self.read((from.slot, piece.offset), piece.ty))
            })
            .collect()
    }

    fn assign_all(&mut self, to: &Bulk, parts: &[Part]) {
        parts.iter().for_each(|&(at, value)| self.assign((to.slot, to.bytes.start + at), value));
    }

    /// Loads from `start` on what the pieces of `like` need.
    fn load_all(&mut self, start: Value, like: &Bulk) -> Vec<Part> {
        let pieces = self.pieces(like).iter();
        let load = |piece: &Piece| {
            let at = piece.offset - like.bytes.start;
            let addr = self.offset(start, at);
            (at, self.push(Op::Load { addr, access: Access::Plain }, piece.ty))
        };
        pieces.map(load).collect()
    }

    fn store_all(&mut self, start: Value, parts: &[Part]) {
        for &(at, value) in parts {
            let addr = self.offset(start, at);
            self.push(Op::Store { addr, value, access: Access::Plain }, Type::Void);
        }
    }

    fn variable(&self, (slot, offset): (Slot, u64)) -> (SsaVariable, Type) {
        let plan = &self.survey.plans[slot];
        let index = plan.overlapping(&(offset..offset + 1)).start;
        (self.variables[slot][index], plan.pieces[index].ty)
    }

    fn read(&mut self, place: (Slot, u64), ty: Type) -> Value {
        let variable = self.variable(place).0;
        let value = self.ssa.read(self.func, variable, self.block);
        if let Some(history) = &mut self.history {
            let load = match self.func.op(self.inst) {
                Op::Load { .. } => value_name(self.cx.decls, self.func, self.inst),
                op => format!("part of a {}", op_name(op)),
            };
            history.access(self.block, variable, value, Some(load));
        }
        self.convert(value, ty)
    }

    fn assign(&mut self, place: (Slot, u64), value: Value) {
        let (variable, ty) = self.variable(place);
        let value = self.convert(value, ty);
        self.ssa.assign(variable, self.block, value);
        if let Some(history) = &mut self.history {
            history.access(self.block, variable, value, None);
        }
    }

    /// The bits of `arg` as a `to`, by way of an integer if neither type is one.
    fn convert(&mut self, arg: Value, to: Type) -> Value {
        let from = self.func.ty(arg);
        if from == to {
            return arg;
        }
        let next = if from.is_int() { to } else { Type::Int(from.bits() as u8) };
        let op = match (from, next) {
            (Type::Ptr, _) => CastOp::PtrToInt,
            (_, Type::Ptr) => CastOp::IntToPtr,
            _ => CastOp::Bitcast,
        };
        let converted = self.push(Op::Cast { op, arg }, next);
        self.convert(converted, to)
    }

    fn address(&mut self, slot: Slot, offset: u64) -> Value {
        let start = self.func.floating(Op::SlotAddr(slot), Type::Ptr);
        self.offset(start, offset)
    }

    fn offset(&mut self, base: Value, offset: u64) -> Value {
        if offset == 0 {
            return base;
        }
        let index = self.func.int(Type::I64, offset.into());
        self.push(Op::PtrAdd { base, index, scale: 1 }, Type::Ptr)
    }

    fn push(&mut self, op: Op, ty: Type) -> Value {
        self.func.push(self.block, op, ty, self.span)
    }
}
