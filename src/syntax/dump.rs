//! The text of `--emit=tokens` and `--emit=ast`.

use std::fmt::Write;

use super::ast::{
    Ast, Attribute, Declaration, Declarator, Derived, Designator, ExprId, ExprKind, Ident,
    InitList, Initializer, Item, Member, Specifiers, StmtId, StmtKind, TypeName, TypeSpec,
};
use super::stream::Stream;
use super::token::Kind;
use crate::diagnostics::printable;
use crate::source::{SourceMap, Span};

/// `line:column` of the start of `span`.
fn place(sources: &SourceMap, span: Span) -> String {
    let (line, column) = sources.location(span).map_or((0, 0), |at| (at.line, at.column));
    format!("{line}:{column}")
}

/// Every token that the parser would see, one on each line.
pub(super) fn tokens(stream: &mut Stream<'_, '_>) -> String {
    let mut text = String::new();
    loop {
        let token = stream.next();
        let kind = match token.kind {
            Kind::End => return text,
            Kind::Word => "name",
            Kind::Number => "number",
            Kind::Character => "character",
            Kind::String => "string",
            kind if kind.is_keyword() => "keyword",
            kind if kind.punctuation().is_some() => "punctuator",
            _ => "error",
        };
        let place = place(stream.session().sources, token.span);
        let spelling = printable(stream.session().names.spelling(token));
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{place:<7} {kind:<10} {spelling}");
    }
}

