//! What the selector must know of a value's uses before it folds the value into one of them.

use cranelift_entity::EntityRef;

use crate::codegen::x86::abi::STACK_ALIGNMENT;
use crate::ir::{Access, CastOp, Declarations, FuncFlags, Function, Loops, Op, UnaryOp, Value};

#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// What it computes, with copies among its operands looked through.
    pub op: Op,
    /// The value that it is a copy of, or itself.
    pub original: Value,
    /// Two instructions have the same epoch if they are in one block with no effect in between.
    pub epoch: u32,
    /// How often it is used, up to 255.
    pub uses: u8,
    /// Whether something needs it for more than to access memory.
    pub is_used_as_data: bool,
    /// Whether an edge passes it.
    pub is_passed: bool,
}

pub(super) struct Survey {
    facts: Vec<Facts>,
    /// For each loop, whether it calls anything outside its inner loops.
    pub loop_has_call: Vec<bool>,
    /// The alignment that the arguments of its calls need.
    pub stack_alignment: u32,
    pub moves_stack_pointer: bool,
    pub takes_frame_address: bool,
    pub reads_extra_arguments: bool,
    /// The size of the largest slot that it uses.
    pub largest_slot: Option<u64>,
    /// Whether it calls a function that may return twice.
    pub calls_setjmp: bool,
}

impl std::ops::Index<Value> for Survey {
    type Output = Facts;

    fn index(&self, value: Value) -> &Facts {
        &self.facts[value.index()]
    }
}

/// Whether the instruction must run even if nothing uses its result.
pub(super) fn has_effect(op: Op) -> bool {
    match op {
        Op::Load { access, .. } => access != Access::Plain,
        Op::SlotStart(_) | Op::SlotEnd(_) | Op::Assume(_) | Op::Removed | Op::Alias(_) => false,
        _ => !op.is_pure(),
    }
}

impl Survey {
    pub fn new(decls: &Declarations, func: &Function, loops: &Loops) -> Survey {
        let unused = |value| Facts {
            op: func.op(value),
            original: func.resolve(value),
            epoch: 0,
            uses: 0,
            is_used_as_data: false,
            is_passed: false,
        };
        let mut survey = Survey {
            facts: func.values().map(unused).collect(),
            loop_has_call: vec![false; loops.iter().len()],
            stack_alignment: STACK_ALIGNMENT,
            moves_stack_pointer: false,
            takes_frame_address: false,
            reads_extra_arguments: false,
            largest_slot: None,
            calls_setjmp: false,
        };
        let mut epoch = 1;
        for &block in loops.order() {
            for &inst in func.insts(block) {
                survey.facts[inst.index()].epoch = epoch;
                epoch += u32::from(has_effect(survey[inst].op));
                survey.visit(func, inst);
                if let (Op::Call { .. }, Some(id)) = (survey[inst].op, loops.innermost(block)) {
                    survey.loop_has_call[id.index()] = true;
                }
            }
            for &arg in func.edges(block).iter().flat_map(|edge| &edge.args) {
                let arg = survey.count_use(arg, true);
                survey.facts[arg.index()].is_passed = true;
            }
        }
        for facts in survey.facts.iter().filter(|facts| facts.uses > 0) {
            match facts.op {
                Op::SlotAddr(slot) => {
                    survey.largest_slot = survey.largest_slot.max(Some(func.slot(slot).size));
                }
                Op::FuncAddr(id) => {
                    survey.calls_setjmp |= decls.funcs[id].flags.contains(FuncFlags::RETURNS_TWICE);
                }
                _ => {}
            }
        }
        survey
    }

    fn visit(&mut self, func: &Function, inst: Value) {
        let mut op = self[inst].op;
        match op {
            Op::Copy(arg)
            | Op::Unary { op: UnaryOp::Freeze, arg }
            | Op::Cast { op: CastOp::PtrToInt | CastOp::IntToPtr, arg } => {
                self.facts[inst.index()].original = self[arg].original;
                return;
            }
            Op::Assume(_) => return,
            Op::Alloca { .. } | Op::StackRestore(_) => self.moves_stack_pointer = true,
            Op::FrameAddress => self.takes_frame_address = true,
            Op::VaStart(_) => self.reads_extra_arguments = true,
            Op::Call { site, .. } => {
                let call = func.call(site);
                call.args.iter().for_each(|&arg| _ = self.count_use(arg, true));
                let alignments = call.abi().aggregates.iter().map(|(_, layout)| layout.align);
                self.stack_alignment = alignments.fold(self.stack_alignment, u32::max);
            }
            _ => {}
        }
        let mut addresses = match op {
            Op::Load { .. } | Op::Store { .. } | Op::MemSet { .. } => 1,
            Op::PtrAdd { index, .. } if matches!(self[index].op, Op::Const(_)) => 1,
            Op::MemCopy { .. } => 2,
            _ => 0,
        };
        op.map_operands(|operand| {
            addresses -= 1;
            self.count_use(operand, addresses < 0)
        });
        self.facts[inst.index()].op = op;
    }

    /// Gives the original of `value`.
    fn count_use(&mut self, value: Value, is_data: bool) -> Value {
        let original = self[value].original;
        let facts = &mut self.facts[original.index()];
        facts.uses = facts.uses.saturating_add(1);
        facts.is_used_as_data |= is_data;
        original
    }
}
