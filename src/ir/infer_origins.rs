//! The origins of a body that has no source but itself.
//!
//! Each value is a variable that is assigned once, each operand a read, each instruction a
//! statement and each branch a condition. So the checks need no second way to work on IR.

use cranelift_entity::SecondaryMap;

use super::origins::{
    Assignment, AssignmentKind, Condition, ConditionKind, Origins, Point, Read, Statement,
    StatementKind, Test, Variable, VariableFlags, VariableInfo,
};
use super::{
    Access, Declarations, FuncFlags, Function, Module, Op, Slot, Type, UnaryOp, Value, text,
};
use crate::source::Span;

impl Module {
    /// A copy of this module, for the checks, in which each body has origins. There is none if
    /// each has them already.
    #[doc(hidden)]
    pub fn with_inferred_origins(&self) -> Option<Module> {
        let is_lacking = self.functions().any(|(_, func)| func.origins().is_none());
        let mut module = is_lacking.then(|| self.clone())?;
        for func in module.bodies.values_mut().flatten().filter(|it| it.origins().is_none()) {
            cut_after_last_calls(&module.decls, func);
            let origins = Inference::run(&module.decls, func);
            func.set_origins(Some(origins));
        }
        Some(module)
    }
}

/// Ends each block after a call that is declared not to return, as lowering does.
fn cut_after_last_calls(decls: &Declarations, func: &mut Function) {
    for block in Vec::from_iter(func.blocks()) {
        let never_returns = |&inst: &Value| {
            let callee = decls.direct_callee(func, inst);
            callee.is_some_and(|id| decls.funcs[id].flags.contains(FuncFlags::NO_RETURN))
        };
        let next = func.insts(block).iter().position(never_returns).map(|call| call + 1);
        if let Some(next) = next.filter(|&at| func.op(func.insts(block)[at]) != Op::Unreachable) {
            let (rest, edges) = (func.add_block_after("rest", block), func.take_edges(block));
            func.split_off_insts(block, next).into_iter().for_each(|inst| func.append(rest, inst));
            func.set_edges(rest, edges);
            func.terminate(block, Op::Unreachable, [], Span::NONE);
        }
    }
    func.compact();
}

struct Inference<'a> {
    decls: &'a Declarations,
    func: &'a mut Function,
    origins: Origins,
    of_value: SecondaryMap<Value, Option<Variable>>,
    of_slot: SecondaryMap<Slot, Option<Variable>>,
}

impl Inference<'_> {
    fn run(decls: &Declarations, func: &mut Function) -> Origins {
        let origins = Origins { is_inferred: true, ..Origins::default() };
        let (of_value, of_slot) = Default::default();
        let mut this = Inference { decls, func, origins, of_value, of_slot };
        for (slot, data) in Vec::from_iter(this.func.slots().map(|(id, data)| (id, *data))) {
            let name = text::slot_name(this.func, slot);
            this.of_slot[slot] = Some(this.declare(&name, data.span, Some(slot)));
        }
        for block in Vec::from_iter(this.func.blocks()) {
            for index in 0..this.func.insts(block).len() as u32 {
                let at = Point { block, index };
                this.statement(at);
                this.reads(at);
                this.assignment(at.inst(this.func));
            }
        }
        this.origins
    }

    fn declare(&mut self, name: &str, span: Span, slot: Option<Slot>) -> Variable {
        let (name, flags) = (self.func.stem(name), VariableFlags::empty());
        self.origins.variables.push(VariableInfo { name, span, slot, flags })
    }

    /// The variable that `value` is, or is the address of.
    fn variable(&mut self, value: Value) -> Variable {
        let known = match self.func.op(value) {
            Op::SlotAddr(slot) => self.of_slot[slot],
            _ => self.of_value[value],
        };
        known.unwrap_or_else(|| {
            let name = text::value_name(self.decls, self.func, value);
            let variable = self.declare(&name, self.func.span(value), None);
            // Each `undef` in the text is a mistake of its own.
            self.of_value[value] = self.func.block_of(value).map(|_| variable);
            variable
        })
    }

    fn mention(&mut self, value: Value) -> Variable {
        let variable = self.variable(value);
        self.origins.variables[variable].flags |= VariableFlags::MENTIONED;
        variable
    }

    fn statement(&mut self, at: Point) {
        let inst = at.inst(self.func);
        let (op, span) = (self.func.op(inst), self.func.span(inst));
        // These two are there because a block must end, even where no run does.
        if span.is_none() || matches!(op, Op::Unreachable | Op::FallOff) {
            return;
        }
        let kind =
            if let Op::Return(_) = op { StatementKind::Return } else { StatementKind::Other };
        self.origins.statements.push(Statement { at, kind, span });
        if let Op::Branch(_) = op {
            let (condition, outcomes) = (self.origins.conditions.len() as u32, [true, false]);
            let outcomes = outcomes.map(Some);
            self.origins.conditions.push(Condition { kind: ConditionKind::If, span });
            self.origins.tests.push(Test { block: at.block, condition, outcomes });
        }
    }

    fn reads(&mut self, at: Point) {
        let inst = at.inst(self.func);
        let (op, span) = (self.func.op(inst), self.func.span(inst));
        let mut operands = Vec::new();
        self.func.for_each_operand(inst, |operand| operands.push(operand));
        for (index, value) in operands.into_iter().enumerate() {
            let is_moved = matches!(
                (op, index),
                (Op::Copy(_), _) | (Op::Store { .. } | Op::Select { .. }, 1..)
            );
            match self.func.op(value) {
                Op::SlotAddr(_) => _ = self.mention(value),
                Op::Undef if is_moved => {}
                Op::Const(_) | Op::GlobalAddr(_) | Op::FuncAddr(_) => {}
                _ => {
                    let variable = self.mention(value);
                    let is_frozen = matches!(op, Op::Unary { op: UnaryOp::Freeze, .. });
                    self.origins.reads.push(Read { variable, value, at, span, is_frozen });
                }
            }
        }
        if op.is_terminator() {
            let args = self.func.edges(at.block).iter().flat_map(|edge| edge.args.clone());
            for arg in Vec::from_iter(args) {
                self.mention(arg);
            }
        }
    }

    fn assignment(&mut self, inst: Value) {
        let (op, span) = (self.func.op(inst), self.func.span(inst));
        let (target, kind) = match op {
            _ if span.is_none() => return,
            Op::Copy(arg) if self.func.op(arg) == Op::Undef => {
                (Some(inst), AssignmentKind::Declaration)
            }
            Op::Store { addr, value, access: Access::Plain } => {
                let size = self.func.ty(value).bytes();
                let is_whole = matches!(self.func.op(addr), Op::SlotAddr(it) if self.func.slot(it).size == size);
                (is_whole.then_some(addr), AssignmentKind::Plain)
            }
            Op::Load { access: Access::Plain, .. } => (Some(inst), AssignmentKind::Initializer),
            // The result of an instruction with an effect has a name whether or not it is wanted.
            _ if op.is_pure() && self.func.ty(inst) != Type::Void => {
                (Some(inst), AssignmentKind::Initializer)
            }
            _ => return,
        };
        let variable = target.map(|target| self.variable(target));
        self.origins.assignments.push(Assignment { variable, inst, kind, is_operand: false, span });
    }
}
