//! Statements. Each one emits any number of typed statements into the innermost open block.

mod jump;
mod switch;

pub(super) use self::jump::Jumps;
use super::expr::Purpose;
use super::*;
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::source::Span;
use crate::syntax::ast::{self, StmtKind as Syntax, Storage};

/// The parts of a loop, of whatever spelling.
struct Loop<'a> {
    condition: Option<ast::ExprId<'a>>,
    step: Option<ast::ExprId<'a>>,
    body: ast::StmtId<'a>,
    tests_first: bool,
}

impl<'a> Checker<'a> {
    pub fn statement(&mut self, id: ast::StmtId<'a>) {
        let ast::Stmt { kind, span } = self.ast[id];
        // A tag or enumerator that a condition declares belongs to its statement (C17 6.8.4).
        let is_scope = self.has(Feature::FullC)
            && !self.ast.is_c89
            && matches!(
                kind,
                Syntax::If { .. }
                    | Syntax::While { .. }
                    | Syntax::DoWhile { .. }
                    | Syntax::Switch { .. }
            );
        if is_scope {
            self.scopes.open();
        }
        let checked = self.descend(span, |this| this.statement_kind(kind, span));
        if is_scope {
            self.scopes.close();
        }
        if let Some(kind) = checked.unwrap_or_else(|| Some(StmtKind::Expr(self.invalid(span)))) {
            self.emit(kind, span);
        }
    }

    /// Checks a statement, and gives what is left to emit for it.
    fn statement_kind(&mut self, kind: Syntax<'a>, span: Span) -> Option<StmtKind> {
        match kind {
            Syntax::Error | Syntax::Empty => {}
            Syntax::Declaration(declaration) => self.declaration(declaration),
            Syntax::StaticAssert(assertion) => self.static_assertion(assertion),
            Syntax::LocalLabels(names) => self.declare_local_labels(names),
            Syntax::Label { label, body } => {
                self.define_label(label);
                self.statement(body);
            }
            Syntax::Case { value, last, body } => {
                self.case(value, last, span);
                self.statement(body);
            }
            Syntax::Default { keyword, body } => {
                self.default(keyword);
                self.statement(body);
            }
            Syntax::Expr(value) => return Some(StmtKind::Expr(self.value(value))),
            Syntax::Block { stmts, .. } => {
                let (statements, ()) =
                    self.scoped(|this| stmts.iter().for_each(|&inner| this.statement(inner)));
                return Some(StmtKind::Block(statements));
            }
            Syntax::If { condition, then, otherwise } => {
                return Some(self.if_statement(condition, then, otherwise, span));
            }
            Syntax::While { condition, body } | Syntax::DoWhile { body, condition } => {
                let tests_first = matches!(kind, Syntax::While { .. });
                return Some(self.loop_statement(Loop {
                    condition: Some(condition),
                    step: None,
                    body,
                    tests_first,
                }));
            }
            Syntax::For { init, condition, step, body } => {
                return Some(self.for_statement(
                    init,
                    Loop { condition, step, body, tests_first: true },
                    span,
                ));
            }
            Syntax::Switch { value, body } => return Some(self.switch(value, body)),
            Syntax::Goto(label) => return Some(self.goto(label)),
            Syntax::ComputedGoto(address) => return Some(self.computed_goto(address)),
            Syntax::Break => return Some(self.break_statement(span)),
            Syntax::Continue => return Some(self.continue_statement(span)),
            Syntax::Return(value) => return Some(self.return_statement(value, span)),
            Syntax::Print(value) => return Some(StmtKind::Expr(self.print(value, span))),
            Syntax::Assert(condition) => {
                let condition = self.truth(condition, "an assertion");
                return Some(StmtKind::Expr(self.builtin_node(
                    Builtin::Assert,
                    &[condition],
                    Type::VOID,
                    span,
                )));
            }
            Syntax::Asm(asm) => return Some(StmtKind::Expr(self.asm(asm))),
        }
        None
    }

    /// Runs `walk` in a new scope, and gives the statements that it emits.
    fn scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> (List<StmtId>, T) {
        self.scopes.open();
        let result = self.grouped(walk);
        self.scopes.close();
        result
    }

