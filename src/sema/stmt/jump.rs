//! Labels and jumps, and the scopes that no jump may enter.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::switch::OpenSwitch;
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::{self, Ident, Name};

/// A scope that a jump may leave but not enter: that of a guard or of a computed array length, or
/// a statement expression.
struct Barrier {
    parent: Option<usize>,
    /// The barriers inside this one have the numbers from its own up to here.
    end: usize,
    /// How many guards are in scope inside it.
    guard_depth: u32,
    span: Span,
    reason: &'static str,
    /// The innermost statement expression around it, or itself if it is one.
    expression: Option<usize>,
}

/// Where a label or a jump stands.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub span: Span,
    barrier: Option<usize>,
}

/// The state to return to at the end of a scope.
#[derive(Clone, Copy)]
pub(in crate::sema) struct Mark {
    barrier: Option<usize>,
    local_labels: usize,
}

/// What one function's jumps need to know.
#[derive(Default)]
pub(in crate::sema) struct Jumps {
    pub(super) loop_depth: u32,
    pub(super) switches: Vec<OpenSwitch>,
    barriers: Vec<Barrier>,
    innermost: Option<usize>,
    by_name: FxHashMap<Name, LabelId>,
    /// For each `__label__` in scope, what its name meant before.
    local_labels: Vec<(Name, Option<LabelId>)>,
    definitions: ArenaMap<LabelId, Site>,
    /// Each mention of a label, with its site if it is a jump.
    mentions: Vec<(LabelId, Ident, Option<Site>)>,
    computed_gotos: Vec<Site>,
    /// A static array with a byte for each label whose address is taken. That address is the
    /// byte's, so it differs from every other in the program.
    label_table: Option<GlobalId>,
    numbered_labels: u32,
}

impl Jumps {
    pub fn mark(&self) -> Mark {
        Mark { barrier: self.innermost, local_labels: self.local_labels.len() }
    }

    pub fn leave_scope(&mut self, mark: Mark) {
        while let Some(closing) = self.innermost.filter(|_| self.innermost != mark.barrier) {
            self.barriers[closing].end = self.barriers.len();
            self.innermost = self.barriers[closing].parent;
        }
        for (name, before) in self.local_labels.drain(mark.local_labels..).rev() {
            match before {
                Some(label) => self.by_name.insert(name, label),
                None => self.by_name.remove(&name),
            };
        }
    }

    /// Starts the scope of a local with a cleanup or a dynamic size.
    pub fn enter_guard(&mut self, span: Span) {
        self.enter(span, 1, "the scope of this variable, which has a cleanup or a variable size");
    }

    /// Starts the scope of a name whose type holds an array length that is computed here.
    pub fn enter_variable_type(&mut self, span: Span) {
        self.enter(span, 0, "the scope of this name, whose type has a variable size in it");
    }

    pub fn enter_expression(&mut self, span: Span) {
        self.enter(span, 0, "this statement expression");
        let number = self.barriers.len() - 1;
        self.barriers[number].expression = Some(number);
    }

    fn enter(&mut self, span: Span, guards: u32, reason: &'static str) {
        let guard_depth = self.guard_depth() + guards;
        self.barriers.push(Barrier {
            parent: self.innermost,
            end: usize::MAX,
            guard_depth,
            span,
            reason,
            expression: self.innermost.and_then(|outer| self.barriers[outer].expression),
        });
        self.innermost = Some(self.barriers.len() - 1);
    }

    pub fn guard_depth(&self) -> u32 {
        self.innermost.map_or(0, |barrier| self.barriers[barrier].guard_depth)
    }

    pub(super) fn site(&self, span: Span) -> Site {
        Site { span, barrier: self.innermost }
    }

    /// The first and the last of the computed `goto`s that may lead to a label at `to`: those in
    /// its statement expression. They are sorted by barrier, so one that holds these holds all.
    fn computed_origins(&self, to: Site) -> [Option<Site>; 2] {
        let before = |number| self.computed_gotos.partition_point(|it| it.barrier < Some(number));
        let origins = match to.barrier.and_then(|barrier| self.barriers[barrier].expression) {
            Some(number) => &self.computed_gotos[before(number)..before(self.barriers[number].end)],
            None => &self.computed_gotos,
        };
        [origins.first().copied(), origins.last().copied()]
    }

    /// The error for a jump between two sites, if it enters a barrier.
    pub(super) fn obstacle(&self, from: Site, to: Site) -> Option<Diagnostic> {
        let number = to.barrier?;
        let barrier = &self.barriers[number];
        if from.barrier.is_some_and(|inner| (number..barrier.end).contains(&inner)) {
            return None;
        }
        let error = Diagnostic::error(
            Code::InvalidJump,
            from.span,
            "this jump enters a scope that can only be entered at its start",
        );
        Some(
            error
                .with_label(barrier.span, format!("it enters {}", barrier.reason))
                .with_label(to.span, "it lands here"),
        )
    }
}

impl<'a> Checker<'a> {
    fn new_label(&mut self, name: Ident) -> LabelId {
        self.frame
            .body
            .labels
            .alloc(Label { name: Some(self.text(name).into()), ..Label::default() })
    }

