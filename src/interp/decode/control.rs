//! Decodes jumps, calls and returns, with the moves that pass their arguments.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::select::{comparisons, holding_orders, unused_bits};
use super::{Decoder, Mode};
use crate::interp::code::{Inst, Opcode, SwitchTable, orders};
use crate::interp::datum::Register;
use crate::ir::{Block, Call, Edge, Op, Predicate, Type, Value};

/// A place in the code of the function being decoded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Label(u32);

impl Label {
    pub(super) fn of(block: Block) -> Label {
        Label(block.as_u32())
    }
}

/// The instruction that moves a value of type `ty`.
fn moving(ty: Type, to: u32, from: u32) -> Inst {
    Inst::new(Opcode::Move, to, from, 0).with_small(Register::count(ty) as u8)
}

impl Decoder<'_> {
    pub(super) fn place(&mut self, label: Label) {
        self.labels[label.0 as usize] = Some(self.program.code.len() as u32);
    }

    fn jump(&mut self, inst: Inst, label: Label) {
        self.jumps.push(self.program.code.len());
        self.emit(Inst { c: label.0, ..inst });
    }

    /// Adds the detours, and turns all labels into places.
    pub(super) fn finish_jumps(&mut self, first_switch: usize) {
        for (label, block, index) in std::mem::take(&mut self.detours) {
            self.source = self.func.terminator(block);
            self.place(label);
            self.edge(block, index, None);
        }
        let resolve =
            |label: &mut u32| *label = self.labels[*label as usize].expect("it is placed");
        self.jumps.iter().for_each(|&at| resolve(&mut self.program.code[at].c));
        for table in &mut self.program.switches[first_switch..] {
            resolve(&mut table.default);
            table.cases.iter_mut().for_each(|(_, target)| resolve(target));
        }
    }

    pub(super) fn terminator(&mut self, block: Block, op: Op, next: Option<Block>) {
        let func = self.func;
        match op {
            Op::Jump => self.edge(block, 0, next),
            Op::Branch(cond) => {
                let edges = func.edges(block);
                let falls_to_second = Some(edges[1].target) == next || self.is_backward(block, 1);
                let taken = usize::from(!falls_to_second || self.is_backward(block, 0));
                let mut inst = self.test(cond).unwrap_or(Inst::GENERAL);
                inst.extra = taken as u16;
                inst.small = if taken == 0 { inst.small } else { inst.small ^ orders::ALL };
                let label = self.edge_label(block, taken);
                self.jump(inst, label);
                self.edge(block, 1 - taken, next);
            }
            Op::Switch { value, cases } => {
                let ty = func.ty(value);
                let default = self.edge_label(block, 0).0;
                let case = |(&case, index)| (ty.to_signed(case), self.edge_label(block, index).0);
                let mut cases: Vec<_> = func.cases(cases).iter().zip(1..).map(case).collect();
                cases.sort_unstable();
                let opcode = if ty.bits() > 64 { Opcode::General } else { Opcode::Switch };
                let inst =
                    Inst::new(opcode, self.operand(value), self.program.switches.len() as u32, 0);
                self.emit(inst);
                self.program.switches.push(SwitchTable { cases, default });
            }
            Op::Return(value) => self.leave(value),
            Op::FallOff => self.leave(None),
            _ => self.emit(Inst::GENERAL),
        }
    }

    /// The jump that is taken if `cond` is true.
    fn test(&mut self, cond: Value) -> Option<Inst> {
        let home = self.home(cond);
        match self.func.op(home.root) {
            _ if self.mode == Mode::Observed => None,
            Op::Cmp { pred, lhs, rhs } if home.is_fused => {
                let (_, by_register, by_immediate) = comparisons(pred, self.func.ty(lhs))?;
                let (opcode, rhs) = match by_immediate.zip(self.immediate(rhs)) {
                    Some((opcode, immediate)) => (opcode, immediate as u32),
                    None => (by_register, self.operand(rhs)),
                };
                Some(Inst::new(opcode, self.operand(lhs), rhs, 0).with_small(holding_orders(pred)))
            }
            _ => {
                let inst = Inst::new(Opcode::JumpIfImmediate, self.operand(cond), 0, 0);
                Some(inst.with_small(holding_orders(Predicate::Ne)))
            }
        }
    }

    fn is_backward(&self, block: Block, index: usize) -> bool {
        let start = |block: Block| self.labels[block.index()];
        let target = start(self.func.edges(block)[index].target);
        target.is_some() && target <= start(block)
    }

    fn takes_step(&self, block: Block, index: usize) -> bool {
        self.counts_steps && self.is_backward(block, index)
    }

    fn new_label(&mut self, place: Option<u32>) -> Label {
        self.labels.push(place);
        Label(self.labels.len() as u32 - 1)
    }

    /// If `header` starts with a conditional jump, repeats that here the other way round, which
    /// saves each round of its loop a jump. Gives the label to go to if that is not taken.
    fn repeat_test(&mut self, header: Block) -> Option<Label> {
        let place = self.labels[header.index()].filter(|_| !self.counts_steps)?;
        let test =
            *self.program.code.get(place as usize).filter(|it| it.opcode.is_conditional())?;
        let source = self.program.sources[place as usize]?.inst;
        let (own, body) =
            (std::mem::replace(&mut self.source, source), self.new_label(Some(place + 1)));
        self.jump(Inst { small: test.small ^ orders::ALL, extra: 1 - test.extra, ..test }, body);
        self.source = own;
        Some(Label(test.c))
    }

    /// Where to jump to take an edge.
    fn edge_label(&mut self, block: Block, index: usize) -> Label {
        let edge = &self.func.edges(block)[index];
        if self.transfers(edge).is_empty() && !self.takes_step(block, index) {
            return Label::of(edge.target);
        }
        let label = self.new_label(None);
        self.detours.push((label, block, index));
        label
    }

    /// The arguments of `edge` that are not in place yet, each with its parameter's register.
    fn transfers(&self, edge: &Edge) -> SmallVec<[(u32, Value); 8]> {
        let params = self.func.params(edge.target).iter().map(|&param| self.home(param).register);
        let is_elsewhere = |&(to, arg): &(u32, Value)| to != self.home(arg).register;
        params.zip(edge.args.iter().copied()).filter(is_elsewhere).collect()
    }

    /// Takes an edge. The code for `next` follows.
    fn edge(&mut self, block: Block, index: usize, next: Option<Block>) {
        let (func, start) = (self.func, self.program.code.len());
        let edge = &func.edges(block)[index];
        let transfers = self.transfers(edge);
        // All arguments pass at once, so those that an earlier move would overwrite go around, past the frame.
        let (mut spare, mut sources) = (self.body.frame_size, SmallVec::<[_; 8]>::new());
        let mut written = FxHashSet::default();
        for &(to, arg) in &transfers {
            let (home, ty) = (self.home(arg), func.ty(arg));
            let is_overwritten = written.contains(&home.register);
            written.insert(to);
            sources.push(is_overwritten.then_some(spare));
            if is_overwritten {
                self.emit(moving(ty, spare, home.register));
                spare += Register::count(ty);
            }
        }
        self.need(spare - self.body.frame_size);
        for ((to, arg), source) in transfers.into_iter().zip(sources) {
            match source {
                Some(spare) => self.emit(moving(func.ty(arg), to, spare)),
                None => self.transfer(to, arg),
            }
        }
        let takes_step = self.takes_step(block, index);
        if let Some(exit) = self.repeat_test(edge.target) {
            if next.map(Label::of) != Some(exit) {
                self.jump(Inst::new(Opcode::Jump, 0, 0, 0), exit);
            }
        } else if Some(edge.target) != next {
            let mut inst = Inst::new(if takes_step { Opcode::Loop } else { Opcode::Jump }, 0, 0, 0);
            let is_move = |inst: &mut Inst| inst.opcode == Opcode::Move;
            if self.program.code.len() > start
                && let Some(last) = self.program.code.pop_if(is_move)
            {
                self.program.sources.pop();
                inst = Inst { opcode: inst.opcode, ..last };
            }
            self.jump(inst, Label::of(edge.target));
        }
    }

    /// Puts `value` in the register `to`.
    fn transfer(&mut self, to: u32, value: Value) {
        let ty = self.func.ty(value);
        if let Some(datum) = self.constant(value).filter(|datum| datum.unassigned == 0) {
            for (to, half) in (to..to + Register::count(ty)).zip(datum.halves()) {
                self.emit(Inst::new(Opcode::Set, to, half.bits as u32, (half.bits >> 32) as u32));
            }
        } else if to != self.home(value).register {
            let from = self.operand(value);
            self.emit(moving(ty, to, from));
        }
    }

    pub(super) fn call(&mut self, callee: Value, call: &Call) {
        let (func, frame_size) = (self.func, self.body.frame_size);
        let types: SmallVec<[Type; 8]> = call.args.iter().map(|&arg| func.ty(arg)).collect();
        self.need(types.iter().map(|&ty| Register::count(ty)).sum());
        if let Op::FuncAddr(id) = func.op(callee)
            && self.program.routines[id].is_some()
            && self.mode != Mode::Observed
            && let Some(inst) =
                self.library_short_cut(&self.module.decls.funcs[id].name, &call.args)
        {
            return self.emit(inst);
        }
        let (ty, result) = (func.ty(self.source), self.home(self.source).register);
        let signature = self.signatures.number(call.abi(), &types, ty);
        let short_cut = match (func.op(callee), signature) {
            (_, None) => None,
            (Op::FuncAddr(id), _) => (self.module.decls.direct_callee(func, self.source))
                .filter(|_| self.module.body(id).is_some())
                .map(|_| Inst::new(Opcode::Call, result, frame_size, id.as_u32())),
            (_, Some(extra)) => Some(Inst {
                extra,
                ..Inst::new(Opcode::CallIndirect, result, frame_size, self.operand(callee))
            }),
        };
        if short_cut.is_some() {
            let mut to = frame_size;
            for (&arg, &ty) in call.args.iter().zip(&types) {
                self.transfer(to, arg);
                to += Register::count(ty);
            }
        }
        self.emit(short_cut.unwrap_or(Inst::GENERAL));
        // The callee may give a wider integer than the caller expects.
        let may_differ = call.is_loose
            && ty.is_int()
            && self.module.decls.direct_callee(func, self.source).is_none();
        if let Some(unused @ 1..) = unused_bits(ty).filter(|_| may_differ) {
            self.emit(Inst::new(Opcode::Trunc, result, result, 0).with_small(unused));
        }
    }

    /// Returns `value`, or else an unassigned one.
    fn leave(&mut self, value: Option<Value>) {
        let ty = self.module.decls.funcs[self.id].signature.result;
        let (count, spare) = (Register::count(ty), self.body.frame_size - 2);
        if count > 0 && (value.is_none() || self.module.decls.funcs[self.id].name == "main") {
            // This checks the exit status, or makes the spare registers unassigned.
            self.emit(Inst::GENERAL);
        }
        let register = match value {
            Some(value) if self.immediate(value).is_none() => self.operand(value),
            Some(value) => {
                self.transfer(spare, value);
                spare
            }
            None => spare,
        };
        if self.has_objects {
            self.emit(Inst::new(Opcode::Leave, 0, 0, 0));
        }
        self.emit(Inst::new(Opcode::Return, register, 0, 0).with_small(count as u8));
    }
}
