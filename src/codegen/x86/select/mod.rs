//! Instruction selection: from the IR to steps over virtual registers.
//!
//! The selector walks backward, so it sees all uses of a value before its definition. A user
//! either asks for the value in a register, or folds its computation into an address, a memory
//! operand or a comparison. A value that no user has asked for costs nothing.
//!
//! | Type | Lives in |
//! |---|---|
//! | up to `i64`, `ptr` | a general register, with arbitrary bits above the type's width |
//! | wider integers | two general registers, likewise |
//! | `f32`, `f64` | an SSE register |
//! | `f80` | a place of its own in the frame |
//!
//! Asking for a value may change the flags, so all operands are fetched before flags are set.

mod address;
mod builder;
mod call;
mod compare;
mod divide;
mod entry;
mod float;
mod harden;
mod integer;
mod memory;
mod survey;
mod switch;
mod value;
mod wide;
mod x87;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::builder::Builder;
use self::survey::{Survey, has_effect};
use self::value::Invariant;
use super::Target;
use super::abi::variable_alignment;
use super::frame::FrameNeeds;
use super::graph::{Graph, Source};
use super::machine::{Inst, Label, Note, Opcode, Reg, Size};
use super::steps::{Kind, Steps};
use crate::ir::{
    Abi, BinaryOp, Block, CastOp, Edge, EdgeRef, FuncDecl, Function, Loop, Op, Type, Value,
};

pub(crate) use memory::INLINE_BYTES;

/// Selects the instructions of `func`, which is legal.
pub(super) fn select(
    target: &Target<'_>,
    decl: &FuncDecl,
    func: &Function,
    graph: &Graph,
) -> (Steps, FrameNeeds) {
    let survey = Survey::new(target.decls, func, &graph.loops);
    let mut frame = FrameNeeds::new(survey.stack_alignment, survey.moves_stack_pointer);
    frame.is_reentered = survey.calls_setjmp;
    frame.is_addressed = survey.takes_frame_address;
    for (_, slot) in func.slots() {
        let align = variable_alignment(slot.size, slot.align, slot.element_size);
        let object = frame.add_object(slot.size, align);
        if slot.element_size != 0 {
            frame.note_array(object);
        }
    }
    if harden::needs_canary(target.options, decl, &survey) {
        frame.add_canary();
    }
    let may_leave_early = target.options.optimize
        && !(target.options.no_sibling_calls || survey.takes_frame_address)
        && decl.signature.abi == *Abi::PLAIN
        && !(survey.moves_stack_pointer || survey.largest_slot.is_some() || survey.calls_setjmp);
    let mut selector = Selector {
        target,
        decl,
        func,
        graph,
        survey,
        frame,
        out: Builder::new(&graph.nodes, func.value_count()),
        names: vec![None; func.value_count()],
        is_needed: vec![false; func.value_count()],
        homes: FxHashMap::default(),
        invariants: FxHashMap::default(),
        register_save_area: None,
        may_leave_early,
        label: Label(0),
        epoch: 0,
    };
    for (index, node) in graph.nodes.iter().enumerate().rev() {
        selector.label = Label(index as u32);
        match node.source {
            Source::Block(block) => selector.block(block),
            Source::Edge(edge) => {
                selector.epoch = 0;
                selector.jump(edge.get(func));
                selector.out.start_block(selector.label, &[]);
            }
        }
    }
    let named = if target.options.lists_allocation { &selector.names[..] } else { &[] };
    (selector.out.finish(named), selector.frame)
}

struct Selector<'a> {
    target: &'a Target<'a>,
    decl: &'a FuncDecl,
    func: &'a Function,
    graph: &'a Graph,
    survey: Survey,
    out: Builder,
    frame: FrameNeeds,
    /// The virtual register of each value that has one; a high half is in the next.
    names: Vec<Option<Reg>>,
    /// Whether a later instruction has asked for the value.
    is_needed: Vec<bool>,
    /// The frame object of each `f80`.
    homes: FxHashMap<Value, u32>,
    /// The constants that are set up before a loop, by the block that enters it.
    invariants: FxHashMap<Block, Vec<Invariant>>,
    register_save_area: Option<u32>,
    /// Whether no callee can need the frame, so that a last call may become a jump.
    may_leave_early: bool,
    /// The block that is being selected.
    label: Label,
    /// The epoch of the instruction that is being selected.
    epoch: u32,
}

