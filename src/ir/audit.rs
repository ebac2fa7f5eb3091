//! Finds the slips of a pass that compaction would hide from the verifier.

use cranelift_entity::EntitySet;

use super::{Block, Declarations, Function, Value, text};
use crate::diagnostics::{Code, Diagnostic};

/// Whether each compaction looks for such slips, and the first that one has found.
#[derive(Clone, Debug, Default)]
pub(super) enum Audit {
    #[default]
    Off,
    On,
    Failed(Box<Diagnostic>),
}

impl Function {
    /// Has each compaction from now on look for what it would hide.
    #[doc(hidden)]
    pub fn start_audit(&mut self) {
        self.audit = Audit::On;
    }

    /// Ends the audit with a last look, and gives the first slip since its start.
    #[doc(hidden)]
    pub fn finish_audit(&mut self) -> Option<Box<Diagnostic>> {
        self.continue_audit();
        if let Audit::Failed(error) = std::mem::take(&mut self.audit) { Some(error) } else { None }
    }

    pub(super) fn continue_audit(&mut self) {
        if matches!(self.audit, Audit::On)
            && let Err(error) = self.placed_values().and_then(|placed| self.check_uses(&placed))
        {
            self.audit = Audit::Failed(error);
        }
    }

    /// The values that compaction will keep. Each must be listed once.
    fn placed_values(&self) -> Result<EntitySet<Value>, Box<Diagnostic>> {
        let mut placed = EntitySet::with_capacity(self.value_count());
        let listed = self.blocks().flat_map(|it| self.params(it).iter().chain(self.insts(it)));
        for &value in listed.filter(|&&value| !self.op(value).is_erased()) {
            if !placed.insert(value) {
                let error = self.slip(value, "an instruction stands in two places".to_owned());
                return Err(error.with_help("`move_before` takes it out of its old block").into());
            }
        }
        Ok(placed)
    }

    /// No code that may run uses a value that is gone.
    fn check_uses(&self, placed: &EntitySet<Value>) -> Result<(), Box<Diagnostic>> {
        let (mut seen, mut pending) = (EntitySet::new(), vec![self.entry()]);
        while let Some(block) = pending.pop() {
            let mut uses = Vec::new();
            for &inst in self.insts(block).iter().filter(|&&inst| placed.contains(inst)) {
                self.for_each_operand(inst, |operand| uses.push((inst, operand)));
            }
            for edge in self.edges(block) {
                // The argument of an erased parameter goes with it.
                let args = edge.args.iter().zip(self.params(edge.target));
                let args = args.filter(|(_, param)| placed.contains(**param));
                let exit = self.insts(block).last();
                uses.extend(args.filter_map(|(&arg, _)| Some((*exit?, self.resolve(arg)))));
                pending.extend(seen.insert(edge.target).then_some(edge.target));
            }
            let is_gone = |value| !placed.contains(value) && !self.op(value).is_floating();
            if let Some(&(user, value)) = uses.iter().find(|it| is_gone(it.1)) {
                return Err(self.dangling_use(block, user, value).into());
            }
        }
        Ok(())
    }

    fn dangling_use(&self, block: Block, user: Value, value: Value) -> Diagnostic {
        let name = text::value_name(&Declarations::default(), self, value);
        let (fate, help) = match self.block_of(value) {
            Some(_) => ("was removed", "`replace` gives its uses another value"),
            None => ("is in no block", "`insert` what `create` has made"),
        };
        let block = text::block_name(self, block);
        self.slip(user, format!("`{name}` {fate}, but is still used in `{block}`"))
            .with_label(self.span(value), "it was defined here")
            .with_help(help)
    }

    fn slip(&self, inst: Value, message: String) -> Diagnostic {
        Diagnostic::error(Code::InvalidIr, self.span(inst), message)
    }
}
