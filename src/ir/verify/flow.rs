//! The rules for blocks, edges, names and dominance.

use cranelift_entity::{EntityRef, EntitySet};
use rustc_hash::FxHashSet;

use super::decl::{check_layout, is_declared, is_value_type};
use super::{Verdict, Verifier, count, error, require};
use crate::ir::text::{block_name, slot_name};
use crate::ir::{Block, Cfg, DomTree, Op, Symbol, Type, Value};
use crate::source::Span;

impl Verifier<'_> {
    pub(super) fn check_structure(&mut self) {
        let func = self.func;
        if let Err(complaint) = self.check_tables() {
            let name = &self.decls.funcs[self.id].name;
            return self.report(error(Span::NONE, format!("the body of `@{name}` {complaint}")));
        }
        for (slot, data) in func.slots() {
            if let Err(complaint) = check_layout(data.size, data.align) {
                self.report(error(data.span, format!("`{}` {complaint}", slot_name(func, slot))));
            }
        }
        func.blocks().for_each(|block| self.check_terminator(block));
    }

    /// Checks what only a faulty pass can break, since text cannot express it.
    fn check_tables(&self) -> Verdict {
        let func = self.func;
        let is_in_order = func.blocks().map(Block::index).eq(0..func.block_count());
        require(is_in_order, || "is not compact".into())?;
        let mut placed = EntitySet::new();
        for block in func.blocks() {
            let params = func.params(block).iter().zip(0..).map(|(&it, at)| (it, Some(at)));
            for (value, index) in params.chain(func.insts(block).iter().map(|&it| (it, None))) {
                let fits = match func.op(value) {
                    Op::Param(at) => index == Some(at) && is_value_type(func.ty(value)),
                    op => index.is_none() && !op.is_floating(),
                };
                let is_at_home = func.block_of(value) == Some(block) && placed.insert(value);
                require(fits && is_at_home, || format!("misplaces `{}`", self.name(value)))?;
            }
            let is_inside = func.successors(block).all(|it| it.index() < func.block_count());
            require(is_inside, || "has an edge to a block that is gone".into())?;
        }
        func.values().try_for_each(|value| self.check_entry(value))
    }

    fn check_entry(&self, value: Value) -> Verdict {
        let (op, ty) = (self.func.op(value), self.func.ty(value));
        let has_slot = |slot: crate::ir::Slot| slot.index() < self.func.slots().len();
        let is_sound = match op {
            Op::Alias(_) | Op::Removed => return Err("is not compact".into()),
            Op::Const(bits) => is_value_type(ty) && bits.get() <= ty.mask(),
            Op::Undef => is_value_type(ty),
            Op::SlotAddr(slot) => ty == Type::Ptr && has_slot(slot),
            Op::SlotStart(slot) | Op::SlotEnd(slot) => has_slot(slot),
            _ => match Symbol::of(op) {
                Some(symbol) => ty == Type::Ptr && is_declared(self.decls, symbol),
                None => ty == Type::Void || is_value_type(ty),
            },
        };
        require(is_sound, || format!("has the impossible value `{op:?}` of type `{ty}`"))
    }

    fn check_terminator(&mut self, block: Block) {
        let func = self.func;
        let name = || block_name(func, block);
        let lacks_one = || format!("the block `{}` has no terminator", name());
        let Some((&last, others)) = func.insts(block).split_last() else {
            return self.report(error(Span::NONE, lacks_one()));
        };
        if let Some(at) = others.iter().position(|&inst| func.op(inst).is_terminator()) {
            let message = format!("this instruction follows the terminator of `{}`", name());
            let error = self.error_at(func.insts(block)[at + 1], message);
            return self.report(error.with_label(func.span(others[at]), "the block ends here"));
        }
        let expected = match func.op(last) {
            Op::Jump => 1,
            Op::Branch(_) => 2,
            Op::Switch { cases, .. } => func.cases(cases).len() + 1,
            op if op.is_terminator() => 0,
            _ => {
                let help = "end it with `jump`, `branch`, `switch`, `return` or `unreachable`";
                return self.report(self.error_at(last, lacks_one()).with_help(help));
            }
        };
        let found = func.edges(block).len();
        let verdict = require(found == expected, || {
            format!("this terminator needs {}, but has {found}", count(expected, "edge"))
        });
        self.check(last, verdict);
        if func.successors(block).any(|target| target == func.entry()) {
            self.check(last, Err("no edge may lead to the first block".into()));
        }
    }

    /// Two bearers of one name would make a dump unreadable.
    pub(super) fn check_labels(&mut self) {
        let func = self.func;
        let mut seen = FxHashSet::default();
        let is_named = |&it: &Value| func.block_of(it).is_some() && func.ty(it) != Type::Void;
        let value = func.values().filter(is_named).find(|&it| !seen.insert(func.label(it)));
        seen.clear();
        let block = func.blocks().find(|&it| !seen.insert(func.block_label(it)));
        seen.clear();
        let slot = func.slots().find(|(_, data)| !seen.insert(data.label));
        let repeated = [
            value.map(|value| self.name(value)),
            block.map(|block| block_name(func, block)),
            slot.map(|(slot, _)| slot_name(func, slot)),
        ];
        for name in repeated.into_iter().flatten() {
            self.report(error(Span::NONE, format!("`{name}` is defined twice")));
        }
    }

    pub(super) fn check_dominance(&mut self) {
        let func = self.func;
        let tree = DomTree::new(func, &Cfg::new(func));
        for block in func.blocks().filter(|&block| tree.contains(block)) {
            for &inst in func.insts(block) {
                func.for_each_operand(inst, |operand| self.check_use(&tree, block, inst, operand));
            }
            for &arg in func.edges(block).iter().flat_map(|edge| &edge.args) {
                self.check_use(&tree, block, func.terminator(block), arg);
            }
        }
    }

    fn check_use(&mut self, tree: &DomTree, block: Block, user: Value, value: Value) {
        let Some(home) = self.func.block_of(value) else { return };
        // Compaction numbers a block's values in order.
        if if home == block { value < user } else { tree.dominates(home, block) } {
            return;
        }
        let name = self.name(value);
        let error = if home == block {
            self.error_at(user, format!("`{name}` is used before it is defined"))
        } else {
            let (home, block) = (block_name(self.func, home), block_name(self.func, block));
            self.error_at(user, format!("the definition of `{name}` does not dominate this use"))
                .with_note(format!("a path reaches `{block}` without passing `{home}`"))
                .with_help("where paths meet, pass the value as a block parameter")
        };
        self.report(error.with_label(self.func.span(value), "defined here"));
    }
}
