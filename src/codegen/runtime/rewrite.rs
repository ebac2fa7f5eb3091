//! Turns what a machine lacks into calls of the run-time support.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::PREFIX;
use crate::codegen::PrefixMap;
use crate::codegen::x86::INLINE_BYTES;
use crate::diagnostics::printable;
use crate::ir::{
    Block, Call, CastOp, Declarations, Edge, FuncId, Function, Global, GlobalFlags, Initializer,
    Linkage, Op, Signature, Slot, Type, Value,
};
use crate::source::{SourceMap, Span};

/// The most bytes that a frame's slots take before the largest move to the heap.
const LARGEST_FRAME: u64 = 1 << 20;
/// A slot smaller than this stays, since it is no better off on the heap.
const SMALLEST_MOVED: u64 = 1 << 12;

/// What the module around a function allows.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub may_use_heap: bool,
    /// Whether `memcpy` and `memset` must not be called unasked.
    pub avoids_block_routines: bool,
}

pub(super) struct Rewriter<'a> {
    decls: &'a mut Declarations,
    sources: &'a SourceMap,
    paths: &'a PrefixMap,
    declared: FxHashMap<&'static str, FuncId>,
}

/// The end of the block that is being filled, and the place of the instruction being rewritten.
struct Cursor<'a> {
    func: &'a mut Function,
    block: Block,
    span: Span,
}

impl Cursor<'_> {
    fn push(&mut self, op: Op, ty: Type) -> Value {
        self.func.push(self.block, op, ty, self.span)
    }

    /// Converts a signed integer to another width.
    fn resize(&mut self, arg: Value, ty: Type) -> Value {
        match self.func.ty(arg) {
            from if from == ty => arg,
            from => self.push(
                Op::Cast { op: if from < ty { CastOp::SExt } else { CastOp::Trunc }, arg },
                ty,
            ),
        }
    }
}