/// A part of the tree that takes one line.
#[derive(Clone, Copy)]
enum Node<'a> {
    Item(Item<'a>),
    Stmt(StmtId<'a>),
    Expr(ExprId<'a>),
    Declaration(&'a Declaration<'a>),
    Specifiers(&'a Specifiers<'a>),
    Member(&'a Member<'a>),
    /// A declarator, and the width or first value that goes with it.
    Declarator(&'a Declarator<'a>, Option<Initializer<'a>>),
    Derived(Derived<'a>),
    TypeName(&'a TypeName<'a>),
    Attribute(&'a Attribute<'a>),
    InitList(&'a InitList<'a>),
    Designator(Designator<'a>),
    /// A name in some role, and its value.
    Named(&'static str, Ident, Option<ExprId<'a>>),
    /// A part that is left out.
    Absent,
}

impl<'a> From<Initializer<'a>> for Node<'a> {
    fn from(initializer: Initializer<'a>) -> Node<'a> {
        match initializer {
            Initializer::Expr(expr) => Node::Expr(expr),
            Initializer::List(list) => Node::InitList(list),
        }
    }
}

/// A node's heading, place and children.
type Line<'a> = (String, Span, Vec<Node<'a>>);

fn exprs<'a>(ids: impl IntoIterator<Item = ExprId<'a>>) -> Vec<Node<'a>> {
    ids.into_iter().map(Node::Expr).collect()
}

/// The tree as an indented outline, without what system headers declare.
pub(super) fn tree(ast: &Ast<'_>, sources: &SourceMap) -> String {
    /// Deeper levels show their number, so that a long chain makes a dump of linear size.
    const DEEPEST: usize = 40;
    let mut text = String::new();
    let outline = Outline { ast };
    let mut stack: Vec<_> = ast.items.iter().rev().map(|&item| (Node::Item(item), 0)).collect();
    while let Some((node, depth)) = stack.pop() {
        let (heading, span, children) = outline.line(node);
        if depth == 0 && sources.is_system(span) {
            continue;
        }
        text.extend(std::iter::repeat_n("  ", depth.min(DEEPEST)));
        if depth > DEEPEST {
            text += &format!("[{depth}] ");
        }
        text += &printable(&heading);
        if !span.is_none() {
            text += &format!(" @{}", place(sources, span));
        }
        text.push('\n');
        stack.extend(children.into_iter().rev().map(|child| (child, depth + 1)));
    }
    text
}

struct Outline<'t, 'a> {
    ast: &'t Ast<'a>,
}

impl<'a> Outline<'_, 'a> {
    fn named(&self, what: &str, ident: Option<Ident>) -> String {
        ident.map_or_else(
            || what.to_owned(),
            |ident| format!("{what} {}", self.ast.text(ident.name)),
        )
    }

    fn line(&self, node: Node<'a>) -> Line<'a> {
        match node {
            Node::Item(item) => self.item(item),
            Node::Stmt(id) => self.stmt(id),
            Node::Expr(id) => self.expr(id),
            Node::Specifiers(specifiers) => self.specifiers(specifiers),
            Node::Derived(step) => derived(step),
            Node::Declaration(declaration) => {
                let declarators = declaration.declarators.iter();
                let declarators = declarators.map(|it| Node::Declarator(&it.declarator, it.init));
                let children =
                    [Node::Specifiers(&declaration.specifiers)].into_iter().chain(declarators);
                ("Declaration".into(), declaration.span, children.collect())
            }
            Node::Member(&Member::StaticAssert(assert)) => self.item(Item::StaticAssert(assert)),
            Node::Member(Member::Fields(specifiers, fields)) => {
                let fields = fields.iter();
                let fields = fields
                    .map(|it| Node::Declarator(&it.declarator, it.width.map(Initializer::Expr)));
                let children = [Node::Specifiers(specifiers)].into_iter().chain(fields);
                ("Member".into(), specifiers.span, children.collect())
            }
            Node::Declarator(declarator, value) => {
                let children = (declarator.derived.iter().copied().map(Node::Derived))
                    .chain(declarator.attributes.iter().map(Node::Attribute))
                    .chain(value.map(Node::from));
                (self.named("Declarator", declarator.name), declarator.span, children.collect())
            }
            Node::TypeName(TypeName { specifiers, declarator, span }) => {
                let steps = declarator.derived.iter().copied().map(Node::Derived);
                let heading = if declarator.name.is_some() { "Parameter" } else { "TypeName" };
                let children = [Node::Specifiers(specifiers)].into_iter().chain(steps);
                (self.named(heading, declarator.name), *span, children.collect())
            }
            Node::Attribute(&Attribute { name, args, .. }) => {
                (self.named("Attribute", Some(name)), name.span, exprs(args.iter().copied()))
            }
            Node::InitList(list) => {
                let children = list.items.iter().flat_map(|item| {
                    item.designators
                        .iter()
                        .copied()
                        .map(Node::Designator)
                        .chain([item.value.into()])
                });
                ("InitList".into(), list.span, children.collect())
            }
            Node::Designator(Designator::Field(name)) => {
                self.line(Node::Named("AtField", name, None))
            }
            Node::Designator(Designator::Index(index)) => {
                ("AtIndex".into(), Span::NONE, exprs([index]))
            }
            Node::Designator(Designator::Range(first, last)) => {
                ("AtRange".into(), Span::NONE, exprs([first, last]))
            }
            Node::Named(role, name, value) => {
                (self.named(role, Some(name)), name.span, exprs(value))
            }
            Node::Absent => ("Absent".into(), Span::NONE, Vec::new()),
        }
    }

    fn item(&self, item: Item<'a>) -> Line<'a> {
        match item {
            Item::Function(function) => {
                let children = [Node::Specifiers(&function.specifiers)]
                    .into_iter()
                    .chain(function.declarator.derived.iter().copied().map(Node::Derived))
                    .chain(function.old_style.iter().map(Node::Declaration))
                    .chain([Node::Stmt(function.body)]);
                (
                    self.named("Function", function.declarator.name),
                    function.span,
                    children.collect(),
                )
            }
            Item::Declaration(declaration) => self.line(Node::Declaration(declaration)),
            Item::Statement(id) => self.stmt(id),
            Item::StaticAssert(assert) => {
                ("StaticAssert".into(), assert.span, exprs([assert.condition]))
            }
            Item::Asm(asm) => {
                let operands = asm.outputs.iter().chain(asm.inputs).map(|operand| operand.value);
                (format!("Asm \"{}\"", asm.template.escape_ascii()), asm.span, exprs(operands))
            }
            Item::Header(name) => self.line(Node::Named("Header", name, None)),
            Item::Pragma(text) => self.line(Node::Named("Pragma", text, None)),
            Item::Weak(name) => self.line(Node::Named("Weak", name, None)),
        }
    }

    fn specifiers(&self, specifiers: &'a Specifiers<'a>) -> Line<'a> {
        let (ty, mut children) = match specifiers.ty {
            TypeSpec::Basic(basic) => (format!("{basic:?}"), Vec::new()),
            TypeSpec::Named(name) => (self.named("Named", Some(name)), Vec::new()),
            TypeSpec::Record(record) => (
                self.named(if record.is_union { "Union" } else { "Struct" }, record.tag),
                (record.members.unwrap_or_default().iter().map(Node::Member))
                    .chain(record.attributes.iter().map(Node::Attribute))
                    .collect(),
            ),
            TypeSpec::Enum(spec) => {
                let enumerators = spec.enumerators.unwrap_or_default().iter();
                let children = enumerators.map(|it| Node::Named("Enumerator", it.name, it.value));
                (self.named("Enum", spec.tag), children.collect())
            }
            TypeSpec::TypeofExpr(expr, _) => ("Typeof".into(), exprs([expr])),
            TypeSpec::TypeofType(ty, _) => ("Typeof".into(), vec![Node::TypeName(ty)]),
            TypeSpec::Atomic(ty) => ("Atomic".into(), vec![Node::TypeName(ty)]),
            other => (format!("{other:?}"), Vec::new()),
        };
        children.extend(specifiers.attributes.iter().map(Node::Attribute));
        let flags = [
            (specifiers.is_thread_local, "thread_local"),
            (specifiers.is_inline, "inline"),
            (specifiers.is_noreturn, "noreturn"),
        ];
        let words = (specifiers.storage.iter().map(|storage| format!("{storage:?}")))
            .chain(flags.iter().filter(|flag| flag.0).map(|flag| flag.1.to_owned()))
            .chain(specifiers.qualifiers.iter_names().map(|(name, _)| name.to_owned()));
        let words: String = words.map(|word| format!(" {}", word.to_lowercase())).collect();
        (format!("Type {ty}{words}"), Span::NONE, children)
    }

    fn stmt(&self, id: StmtId<'a>) -> Line<'a> {
        use Node::{Expr as E, Stmt as S};
        let optional = |expr: Option<ExprId<'a>>| expr.map_or(Node::Absent, E);
        let span = self.ast[id].span;
        let (heading, children) = match self.ast[id].kind {
            StmtKind::Declaration(declaration) => return self.line(Node::Declaration(declaration)),
            StmtKind::StaticAssert(assert) => return self.item(Item::StaticAssert(assert)),
            StmtKind::Asm(asm) => return self.item(Item::Asm(asm)),
            StmtKind::Label { label, body } => {
                return (self.named("Label", Some(label)), span, vec![S(body)]);
            }
            StmtKind::Goto(label) => return (self.named("Goto", Some(label)), span, Vec::new()),
            StmtKind::Error => ("Error", Vec::new()),
            StmtKind::Empty => ("Empty", Vec::new()),
            StmtKind::Break => ("Break", Vec::new()),
            StmtKind::Continue => ("Continue", Vec::new()),
            StmtKind::Expr(expr) => ("Statement", exprs([expr])),
            StmtKind::Block { stmts, .. } => ("Block", stmts.iter().copied().map(S).collect()),
            StmtKind::If { condition, then, otherwise } => (
                "If",
                [E(condition), S(then)].into_iter().chain(otherwise.map(|it| S(it.body))).collect(),
            ),
            StmtKind::While { condition, body } => ("While", vec![E(condition), S(body)]),
            StmtKind::DoWhile { body, condition } => ("DoWhile", vec![S(body), E(condition)]),
            StmtKind::For { init, condition, step, body } => {
                ("For", vec![S(init), optional(condition), optional(step), S(body)])
            }
            StmtKind::Switch { value, body } => ("Switch", vec![E(value), S(body)]),
            StmtKind::Case { value, last, body } => {
                ("Case", [E(value)].into_iter().chain(last.map(E)).chain([S(body)]).collect())
            }
            StmtKind::Default { body, .. } => ("Default", vec![S(body)]),
            StmtKind::LocalLabels(labels) => (
                "LocalLabels",
                labels.iter().map(|&label| Node::Named("Label", label, None)).collect(),
            ),
            StmtKind::ComputedGoto(address) => ("ComputedGoto", exprs([address])),
            StmtKind::Return(value) => ("Return", exprs(value)),
            StmtKind::Print(value) => ("Print", exprs([value])),
            StmtKind::Assert(condition) => ("Assert", exprs([condition])),
        };
        (heading.into(), span, children)
    }

    fn expr(&self, id: ExprId<'a>) -> Line<'a> {
        use Node::{Expr as E, TypeName as T};
        let leaf = |heading: String| (heading, Vec::new());
        let (heading, children) = match self.ast[id].kind {
            ExprKind::Name(name) => leaf(format!("Name {}", self.ast.text(name))),
            ExprKind::Int(literal) => leaf(format!("Int {}", literal.value)),
            ExprKind::Float(literal) => leaf(format!("Float {}", literal.digits)),
            ExprKind::Char { value, .. } => leaf(format!("Char {value}")),
            ExprKind::String(literal) => {
                leaf(format!("String \"{}\"", literal.bytes.escape_ascii()))
            }
            ExprKind::Bool(value) => leaf(format!("Bool {value}")),
            ExprKind::LabelAddress(label) => leaf(self.named("LabelAddress", Some(label))),
            kind @ (ExprKind::Error | ExprKind::Nullptr | ExprKind::Brand) => {
                leaf(format!("{kind:?}"))
            }
            ExprKind::Rejected { first, second } => {
                ("Error".into(), exprs([first].into_iter().chain(second)))
            }
            ExprKind::Paren(inner) => ("Paren".into(), exprs([inner])),
            ExprKind::Unary { op, operand, .. } => (format!("{op:?}"), exprs([operand])),
            ExprKind::Binary { op, lhs, rhs, .. } => (format!("{op:?}"), exprs([lhs, rhs])),
            ExprKind::Assign { op, target, value, .. } => {
                let op = op.map(|op| format!("{op:?}")).unwrap_or_default();
                (op + "Assign", exprs([target, value]))
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                ("Conditional".into(), exprs([condition, then, otherwise]))
            }
            ExprKind::OrElse { value, otherwise } => ("OrElse".into(), exprs([value, otherwise])),
            ExprKind::Call { callee, args } => {
                ("Call".into(), exprs([callee].iter().chain(*args).copied()))
            }
            ExprKind::Index { base, index } => ("Index".into(), exprs([base, index])),
            ExprKind::Member { base, member, is_arrow } => {
                (self.named(if is_arrow { "Arrow" } else { "Dot" }, Some(*member)), exprs([base]))
            }
            ExprKind::Cast { ty, operand } => ("Cast".into(), vec![T(ty), E(operand)]),
            ExprKind::CompoundLiteral(literal) => {
                ("CompoundLiteral".into(), vec![T(literal.ty), Node::InitList(literal.init)])
            }
            ExprKind::SizeofExpr(operand) => ("Sizeof".into(), exprs([operand])),
            ExprKind::SizeofType(ty) => ("Sizeof".into(), vec![T(ty)]),
            ExprKind::AlignofExpr(operand) => ("Alignof".into(), exprs([operand])),
            ExprKind::AlignofType(ty) => ("Alignof".into(), vec![T(ty)]),
            ExprKind::Generic { control, arms } => {
                let arms =
                    arms.iter().flat_map(|arm| [arm.ty.map_or(Node::Absent, T), E(arm.value)]);
                ("Generic".into(), [E(control)].into_iter().chain(arms).collect())
            }
            ExprKind::Statements(block) => ("Statements".into(), vec![Node::Stmt(block)]),
            ExprKind::VaArg { list, ty } => ("VaArg".into(), vec![E(list), T(ty)]),
            ExprKind::Offsetof(operands) => {
                let path = operands.path.iter().copied().map(Node::Designator);
                ("Offsetof".into(), [T(operands.ty)].into_iter().chain(path).collect())
            }
            ExprKind::TypesCompatible(types) => {
                ("TypesCompatible".into(), types.iter().map(T).collect())
            }
            ExprKind::Rand { low, high } => ("Rand".into(), exprs([low, high])),
        };
        (heading, self.ast[id].span, children)
    }
}

fn derived(step: Derived<'_>) -> Line<'_> {
    let (heading, children) = match step {
        Derived::Pointer(qualifiers) => {
            let words =
                qualifiers.iter_names().map(|(name, _)| format!(" {}", name.to_lowercase()));
            (format!("Pointer{}", words.collect::<String>()), Vec::new())
        }
        Derived::Array(array) => ("Array".into(), exprs(array.size)),
        Derived::Function(list) => {
            let names =
                list.old_style_names.iter().map(|&name| Node::Named("Parameter", name, None));
            let heading = if list.is_variadic { "Parameters ..." } else { "Parameters" };
            (heading.into(), list.params.iter().map(Node::TypeName).chain(names).collect())
        }
    };
    (heading, Span::NONE, children)
}