    /// Like [`Checker::scoped`], but the names that `walk` declares stay.
    fn grouped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> (List<StmtId>, T) {
        let (start, mark) = (self.frame.statements.len(), self.frame.jumps.mark());
        let result = walk(self);
        self.frame.jumps.leave_scope(mark);
        (self.take_statements(start), result)
    }

    /// The body of an `if`, a loop or a switch, which from C99 on is a scope even without braces.
    fn sub_statement(&mut self, id: ast::StmtId<'a>) -> StmtId {
        let ast::Stmt { kind, span } = self.ast[id];
        let (statements, ()) = match kind {
            Syntax::Block { stmts, .. } => {
                self.scoped(|this| stmts.iter().for_each(|&inner| this.statement(inner)))
            }
            _ if self.ast.is_c89 => self.grouped(|this| this.statement(id)),
            _ => self.scoped(|this| this.statement(id)),
        };
        match self.frame.body[statements] {
            [only]
                if !matches!(
                    kind,
                    Syntax::Block { .. } | Syntax::Declaration(_) | Syntax::Label { .. }
                ) =>
            {
                only
            }
            _ => self.stmt_node(StmtKind::Block(statements), span),
        }
    }

    fn if_statement(
        &mut self,
        condition: ast::ExprId<'a>,
        then: ast::StmtId<'a>,
        otherwise: Option<ast::Else<'a>>,
        span: Span,
    ) -> StmtKind {
        let condition = self.condition(condition);
        let is_then_empty = matches!(self.ast[then].kind, Syntax::Empty);
        let then = self.sub_statement(then);
        let otherwise = otherwise.map(|otherwise| self.sub_statement(otherwise.body));
        match otherwise.map(|otherwise| self.frame.body[otherwise].kind) {
            Some(StmtKind::Expr(failure))
                if is_then_empty && self.is_assertion_failure(failure) =>
            {
                StmtKind::Expr(self.builtin_node(
                    Builtin::Assert,
                    &[condition, failure],
                    Type::VOID,
                    span,
                ))
            }
            _ => StmtKind::If { condition, then, otherwise },
        }
    }

    fn loop_statement(
        &mut self,
        Loop { condition, step, body, tests_first }: Loop<'a>,
    ) -> StmtKind {
        // Parts are checked in the order of the text, which decides whether a read comes too early.
        let first_test =
            condition.filter(|_| tests_first).map(|condition| self.condition(condition));
        let step = step.map(|step| self.value(step));
        self.frame.jumps.loop_depth += 1;
        let body = self.sub_statement(body);
        self.frame.jumps.loop_depth -= 1;
        let condition = first_test.or_else(|| condition.map(|condition| self.condition(condition)));
        StmtKind::Loop { condition, step, body, tests_first }
    }

    fn for_statement(&mut self, init: ast::StmtId<'a>, parts: Loop<'a>, span: Span) -> StmtKind {
        if let Syntax::Declaration(ast::Declaration { specifiers, declarators, .. }) =
            self.ast[init].kind
        {
            let is_function = |declared: &ast::InitDeclarator| {
                matches!(declared.declarator.derived, [ast::Derived::Function(_), ..])
            };
            if !matches!(specifiers.storage, None | Some(Storage::Auto | Storage::Register))
                || declarators.iter().any(is_function)
            {
                self.bad_declaration(
                    self.ast[init].span,
                    "a `for` can declare only automatic variables",
                );
            }
        }
        let is_scope = !self.ast.is_c89 || matches!(self.ast[init].kind, Syntax::Declaration(_));
        let walk = |this: &mut Self| {
            this.statement(init);
            let kind = this.loop_statement(parts);
            this.emit(kind, span);
        };
        let (statements, ()) = if is_scope { self.scoped(walk) } else { self.grouped(walk) };
        match self.frame.body[statements] {
            [only] => self.frame.body[only].kind,
            _ => StmtKind::Block(statements),
        }
    }

