//! Blocks, labels and simple statements.

use smallvec::SmallVec;

use super::expression::Standing;
use super::{List, Parser};
use crate::diagnostics::{Code, Diagnostic, Fix};
use crate::dialect::Feature;
use crate::source::Span;
use crate::syntax::ast::{ExprId, ExprKind, Ident, StmtId, StmtKind, UnaryOp};
use crate::syntax::token::Kind;

/// A label that waits for its statement.
enum Label<'a> {
    Named(Ident),
    Case(ExprId<'a>, Option<ExprId<'a>>),
    Default,
}

impl<'a> Parser<'a, '_> {
    /// `{ … }`, with the current token at the brace.
    pub(super) fn block(&mut self) -> StmtId<'a> {
        let open = self.bump().span;
        self.rest_of_block(open)
    }

    /// The statements and closing brace of the block that starts at `open`.
    pub(super) fn rest_of_block(&mut self, open: Span) -> StmtId<'a> {
        self.is_recovering = false;
        let scope = self.scopes.enter();
        let mut stmts = SmallVec::<[_; 16]>::new();
        self.nested(|parser| {
            while !parser.at_block_end() {
                stmts.push(parser.statement_or_skip());
            }
        });
        self.scopes.leave(scope);
        self.begin_statement();
        let close = if self.at(Kind::CloseBrace) {
            self.bump().span
        } else {
            self.report_unclosed_block(open);
            self.previous.span.after()
        };
        self.add_stmt(StmtKind::Block { stmts: self.keep_all(&stmts), close }, open)
    }

    /// Whether a block ends here, or should have: a function starts at the margin.
    fn at_block_end(&mut self) -> bool {
        matches!(self.token.kind, Kind::CloseBrace | Kind::End)
            || (self.token.is_at_margin() && self.at_function_definition())
    }

    /// A statement or declaration. It consumes at least one token.
    pub(super) fn statement_or_skip(&mut self) -> StmtId<'a> {
        let position = self.position;
        let stmt = self.statement();
        if self.position == position {
            self.skip();
        }
        stmt
    }

    /// A statement or declaration, with its labels.
    pub(super) fn statement(&mut self) -> StmtId<'a> {
        self.begin_statement();
        let mut labels = List::new();
        let kind = loop {
            let start = self.token.span;
            let next = self.token.kind;
            let kind = match next {
                Kind::Word if self.peek(1) != Kind::Colon => self.statement_keyword(),
                Kind::Word if self.as_keyword(self.token) == Kind::Default => {
                    self.statement_keyword()
                }
                kind => kind,
            };
            match kind {
                Kind::Word if self.peek(1) == Kind::Colon => labels.push((self.label(), start)),
                Kind::Case | Kind::Default => labels.push((self.case_label(kind), start)),
                _ if labels.is_empty() => return self.unlabelled(kind),
                _ => break kind,
            }
        };
        let mut body = self.labelled(kind);
        for (label, start) in labels.into_iter().rev() {
            let kind = match label {
                None => continue,
                Some(Label::Named(label)) => StmtKind::Label { label, body },
                Some(Label::Case(value, last)) => StmtKind::Case { value, last, body },
                Some(Label::Default) => StmtKind::Default { keyword: start, body },
            };
            body = self.add_stmt(kind, start);
        }
        body
    }

    fn label(&mut self) -> Option<Label<'a>> {
        let label = self.bump_ident();
        self.bump();
        self.require(Feature::Goto, label.span, "labels");
        if self.at(Kind::Attribute) {
            self.attributes(&mut List::new());
        }
        Some(Label::Named(label))
    }

    /// `case …:` or `default:`. Where there is no `switch`, that has been reported instead.
    fn case_label(&mut self, keyword: Kind) -> Option<Label<'a>> {
        self.bump();
        let label = if keyword == Kind::Default {
            Label::Default
        } else {
            let value = self.conditional();
            if self.at(Kind::Ellipsis) {
                self.gnu_syntax(self.token.span, "ranges of cases");
            }
            Label::Case(value, self.eat(Kind::Ellipsis).then(|| self.conditional()))
        };
        self.expect(Kind::Colon);
        (self.has(Feature::FullC) || self.switch_depth == 0).then_some(label)
    }

    /// What follows a label. C17 asks for a statement; C23 and GNU C do not.
    fn labelled(&mut self, kind: Kind) -> StmtId<'a> {
        let colon = self.previous.span;
        let is_strict = self.has(Feature::FullC);
        if kind == Kind::CloseBrace {
            if is_strict {
                self.require_leniency(colon, "a label needs a statement after it; add a `;`");
            }
            return self.add_stmt(StmtKind::Empty, colon);
        }
        let body = self.unlabelled(kind);
        if is_strict && matches!(self.ast[body].kind, StmtKind::Declaration(_)) {
            self.require_leniency(colon, "a declaration cannot follow a label; add a `;` between");
        }
        body
    }

    /// A statement that starts with a token meant as `kind`.
    fn unlabelled(&mut self, kind: Kind) -> StmtId<'a> {
        let start = self.token.span;
        let kind = match kind {
            Kind::OpenBrace => return self.block(),
            Kind::If => return self.in_own_scope(Self::if_statement),
            Kind::While => self.in_own_scope(Self::while_statement),
            Kind::For => self.for_statement(),
            Kind::Do => self.in_own_scope(Self::do_statement),
            Kind::Switch => self.in_own_scope(Self::switch_statement),
            Kind::Else => self.stray_else(),
            Kind::Function => self.nested_function(),
            Kind::Word if self.at_foreign_output() => self.reject_foreign_output(),
            Kind::Semicolon => self.empty_statement(),
            Kind::StaticAssert => StmtKind::StaticAssert(self.static_assert()),
            Kind::Extension | Kind::Attribute => {
                return self.maybe_extension(Self::prefixed_statement);
            }
            Kind::OpenBracket if self.at_attribute() => return self.prefixed_statement(),
            _ if !kind.is_statement_word() && self.at_declaration() => {
                self.local_declaration(List::new())
            }
            _ => {
                let kind = self.simple_statement(kind);
                self.end_statement();
                kind
            }
        };
        self.add_stmt(kind, start)
    }

    /// A statement or declaration after attributes or `__extension__`.
    fn prefixed_statement(&mut self) -> StmtId<'a> {
        let start = self.token.span;
        let mut attributes = List::new();
        while self.eat(Kind::Extension) || self.at_attribute() {
            self.attributes(&mut attributes);
        }
        if self.at_declaration() {
            let kind = self.local_declaration(attributes);
            return self.add_stmt(kind, start);
        }
        self.nested(Self::statement)
    }

    fn empty_statement(&mut self) -> StmtKind<'a> {
        let span = self.bump().span;
        if !self.has(Feature::EmptyStatements) {
            let (feature, advice) = (Feature::EmptyStatements, "remove this `;`");
            let error = self.dialect.lacks(feature, span, "empty statement", Some(advice));
            self.report(error.with_fix(Fix::suggest(advice, span, "")));
        }
        self.is_recovering = false;
        StmtKind::Empty
    }

    /// A statement that ends in `;`, without it.
    fn simple_statement(&mut self, kind: Kind) -> StmtKind<'a> {
        let parse: fn(&mut Self, Span) -> StmtKind<'a> = match kind {
            Kind::Return => Self::return_statement,
            Kind::Goto => Self::goto_statement,
            Kind::Break => |parser, span| parser.jump(Feature::Break, span, StmtKind::Break),
            Kind::Continue => {
                |parser, span| parser.jump(Feature::Continue, span, StmtKind::Continue)
            }
            Kind::Print => |parser, _| StmtKind::Print(parser.in_parens(Self::only_argument)),
            Kind::Assert => |parser, _| StmtKind::Assert(parser.in_parens(Self::only_argument)),
            Kind::Asm => |parser, span| StmtKind::Asm(parser.asm(span)),
            Kind::Label => |parser, span| {
                parser.gnu_syntax(span, "local labels");
                let labels = parser.comma_separated(|parser| parser.expect_name("a label"));
                let labels: List<Ident> = labels.into_iter().flatten().collect();
                StmtKind::LocalLabels(parser.keep_all(&labels))
            },
            _ if self.has(Feature::ExpressionStatements) => {
                return StmtKind::Expr(self.expression());
            }
            _ => return StmtKind::Expr(self.action()),
        };
        let keyword = self.bump().span;
        parse(self, keyword)
    }

    /// The one operand of `print` or `assert`.
    fn only_argument(&mut self) -> ExprId<'a> {
        let value = self.assignment();
        if self.at(Kind::Comma) {
            let comma = self.bump().span;
            self.error(Code::ArgumentCount, comma, "this statement takes only one value");
            self.arguments();
        }
        value
    }

    fn jump(&mut self, feature: Feature, keyword: Span, kind: StmtKind<'a>) -> StmtKind<'a> {
        if self.has(feature) {
            return kind;
        }
        if self.switch_depth == 0 {
            let what = format!("`{}`", self.spelling(self.previous));
            let advice = match feature {
                Feature::Break => "put the test in the loop's condition",
                _ => "put the rest of the loop's body under an `if`",
            };
            self.lacks(feature, keyword, &what, Some(advice));
        }
        StmtKind::Error
    }

    fn goto_statement(&mut self, keyword: Span) -> StmtKind<'a> {
        let is_valid = self.require(Feature::Goto, keyword, "`goto`");
        if self.has(Feature::FullC) && self.eat(Kind::Star) {
            self.gnu_syntax(keyword, "`goto` through a pointer");
            return StmtKind::ComputedGoto(self.expression());
        }
        self.expect_name("a label").filter(|_| is_valid).map_or(StmtKind::Error, StmtKind::Goto)
    }

    fn return_statement(&mut self, keyword: Span) -> StmtKind<'a> {
        let is_bare = matches!(self.token.kind, Kind::Semicolon | Kind::CloseBrace);
        let value = (!is_bare).then(|| self.expression());
        if !self.is_in_function {
            if self.require(Feature::Functions, keyword, "`return`") {
                self.error(Code::InvalidJump, keyword, "`return` can stand only in a function");
            }
            return StmtKind::Error;
        }
        if is_bare && !self.has(Feature::BareReturn) {
            let message = format!("`return` needs a value in {}", self.dialect.title);
            self.error(Code::NotInDialect, keyword, message);
            return StmtKind::Error;
        }
        StmtKind::Return(value)
    }

    /// An assignment, increment or call, in a dialect where no other expression is a statement.
    pub(super) fn action(&mut self) -> ExprId<'a> {
        let start = self.token.span;
        if let Some(step) = self.increment_statement() {
            return step;
        }
        if !self.token.kind.is_operand() && !self.token.kind.is_prefix() {
            self.expected("a statement");
            return self.add_expr(ExprKind::Error, start);
        }
        let errors = self.error_count();
        let first = self.conditional();
        let expr = self.assignment_to(first, Standing::Statement);
        let span = self.ast[expr].span;
        match self.ast[expr].kind {
            ExprKind::Assign { target, .. } => {
                if let ExprKind::Paren(_) = self.ast[target].kind {
                    let message = "the target of an assignment cannot be in parentheses";
                    self.error(Code::NotInDialect, self.ast[target].span, message);
                }
            }
            // Where no `;` follows, this may be no call at all, and that gets the error.
            ExprKind::Call { .. } if !self.at(Kind::Semicolon) && !self.token.starts_line() => {}
            ExprKind::Call { .. } => {
                let advice = Some("assign the result to a variable");
                self.require_or(Feature::CallStatements, span, "calls as statements", advice);
            }
            ExprKind::Rejected { .. } | ExprKind::Error => {}
            _ if errors != self.error_count() => {}
            _ => return self.reject_expression_statement(expr),
        }
        expr
    }

    #[cold]
    fn reject_expression_statement(&mut self, expr: ExprId<'a>) -> ExprId<'a> {
        let span = self.ast[expr].span;
        if let ExprKind::Name(name) = self.ast[expr].kind {
            // It may be a declaration that lacks its type.
            self.ast.skipped_names.insert(name);
        }
        // Where the dialect lacks `--`, the lexer has made two signs of it.
        let text = self.stream.session().sources.text(span);
        let stepped = text.strip_prefix("--").or(text.strip_prefix("++"));
        if let Some(name) = stepped.filter(|name| name.chars().all(char::is_alphanumeric)) {
            let (what, advice) =
                (format!("`{}`", &text[..2]), format!("write `{name} = {name} {} 1`", &text[..1]));
            self.lacks(Feature::Increment, span, &what, Some(&advice));
        } else if matches!(self.token.kind, Kind::Semicolon | Kind::CloseParen | Kind::Comma) {
            let message = format!("this expression is not a statement in {}", self.dialect.title);
            let fix = match self.ast[expr].kind {
                ExprKind::Binary { op_span, .. }
                    if self.stream.session().sources.text(op_span.span()) == "==" =>
                {
                    Some(Fix::suggest("to assign, write `=`", op_span.span(), "="))
                }
                _ => None,
            };
            self.report(Diagnostic { fix, ..Diagnostic::error(Code::NotInDialect, span, message) });
            self.is_damaged = true;
        } else {
            self.expected("`=`");
        }
        self.add_expr(ExprKind::Error, span)
    }

    /// `x++` or `++x` as a whole statement.
    fn increment_statement(&mut self) -> Option<ExprId<'a>> {
        if !self.has(Feature::Increment) {
            return None;
        }
        let (first, second) = (self.token, self.peek_token(1));
        let (op, sign, name) = match (first.kind, second.kind) {
            (Kind::Word, Kind::PlusPlus) => (UnaryOp::PostIncrement, second, first),
            (Kind::Word, Kind::MinusMinus) => (UnaryOp::PostDecrement, second, first),
            (Kind::PlusPlus, Kind::Word) => (UnaryOp::PreIncrement, first, second),
            (Kind::MinusMinus, Kind::Word) => (UnaryOp::PreDecrement, first, second),
            _ => return None,
        };
        self.bump();
        self.bump();
        let operand = self.add_expr(ExprKind::Name(name.name), name.span);
        self.ast.exprs[operand].span = name.span;
        Some(self.add_expr(ExprKind::Unary { op, op_span: sign.span.into(), operand }, first.span))
    }
}
