//! The rules about `return` that decide validity.
//!
//! They look only at the shape of the text, so that no cleverer analysis can ever make an invalid
//! program valid: every branch can go both ways, and only a loop on the literal `true` is endless.

use super::*;
use crate::diagnostics::Code;
use crate::dialect::Main;
use crate::source::Span;
use crate::stack;
use crate::syntax::ast::{self, StmtKind as Syntax};

/// The most steps of a path that an error shows; they are the last ones.
const MOST_STEPS: usize = 8;

#[derive(Clone, Copy)]
struct Flow {
    reaches_end: bool,
    has_return: bool,
}

/// Looks for a way through a statement, and keeps the choices on it that avoid a `return`.
struct PathFinder<'a> {
    ast: &'a ast::Ast<'a>,
    steps: Vec<(Span, &'static str)>,
}

impl<'a> PathFinder<'a> {
    fn flow(&mut self, id: ast::StmtId<'a>) -> Flow {
        let start = self.steps.len();
        let flow = stack::grow(|| match self.ast[id].kind {
            Syntax::Return(_) => Flow { reaches_end: false, has_return: true },
            Syntax::Block { stmts, .. } => self.sequence(stmts),
            Syntax::If { condition, then, otherwise } => self.branch(condition, then, otherwise),
            Syntax::While { condition, body } => self.repeat(Some(condition), body),
            Syntax::For { condition, body, .. } => self.repeat(condition, body),
            Syntax::DoWhile { body, condition } => {
                let flow = self.flow(body);
                Flow { reaches_end: flow.reaches_end && !self.is_true(condition), ..flow }
            }
            _ => Flow { reaches_end: true, has_return: false },
        });
        if !flow.reaches_end || !flow.has_return {
            self.steps.truncate(start);
        }
        flow
    }

    fn sequence(&mut self, statements: &[ast::StmtId<'a>]) -> Flow {
        let mut has_return = false;
        let reaches_end = statements.iter().all(|&statement| {
            let flow = self.flow(statement);
            has_return |= flow.has_return;
            flow.reaches_end
        });
        Flow { reaches_end, has_return }
    }

    fn branch(
        &mut self,
        condition: ast::ExprId<'a>,
        then: ast::StmtId<'a>,
        otherwise: Option<ast::Else<'a>>,
    ) -> Flow {
        let (start, span) = (self.steps.len(), self.ast[condition].span);
        self.steps.push((span, "when this is true"));
        let first = self.flow(then);
        let takes_first = first.reaches_end && otherwise.is_some();
        if !takes_first {
            self.steps.truncate(start);
            self.steps.push((span, "when this is false"));
        }
        let chosen = self.steps.len();
        let second = otherwise.map(|otherwise| self.flow(otherwise.body));
        if takes_first {
            self.steps.truncate(chosen);
        }
        Flow {
            reaches_end: first.reaches_end || second.is_none_or(|second| second.reaches_end),
            has_return: first.has_return || second.is_some_and(|second| second.has_return),
        }
    }

    fn repeat(&mut self, condition: Option<ast::ExprId<'a>>, body: ast::StmtId<'a>) -> Flow {
        let start = self.steps.len();
        let has_return = self.flow(body).has_return;
        self.steps.truncate(start);
        let exit = condition.filter(|&condition| !self.is_true(condition));
        self.steps.extend(
            exit.map(|condition| (self.ast[condition].span, "when this is false, the loop ends")),
        );
        Flow { reaches_end: exit.is_some(), has_return }
    }

    fn is_true(&self, condition: ast::ExprId<'a>) -> bool {
        matches!(self.ast[self.ast.without_parens(condition)].kind, ast::ExprKind::Bool(true))
    }
}

impl<'a> Checker<'a> {
    /// Reports a function whose lack of a `return` makes the program invalid.
    pub fn check_returns(&mut self, body: ast::StmtId<'a>, is_main: bool) {
        let (Some(function), Syntax::Block { close, .. }) =
            (self.frame.function, self.ast[body].kind)
        else {
            return;
        };
        if function.result.is_void() || function.result.is_error() {
            return;
        }
        if is_main && self.rules.main == Main::WithArguments && !function.has_return {
            let error =
                Diagnostic::error(Code::InvalidMain, close, "`main` never returns an exit code");
            return self.diagnostics.push(error.with_help("end it with `return 0;`"));
        }
        let mut finder = PathFinder { ast: self.ast, steps: Vec::new() };
        let must_return = self.rules.requires_return || (is_main && self.rules.requires_exit_code);
        if !must_return || !finder.flow(body).reaches_end {
            return;
        }
        let message =
            format!("`{}` can reach its end without returning a value", self.text(function.name));
        let help = format!(
            "every path must return `{}`; add a `return` here",
            self.spell(function.result)
        );
        let error = Diagnostic::error(Code::MissingReturn, close, message).with_help(help);
        let steps = &finder.steps[finder.steps.len().saturating_sub(MOST_STEPS)..];
        self.diagnostics
            .push(steps.iter().fold(error, |error, &(span, text)| error.with_step(span, text)));
    }
}