    fn return_statement(&mut self, value: Option<ast::ExprId<'a>>, span: Span) -> StmtKind {
        let value = value.map(|value| self.value(value));
        let Some(function) = &mut self.frame.function else {
            return StmtKind::Return(None);
        };
        function.has_return = true;
        let (name, result) = (self.ast.text(function.name.name), function.result);
        let real_result = self.own_signature().map_or(result, |signature| signature.result);
        let value = match value {
            _ if result.is_error() => None,
            Some(value) if !result.is_void() => Some(self.coerce(value, result, Purpose::Return)),
            Some(value) => {
                self.returned_from_void(name, value);
                self.emit(StmtKind::Expr(value), span);
                None
            }
            None if result.is_void() || !self.has(Feature::BareReturn) => None,
            None => {
                self.lax_return(
                    span,
                    format!(
                        "`{name}` returns `{}`, so this `return` needs a value",
                        self.spell(result)
                    ),
                );
                None
            }
        };
        StmtKind::Return(match value {
            Some(value) => Some(self.convert(value, real_result)),
            None if self.types.scalar(real_result).is_some() => Some(self.implicit(real_result, 0)),
            None if real_result.is_void() => None,
            None => {
                let zeros = self.temporary(real_result, Init::Zero, Span::NONE);
                Some(self.load(zeros))
            }
        })
    }

    fn returned_from_void(&mut self, function: &str, value: ExprId) {
        let message = format!("`{function}` returns nothing, so this `return` cannot have a value");
        match self.ty(value) {
            Type::ERROR => {}
            Type::VOID if self.rules.tolerates_lax_c => {
                self.gnu_extension(self.span(value), &message)
            }
            _ => self.lax_return(self.span(value), message),
        }
    }

    fn lax_return(&mut self, span: Span, message: String) {
        self.tolerate(match self.rules.tolerates_lax_c {
            true => Diagnostic::about(Topic::ReturnMismatch, span, message),
            false => Diagnostic::finding(Code::TypeMismatch, span, message),
        });
    }

    fn print(&mut self, value: ast::ExprId<'a>, span: Span) -> ExprId {
        let value = self.value(value);
        if !self.types.is_arithmetic(self.ty(value)) {
            return self.wrong_type(value, "`print` needs a number or a truth value");
        }
        self.builtin_node(Builtin::Print, &[value], Type::VOID, span)
    }

    /// Assembly that computes nothing is only a barrier, which is how programs mostly use it.
    pub fn asm(&mut self, asm: &ast::Asm<'a>) -> ExprId {
        const BARRIERS: [&[u8]; 6] = [b"", b"nop", b"pause", b"mfence", b"lfence", b"sfence"];
        if !BARRIERS.contains(&asm.template.trim_ascii()) || !asm.labels.is_empty() {
            return self.unsupported(asm.span, "inline assembly");
        }
        let operands: Vec<_> =
            asm.outputs.iter().chain(asm.inputs).map(|operand| self.expr(operand.value)).collect();
        let is_tied = |operand: &ast::AsmOperand| operand.constraint.iter().any(u8::is_ascii_digit);
        if asm.inputs.iter().any(is_tied) {
            return self.unsupported(asm.span, "inline assembly with tied operands");
        }
        let steps: Vec<_> =
            operands.into_iter().map(|operand| self.discard(operand, asm.span)).collect();
        let fence = self.builtin_node(Builtin::Fence, &[], Type::VOID, asm.span);
        self.after(&steps, fence, asm.span)
    }

    /// GNU's `({ … })`, whose value is that of a last expression statement.
    pub fn statement_expr(&mut self, block: ast::StmtId<'a>, span: Span) -> ExprId {
        let Syntax::Block { stmts, .. } = self.ast[block].kind else { return self.invalid(span) };
        if self.frame.function.is_none() {
            return self.error(
                Code::NotConstant,
                span,
                "a statement expression can stand only in a function",
            );
        }
        let (statements, value) = self.scoped(|this| {
            this.frame.jumps.enter_expression(span);
            stmts.iter().for_each(|&inner| this.statement(inner));
            let ends_in_value =
                stmts.last().is_some_and(|&last| this.is_expression_statement(last));
            match this
                .frame
                .statements
                .pop_if(|_| ends_in_value)
                .map(|last| this.frame.body[last].kind)
            {
                Some(StmtKind::Expr(value)) => value,
                _ => this.nothing(Span::NONE),
            }
        });
        self.node(ExprKind::Block { statements, value }, self.ty(value), span)
    }

    fn is_expression_statement(&self, mut id: ast::StmtId<'a>) -> bool {
        while let Syntax::Label { body, .. } = self.ast[id].kind {
            id = body;
        }
        matches!(self.ast[id].kind, Syntax::Expr(_))
    }
}