    fn named_label(&mut self, name: Ident) -> LabelId {
        let label = self
            .frame
            .jumps
            .by_name
            .get(&name.name)
            .copied()
            .unwrap_or_else(|| self.new_label(name));
        self.frame.jumps.by_name.insert(name.name, label);
        label
    }

    pub(super) fn declare_local_labels(&mut self, names: &[Ident]) {
        for &name in names {
            let label = self.new_label(name);
            let before = self.frame.jumps.by_name.insert(name.name, label);
            self.frame.jumps.local_labels.push((name.name, before));
        }
    }

    pub(super) fn define_label(&mut self, name: Ident) {
        let label = self.named_label(name);
        if let Some(earlier) = self.frame.jumps.definitions.get(label) {
            return self.redeclared(name, "is already a label of this function", earlier.span);
        }
        let site = self.frame.jumps.site(name.span);
        self.frame.jumps.definitions.insert(label, site);
        self.frame.body.labels[label].guard_depth = self.frame.jumps.guard_depth();
        self.emit(StmtKind::Label(label), name.span);
    }

    pub(super) fn goto(&mut self, name: Ident) -> StmtKind {
        let (label, site) = (self.named_label(name), self.frame.jumps.site(name.span));
        self.frame.jumps.mentions.push((label, name, Some(site)));
        StmtKind::Goto(label)
    }

    pub(super) fn computed_goto(&mut self, address: ast::ExprId<'a>) -> StmtKind {
        let address = self.value(address);
        if !self.types.is_pointer(self.ty(address)) {
            self.wrong_type(address, "`goto *` needs a pointer");
        }
        let site = self.frame.jumps.site(self.span(address));
        self.frame.jumps.computed_gotos.push(site);
        let table = self.label_table();
        let address = self.convert(address, self.ty(table));
        StmtKind::ComputedGoto(self.node(
            ExprKind::Distance(address, table),
            Type::LONG,
            Span::NONE,
        ))
    }

    /// The address of the function's table of labels, as a `char *`.
    fn label_table(&mut self) -> ExprId {
        let table = self.frame.jumps.label_table.unwrap_or_else(|| {
            self.new_static("labels", Type::CHAR, Span::NONE, GlobalFlags::ANONYMOUS)
        });
        self.frame.jumps.label_table = Some(table);
        let place = self.global_place(table, Span::NONE);
        self.address(place, Type::CHAR, Span::NONE)
    }

    pub(in crate::sema) fn label_address(&mut self, name: Ident, span: Span) -> ExprId {
        if self.frame.function.is_none() {
            return self.error(
                Code::InvalidJump,
                span,
                "a label's address can be taken only in its function",
            );
        }
        let label = self.named_label(name);
        let jumps = &mut self.frame.jumps;
        jumps.mentions.push((label, name, None));
        let number = *self.frame.body.labels[label].number.get_or_insert_with(|| {
            jumps.numbered_labels += 1;
            jumps.numbered_labels - 1
        });
        let (pointer, index) = (self.label_table(), self.implicit(Type::LONG, number.into()));
        let kind = ExprKind::Offset { pointer, index, is_backward: false, is_index_first: false };
        let (address, ty) =
            (self.node(kind, self.ty(pointer), span), self.types.pointer_to(Type::VOID));
        self.convert(address, ty)
    }

    pub(super) fn break_statement(&mut self, span: Span) -> StmtKind {
        let jumps = &self.frame.jumps;
        if jumps.loop_depth == 0 && jumps.switches.is_empty() && self.has(Feature::Break) {
            let places = if self.has(Feature::FullC) { "a loop or a `switch`" } else { "a loop" };
            self.error(Code::InvalidJump, span, format!("`break` can stand only in {places}"));
        }
        StmtKind::Break
    }

    pub(super) fn continue_statement(&mut self, span: Span) -> StmtKind {
        if self.frame.jumps.loop_depth == 0 && self.has(Feature::Continue) {
            self.error(Code::InvalidJump, span, "`continue` can stand only in a loop");
        }
        StmtKind::Continue
    }

    /// At the end of a function, checks that every label is defined and can be jumped to.
    pub(in crate::sema) fn resolve_jumps(&mut self) {
        let mut jumps = std::mem::take(&mut self.frame.jumps);
        let is_damaged = self.frame.function.is_some_and(|it| self.is_damaged(it.body_span));
        if let Some(table) = jumps.label_table {
            let length = Length::Fixed(jumps.numbered_labels.max(1).into());
            self.globals[table].ty = self.types.array_of(Type::CHAR, length);
        }
        jumps.computed_gotos.sort_by_key(|site| site.barrier);
        for (label, name, from) in std::mem::take(&mut jumps.mentions) {
            if let Some(&to) = jumps.definitions.get(label) {
                let origins =
                    if from.is_some() { [from, None] } else { jumps.computed_origins(to) };
                let mut origins = origins.into_iter().flatten();
                self.diagnostics.extend(origins.find_map(|from| jumps.obstacle(from, to)));
            } else if !is_damaged && self.has(Feature::Goto) {
                let message = format!("this function has no label `{}`", self.text(name));
                let defined = jumps
                    .definitions
                    .iter()
                    .filter_map(|(label, _)| self.frame.body[label].name.as_deref());
                let error = self.with_suggestion(
                    Diagnostic::error(Code::Undeclared, name.span, message),
                    name,
                    defined,
                );
                self.diagnostics.push(error);
            }
        }
    }
}