impl<'a> Rewriter<'a> {
    pub fn new(
        decls: &'a mut Declarations,
        sources: &'a SourceMap,
        paths: &'a PrefixMap,
    ) -> Rewriter<'a> {
        Rewriter { decls, sources, paths, declared: FxHashMap::default() }
    }

    pub fn function(&mut self, func: &mut Function, needs: Needs) {
        let moved = if needs.may_use_heap { oversized_slots(func) } else { Vec::new() };
        let needs_support = |func: &Function, inst| match func.op(inst) {
            Op::Print(_) | Op::Assert(_) | Op::Random { .. } => true,
            Op::MemCopy { size, .. } | Op::MemSet { size, .. } => {
                needs.avoids_block_routines
                    && func.as_const(size).is_none_or(|size| size > INLINE_BYTES.into())
            }
            _ => false,
        };
        if moved.is_empty() && !func.values().any(|inst| needs_support(func, inst)) {
            return;
        }
        let mut blocks_on_heap = Vec::new();
        for block in func.blocks().collect::<Vec<_>>() {
            let (insts, edges) = (func.take_insts(block), func.take_edges(block));
            let mut at = Cursor { func, block, span: Span::NONE };
            if block == at.func.entry() {
                blocks_on_heap.extend(moved.iter().map(|&slot| self.allocate(&mut at, slot)));
            }
            for inst in insts {
                at.span = at.func.span(inst);
                match needs_support(at.func, inst) {
                    true => self.replace(&mut at, inst),
                    false => self.keep(&mut at, inst, &moved, &blocks_on_heap),
                }
            }
            at.func.set_edges(at.block, edges);
        }
        redirect(func, &moved, &blocks_on_heap);
        func.compact();
        func.remove_unused_slots();
    }

    fn replace(&mut self, at: &mut Cursor<'_>, inst: Value) {
        match at.func.op(inst) {
            Op::Print(value) => self.print(at, value),
            Op::Assert(holds) => self.assert(at, holds),
            Op::Random { low, high } => {
                let bounds = [low, high].map(|bound| at.resize(bound, Type::I128));
                let number = self.call(at, "random", &bounds, Type::I128);
                let number = at.resize(number, at.func.ty(inst));
                return at.func.replace(inst, number);
            }
            Op::MemCopy { dest, src, size } => {
                _ = self.call(at, "copy", &[dest, src, size], Type::Void)
            }
            Op::MemSet { dest, byte, size } => {
                _ = self.call(at, "fill", &[dest, byte, size], Type::Void)
            }
            op => unreachable!("{op:?} needs no support"),
        }
        at.func.remove(inst);
    }

    fn keep(&mut self, at: &mut Cursor<'_>, inst: Value, moved: &[Slot], heap: &[Value]) {
        match at.func.op(inst) {
            Op::SlotStart(slot) | Op::SlotEnd(slot) if moved.contains(&slot) => {
                return at.func.remove(inst);
            }
            Op::Return(_) | Op::FallOff => {
                heap.iter().for_each(|&block| _ = self.call(at, "release", &[block], Type::Void));
            }
            _ => {}
        }
        at.func.append(at.block, inst);
    }

    fn call(
        &mut self,
        at: &mut Cursor<'_>,
        name: &'static str,
        args: &[Value],
        result: Type,
    ) -> Value {
        let id = *self.declared.entry(name).or_insert_with(|| {
            let params = args.iter().map(|&arg| at.func.ty(arg)).collect();
            self.decls.library_function(&format!("{PREFIX}{name}"), &Signature::new(params, result))
        });
        let callee = at.func.floating(Op::FuncAddr(id), Type::Ptr);
        let site = at.func.add_call(Call::new(args));
        at.push(Op::Call { callee, site }, result)
    }

    fn print(&mut self, at: &mut Cursor<'_>, value: Value) {
        let (name, ty) = match at.func.ty(value) {
            Type::I1 => ("print_bool", Type::I32),
            Type::Int(..=64) => ("print_i64", Type::I64),
            Type::Int(_) => ("print_i128", Type::I128),
            float => ("print_f64", float),
        };
        let value = at.resize(value, ty);
        self.call(at, name, &[value], Type::Void);
    }

    fn assert(&mut self, at: &mut Cursor<'_>, holds: Value) {
        let fails = at.func.add_block_after("fails", at.block);
        let next = at.func.add_block_after("holds", fails);
        let edges = [next, fails].map(|target| Edge::new(target, &[]));
        at.func.terminate(at.block, Op::Branch(holds), edges, at.span);
        at.block = fails;
        let message = self.failure_message(at.span);
        let message = at.func.floating(message, Type::Ptr);
        self.call(at, "fail", &[message], Type::Void);
        at.push(Op::Unreachable, Type::Void);
        at.block = next;
    }

    /// The address of the text that a failed assertion at `span` prints.
    fn failure_message(&mut self, span: Span) -> Op {
        let place = self.sources.location(span);
        let place = place.map(|at| {
            format!("{}:{}:{}: ", printable(&self.paths.apply(at.file)), at.line, at.column)
        });
        let bytes = format!("{}error: assertion failed\0", place.unwrap_or_default()).into_bytes();
        let name = format!(".assertion.{}", self.decls.globals.len());
        let mut message = Global::new(name, bytes.len() as u64, 1);
        (message.linkage, message.flags) =
            (Linkage::Internal, GlobalFlags::CONSTANT | GlobalFlags::STRING);
        message.init = Some(Initializer { bytes, relocations: Vec::new() });
        Op::GlobalAddr(self.decls.globals.push(message))
    }

    fn allocate(&mut self, at: &mut Cursor<'_>, slot: Slot) -> Value {
        let data = *at.func.slot(slot);
        let align = u64::from(data.align.max(16));
        let args = [align, data.size.next_multiple_of(align)];
        let args = args.map(|bytes| at.func.constant(Type::I64, bytes.into()));
        at.span = data.span;
        self.call(at, "allocate", &args, Type::Ptr)
    }
}

/// The slots that must go for the frame to be of a safe size, largest first.
fn oversized_slots(func: &Function) -> Vec<Slot> {
    let mut total: u128 = func.slots().map(|(_, data)| u128::from(data.size)).sum();
    let mut large: Vec<_> = func.slots().filter(|(_, data)| data.size >= SMALLEST_MOVED).collect();
    large.sort_by_key(|(_, data)| Reverse(data.size));
    let moved = large.into_iter().take_while(|(_, data)| {
        let is_too_large = total > LARGEST_FRAME.into();
        total -= u128::from(data.size);
        is_too_large
    });
    moved.map(|(slot, _)| slot).collect()
}

/// Makes each use of a moved slot's address a use of its block.
fn redirect(func: &mut Function, moved: &[Slot], blocks: &[Value]) {
    let addresses = moved.iter().map(|&slot| func.floating(Op::SlotAddr(slot), Type::Ptr));
    let places: FxHashMap<_, _> = addresses.zip(blocks.iter().copied()).collect();
    let place = |value| places.get(&value).copied().unwrap_or(value);
    for block in func.blocks().collect::<Vec<_>>() {
        for index in 0..func.insts(block).len() {
            func.map_operands(func.insts(block)[index], place);
        }
        let args = func.edges_mut(block).iter_mut().flat_map(|edge| &mut edge.args);
        args.for_each(|arg| *arg = place(*arg));
    }
}