/// The registers that hold one value.
type Parts = SmallVec<[Reg; 2]>;

fn is_wide(ty: Type) -> bool {
    matches!(ty, Type::Int(65..))
}

/// The size at which arithmetic on `ty` is done: narrow integers use 32 bits.
fn working_size(ty: Type) -> Size {
    Size::holding(ty.bits()).max(Size::Long)
}

impl Selector<'_> {
    fn op(&self, value: Value) -> Op {
        self.survey[value].op
    }

    fn ty(&self, value: Value) -> Type {
        self.func.ty(value)
    }

    fn current_loop(&self) -> Option<Loop> {
        self.graph.nodes[self.label.index()].innermost
    }

    fn block(&mut self, block: Block) {
        let (&terminator, mut body) = self.func.insts(block).split_last().expect("a terminator");
        if let Some(call) = self.sibling_call_in(block) {
            self.enter(call);
            self.sibling_call(call);
            body = &body[..body.iter().rposition(|&inst| inst == call).unwrap_or(0)];
        } else {
            self.enter(terminator);
            self.set_up_invariants(block);
            self.terminator(block, terminator);
        }
        let postponed = self.postponed(block, body);
        for &inst in
            postponed.iter().chain(body.iter().rev().filter(|inst| !postponed.contains(inst)))
        {
            if self.is_needed[inst.index()] || has_effect(self.op(inst)) {
                self.out.settle();
                self.enter(inst);
                self.instruction(inst);
            }
        }
        self.out.settle();
        let mut params = Vec::new();
        if block == self.func.entry() {
            self.receive_arguments();
        } else {
            for &param in self.func.params(block) {
                if self.survey[param].uses > 0 && self.ty(param) != Type::F80 {
                    params.extend(self.names_of(param));
                }
            }
        }
        self.out.start_block(self.label, &params);
    }

    /// The increments in `body` that only the end of `block` needs. Made last, after all uses of
    /// the old value, each can take that value's register.
    fn postponed(&self, block: Block, body: &[Value]) -> SmallVec<[Value; 8]> {
        let is_increment = |&value: &Value| match self.op(value) {
            Op::PtrAdd { base: old, index: step, .. }
            | Op::Binary { op: BinaryOp::Add | BinaryOp::Sub, lhs: old, rhs: step, .. } => {
                matches!(self.op(old), Op::Param(_))
                    && self.bits(step).is_some()
                    && self.survey[value].is_passed
            }
            _ => false,
        };
        if !self.target.options.optimize {
            return SmallVec::new();
        }
        let mut postponed: SmallVec<_> =
            body.iter().rev().copied().filter(is_increment).take(8).collect();
        let terminator = self.op(self.func.terminator(block));
        for &inst in body.iter().take(if postponed.is_empty() { 0 } else { usize::MAX }) {
            let is_exit_test = terminator == Op::Branch(inst)
                && matches!(self.sole_use(inst), Some(Op::Cmp { .. }));
            if !is_exit_test {
                self.func.for_each_operand(inst, |used| {
                    postponed.retain(|it| *it != self.survey[used].original)
                });
            }
        }
        postponed
    }

    /// Starts the code of `inst`.
    fn enter(&mut self, inst: Value) {
        self.epoch = self.survey[inst].epoch;
        if self.target.tracks_sources() && !self.func.span(inst).is_none() {
            self.out.push(Inst::note(Note::Source(self.func.span(inst))));
        }
    }

    fn instruction(&mut self, inst: Value) {
        let (op, ty) = (self.op(inst), self.ty(inst));
        let result = match op {
            Op::Call { .. } => return self.call(inst),
            _ if ty == Type::F80 => return self.compute_in_home(inst),
            _ if is_wide(ty) => {
                let halves = self.wide(op, ty);
                return self.bind(inst, &halves);
            }
            Op::Unary { op, arg } if ty.is_float() => self.float_unary(op, arg),
            Op::Unary { op, arg } => self.integer_unary(op, arg),
            Op::Binary { op, lhs, rhs, .. } if op.is_float() => self.float_binary(op, lhs, rhs),
            Op::Binary { op, lhs, rhs, .. } if op.is_division() => self.divide(op, lhs, rhs),
            Op::Binary { op, lhs, rhs, .. } => self.integer_binary(op, lhs, rhs),
            Op::Cmp { pred, lhs, rhs } => self.truth_value(pred, lhs, rhs),
            Op::Cast { op: CastOp::Trunc, arg } => self.reg(arg),
            Op::Cast { op: op @ (CastOp::ZExt | CastOp::SExt), arg } => {
                self.extended(arg, op == CastOp::SExt, working_size(ty))
            }
            Op::Cast { op, arg } => self.convert(op, arg, ty),
            Op::Select { cond, then, otherwise } => self.choose(cond, then, otherwise),
            Op::PtrAdd { .. } => self.pointer_sum(inst),
            Op::Load { addr, .. } => {
                let from = self.address(addr);
                self.load(ty, from)
            }
            Op::AtomicRmw { op, addr, value } => self.atomic_update(op, addr, value),
            Op::CompareSwap { addr, expected, new } => self.compare_swap(addr, expected, new),
            Op::Alloca { size } => self.allocate(size),
            Op::FrameAddress => self.out.define(Opcode::Mov, Size::Quad, Reg::RBP),
            Op::StackSave => self.out.define(Opcode::Mov, Size::Quad, Reg::RSP),
            _ => return self.statement(op),
        };
        self.bind(inst, &[result]);
    }

    /// An instruction without a result.
    fn statement(&mut self, op: Op) {
        match op {
            Op::Store { addr, value, access } => self.store(addr, value, access),
            Op::MemCopy { dest, src, size } => self.copy_memory(dest, src, size),
            Op::MemSet { dest, byte, size } => self.fill_memory(dest, byte, size),
            Op::Fence => self.out.single(Inst::bare(Opcode::Mfence)),
            Op::StackRestore(mark) => {
                let mark = self.reg(mark);
                self.out.perform(Opcode::Mov, Size::Quad, Reg::RSP, mark);
            }
            Op::VaStart(list) => self.start_extra_arguments(list),
            _ => unreachable!("{op:?} is not legal"),
        }
    }

    fn terminator(&mut self, block: Block, inst: Value) {
        match self.op(inst) {
            Op::Jump => self.jump(&self.func.edges(block)[0]),
            Op::Branch(cond) => {
                let targets = [0, 1].map(|index| self.entrance(block, index));
                self.branch(cond, targets);
                self.out.set_exits(self.label, &targets, &[]);
            }
            Op::Switch { value, cases } => self.switch(block, value, self.func.cases(cases)),
            Op::Return(value) => self.leave(value),
            Op::FallOff => self.leave(None),
            _ => {
                self.out.push(Inst::bare(Opcode::Ud2));
                self.out.end(Kind::Exit);
            }
        }
    }

    fn entrance(&self, from: Block, index: usize) -> Label {
        self.graph.entrance(self.func, EdgeRef { from, index: index as u32 })
    }

    fn jump(&mut self, edge: &Edge) {
        let (mut args, mut extended) = (SmallVec::<[Reg; 8]>::new(), Vec::new());
        for (&param, &arg) in self.func.params(edge.target).iter().zip(&edge.args) {
            let arg = self.survey[arg].original;
            match self.ty(param) {
                _ if self.survey[param].uses == 0 => {}
                Type::F80 => extended.push((param, arg)),
                _ => args.extend(self.parts(arg)),
            }
        }
        self.pass_extended(&extended);
        let target = self.graph.label(edge.target);
        self.out.push(Inst::jump(target));
        self.out.end(Kind::Branch);
        self.out.set_exits(self.label, &[target], &args);
    }
}
