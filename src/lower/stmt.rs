//! Statements.

use super::builder::Builder;
use crate::ir::origins::{ConditionKind, Statement, StatementKind};
use crate::ir::{Block, Label, Op, Type, Value};
use crate::sema::{ExprId, ExprKind, Init, LabelId, Stmt, StmtId, StmtKind};
use crate::source::Span;
use crate::stack;

/// The parts of a loop of any kind.
struct Loop {
    condition: Option<ExprId>,
    step: Option<ExprId>,
    body: StmtId,
    tests_first: bool,
}

impl Builder<'_> {
    /// Lowers a statement. `may_be_skipped` says that a jump can enter its block after it.
    pub(super) fn statement(&mut self, id: StmtId, may_be_skipped: bool) {
        let Stmt { kind, span } = self.body[id];
        if let Some(kind) = self.recorded_kind(kind) {
            self.record_statement(kind, span);
        }
        stack::grow(|| match kind {
            StmtKind::Expr(expr) => self.effect(expr),
            StmtKind::Declare { local, init } => self.declare(local, init, may_be_skipped),
            StmtKind::DeclareDynamic { local, size } => self.declare_dynamic(local, size),
            StmtKind::Block(statements) => self.scope(&self.body[statements], span),
            StmtKind::If { condition, then, otherwise } => self.if_else(condition, then, otherwise),
            StmtKind::Loop { condition, step, body, tests_first } => {
                self.repeat(Loop { condition, step, body, tests_first }, span);
            }
            StmtKind::Switch { value, cases, default, covers_enum, body } => {
                self.switch(value, &self.body[cases], default, covers_enum, body);
            }
            StmtKind::Label(label) => {
                let block = self.label(label);
                let numbered = self.body[label].number.map(|number| (number.into(), block));
                self.regions[self.region].labels.extend(numbered);
                self.jump(block, &[], span);
                self.open(block);
            }
            StmtKind::Goto(label) => {
                self.block();
                self.release_guards(self.body[label].guard_depth as usize, span);
                let block = self.label(label);
                self.jump(block, &[], span);
            }
            StmtKind::ComputedGoto(number) => self.computed_goto(number, span),
            StmtKind::Break => {
                self.leave_to(*self.scopes.breaks.last().expect("a loop or switch"), span)
            }
            StmtKind::Continue => {
                self.leave_to(*self.scopes.continues.last().expect("a loop"), span)
            }
            StmtKind::Return(value) => self.leave_function(value, span),
        });
    }

    /// What the origins call a statement, if it does anything that could be missed.
    fn recorded_kind(&self, kind: StmtKind) -> Option<StatementKind> {
        let does_nothing = |mut expr: ExprId| loop {
            match self.body[expr].kind {
                ExprKind::Discard(operand) => expr = operand,
                kind => {
                    break matches!(
                        kind,
                        ExprKind::Const { .. } | ExprKind::Local(_) | ExprKind::Nothing
                    );
                }
            }
        };
        match kind {
            StmtKind::Block(_) | StmtKind::Label(_) => None,
            // Where jumps exist, a declaration may serve the code that they lead to.
            StmtKind::Declare { init: Init::None, .. } if self.unit.rules.has_linkage => None,
            StmtKind::Declare { init: Init::Zero, .. } => None,
            StmtKind::Expr(expr) if does_nothing(expr) => None,
            StmtKind::Break => Some(StatementKind::Break),
            StmtKind::Return(_) => Some(StatementKind::Return),
            _ => Some(StatementKind::Other),
        }
    }

    fn record_statement(&mut self, kind: StatementKind, span: Span) {
        // The declarators of one declaration share its span.
        let is_repeat = self.origins.statements.last().is_some_and(|last| last.span == span);
        if !span.is_none() && !is_repeat {
            let at = self.point();
            self.origins.statements.push(Statement { at, kind, span });
        }
    }

    /// The block that starts at `label`.
    pub(super) fn label(&mut self, label: LabelId) -> Block {
        *self.labels.entry(label).or_insert_with(|| {
            let block = self.func.create_block("case");
            if let Some(name) = &self.body[label].name {
                let stem = self.func.stem(name);
                self.func.set_block_label(block, Label::fresh(stem));
            }
            block
        })
    }

    fn if_else(&mut self, condition: ExprId, then: StmtId, otherwise: Option<StmtId>) {
        let yes = self.func.create_block("then");
        let no = otherwise.map(|arm| (self.func.create_block("else"), arm));
        let join = self.func.create_block("endif");
        self.branch(condition, ConditionKind::If, yes, no.map_or(join, |(block, _)| block));
        for (block, arm) in std::iter::once((yes, then)).chain(no) {
            self.open(block);
            self.statement(arm, false);
            self.jump(join, &[], Span::NONE);
        }
        self.open_if_used(join);
    }

    fn repeat(&mut self, parts: Loop, span: Span) {
        let Loop { condition, step, body, tests_first } = parts;
        let [head, done] = ["loop", "done"].map(|name| self.func.create_block(name));
        let (first_test, last_test) =
            if tests_first { (condition, None) } else { (None, condition) };
        let has_tail = step.is_some() || last_test.is_some();
        let next = if has_tail { self.func.create_block("step") } else { head };
        self.jump(head, &[], span);
        self.open(head);
        if let Some(condition) = first_test {
            let start = self.func.create_block("body");
            self.branch(condition, ConditionKind::Loop, start, done);
            self.open(start);
        }
        self.scopes.breaks.push(self.scopes.destination(done));
        self.scopes.continues.push(self.scopes.destination(next));
        self.statement(body, false);
        self.scopes.breaks.pop();
        self.scopes.continues.pop();
        if has_tail {
            self.merge_into(next, Span::NONE);
        }
        if let Some(step) = step {
            self.record_statement(StatementKind::LoopStep, self.body[step].span);
            self.effect(step);
        }
        if let Some(condition) = last_test {
            self.record_statement(StatementKind::LoopStep, self.body[condition].span);
            self.branch(condition, ConditionKind::Loop, head, done);
        }
        self.jump(head, &[], Span::NONE);
        self.open_if_used(done);
    }

    fn leave_function(&mut self, value: Option<ExprId>, span: Span) {
        self.block();
        let result = match value {
            Some(expr) => self.result(expr),
            None if self.signature.result == Type::Void => None,
            None => Some(self.func.undef(self.signature.result)),
        };
        self.release_guards(0, span);
        if self.is_open() {
            self.terminate(Op::Return(result), [], span);
        }
    }

    /// Evaluates what a `return` gives, and hands an aggregate to the caller.
    fn result(&mut self, expr: ExprId) -> Option<Value> {
        let (ty, span) = (self.body[expr].ty, self.body[expr].span);
        let value = self.value(expr);
        if let Some(layout) = self.signature.abi.result {
            self.copy_bytes(self.func.params(self.func.entry())[0], value, layout.size, span);
        }
        let is_signed = self.unit.program.types.is_signed(ty);
        let result = self.signature.result;
        (result != Type::Void).then(|| self.resize(value, result, is_signed, span))
    }
}
