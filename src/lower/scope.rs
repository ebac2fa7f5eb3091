//! Scopes, and what must happen when control leaves one.

use bitflags::bitflags;
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::switch::Region;
use crate::ir::{Block, Op, Slot, Value};
use crate::sema::{ExprId, StmtId, StmtKind};
use crate::source::Span;
use crate::stack;

/// A jump that leaves more slots than this does not mark their ends, which is safe and keeps
/// the IR's size linear in the source's.
const MOST_ENDS_PER_JUMP: usize = 16;

/// A local whose end needs code.
#[derive(Clone, Copy)]
pub(super) struct Guard {
    pub cleanup: Option<ExprId>,
    /// The top of the stack before a variable-length array.
    pub stack_mark: Option<Value>,
}

/// How many slots and guards are in scope somewhere.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    slots: usize,
    guards: usize,
}

/// Where a `break` or `continue` leads.
#[derive(Clone, Copy)]
pub(super) struct Destination {
    pub block: Block,
    pub depth: Depth,
}

bitflags! {
    /// The labels in a statement that a jump from outside it may lead to.
    #[derive(Clone, Copy, Default)]
    struct Entrances: u8 {
        const NAMED = 1;
        const CASE = 1 << 1;
    }
}

/// What is in scope at the statement being lowered.
#[derive(Default)]
pub(super) struct Scopes {
    slots: Vec<Slot>,
    guards: Vec<Guard>,
    pub breaks: Vec<Destination>,
    pub continues: Vec<Destination>,
    entrances: FxHashMap<StmtId, Entrances>,
}

impl Scopes {
    pub(super) fn add_slot(&mut self, slot: Slot) {
        self.slots.push(slot);
    }

    pub(super) fn add_guard(&mut self, guard: Guard) {
        self.guards.push(guard);
    }

    pub(super) fn depth(&self) -> Depth {
        Depth { slots: self.slots.len(), guards: self.guards.len() }
    }

    /// `block` as the destination of jumps from scopes inside the present one.
    pub(super) fn destination(&self, block: Block) -> Destination {
        Destination { block, depth: self.depth() }
    }
}

impl Builder<'_> {
    /// Lowers a function's body. Its slots need no end, since the function ends with it.
    pub(super) fn outermost_block(&mut self, block: StmtId) {
        match self.body[block].kind {
            StmtKind::Block(statements) => self.statements(&self.body[statements]),
            _ => self.statement(block, false),
        }
        self.release_guards(0, self.source.closing_brace);
    }

    /// Lowers a block, whose text is `span`.
    pub(super) fn scope(&mut self, statements: &[StmtId], span: Span) {
        let outside = self.scopes.depth();
        self.statements(statements);
        self.close_scope(outside, span);
    }

    /// Lowers a statement expression.
    pub(super) fn block_value(
        &mut self,
        statements: &[StmtId],
        result: ExprId,
        span: Span,
    ) -> Value {
        let outside = self.scopes.depth();
        let parent = std::mem::replace(&mut self.region, self.regions.len());
        self.regions.push(Region { parent: Some(parent), ..Region::default() });
        self.statements(statements);
        let (mut value, ty) = (self.value(result), self.body[result].ty);
        if self.unit.is_aggregate(ty) {
            value = self.private_copy(value, ty, self.body[result].span);
        }
        self.close_scope(outside, span);
        self.region = parent;
        value
    }

    fn statements(&mut self, statements: &[StmtId]) {
        let has_labels = !self.body.labels.is_empty();
        let is_entered = |&statement: &StmtId| !self.entrances(statement).is_empty();
        let last_entered = has_labels.then(|| statements.iter().rposition(is_entered)).flatten();
        for (index, &statement) in statements.iter().enumerate() {
            self.statement(statement, last_entered.is_some_and(|last| index < last));
        }
    }

    fn close_scope(&mut self, outside: Depth, span: Span) {
        let brace = if span.is_none() { span } else { Span::new(span.end - 1, span.end) };
        self.release_guards(outside.guards, brace);
        self.end_slots(outside.slots, brace);
        self.scopes.slots.truncate(outside.slots);
        self.scopes.guards.truncate(outside.guards);
    }

    /// Leaves the scopes between here and `destination`, and jumps there.
    pub(super) fn leave_to(&mut self, destination: Destination, span: Span) {
        self.block();
        self.release_guards(destination.depth.guards, span);
        if self.scopes.slots.len() - destination.depth.slots <= MOST_ENDS_PER_JUMP {
            self.end_slots(destination.depth.slots, span);
        }
        self.jump(destination.block, &[], span);
    }

    /// Ends the guarded locals past the first `kept`, innermost first.
    pub(super) fn release_guards(&mut self, kept: usize, span: Span) {
        for index in (kept..self.scopes.guards.len()).rev() {
            let Guard { cleanup, stack_mark } = self.scopes.guards[index];
            if let Some(cleanup) = cleanup.filter(|_| self.is_open()) {
                self.effect(cleanup);
            }
            if let Some(mark) = stack_mark.filter(|_| self.is_open()) {
                self.perform(Op::StackRestore(mark), span);
            }
        }
    }

    fn end_slots(&mut self, kept: usize, span: Span) {
        if self.is_open() {
            for index in (kept..self.scopes.slots.len()).rev() {
                self.perform(Op::SlotEnd(self.scopes.slots[index]), span);
            }
        }
    }

    fn entrances(&mut self, id: StmtId) -> Entrances {
        let body = self.body;
        let (parts, hides_cases): (&[StmtId], bool) = match &body[id].kind {
            StmtKind::Label(label) if body[*label].name.is_some() => return Entrances::NAMED,
            StmtKind::Label(_) => return Entrances::CASE,
            StmtKind::Block(statements) => (&body[*statements], false),
            StmtKind::If { then, otherwise, .. } => (&[*then, otherwise.unwrap_or(*then)], false),
            StmtKind::Loop { body, .. } => (std::slice::from_ref(body), false),
            StmtKind::Switch { body, .. } => (std::slice::from_ref(body), true),
            _ => return Entrances::empty(),
        };
        if let Some(&known) = self.scopes.entrances.get(&id) {
            return known;
        }
        let mut found: Entrances =
            stack::grow(|| parts.iter().map(|&part| self.entrances(part)).collect());
        if hides_cases {
            found.remove(Entrances::CASE);
        }
        self.scopes.entrances.insert(id, found);
        found
    }
}
