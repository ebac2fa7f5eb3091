//! Sweeps up after edits, and numbers a body afresh.
//!
//! The numbering follows from the printed form alone. So a pipeline that is resumed from a dump
//! makes the same choices as one that never stopped.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap};

use super::function::{BlockData, ValueData};
use super::{Block, Function, Op, Slot, Symbol, Type, Value};

/// Where each old value goes.
struct Renumbering {
    moved: Vec<PackedOption<Value>>,
    /// How many parameters and instructions stay.
    definitions: usize,
    /// The old numbers of the floating values, which follow them in this order.
    floating: Vec<Value>,
}

impl Renumbering {
    /// The new number of an operand. Floating values get theirs at their first use.
    #[inline(always)]
    fn operand(&mut self, func: &mut Function, old: Value) -> Value {
        self.moved[old.index()].expand().unwrap_or_else(|| self.unplaced_operand(func, old))
    }

    #[inline(never)]
    fn unplaced_operand(&mut self, func: &mut Function, old: Value) -> Value {
        let mut target = func.resolve_and_shorten(old);
        if self.moved[target.index()].is_none() && !func.values[target].op.is_floating() {
            target = func.undef(func.ty(target));
            self.moved.resize(func.values.len(), None.into());
        }
        let new = self.moved[target.index()].expand().unwrap_or_else(|| {
            self.floating.push(target);
            Value::new(self.definitions + self.floating.len() - 1)
        });
        (self.moved[target.index()], self.moved[old.index()]) = (new.into(), new.into());
        new
    }
}

impl Function {
    /// Drops all that was erased, resolves aliases, and numbers blocks and values in layout
    /// order. Every [`Value`] from before is void afterwards, and so is every [`Block`] if the
    /// layout has changed.
    pub fn compact(&mut self) {
        self.continue_audit();
        let mut layout = Vec::with_capacity(self.blocks.len());
        layout.extend(self.blocks());
        self.drop_arguments_of_erased_params(&layout);
        let (mut new, order) = self.renumber_definitions(&layout);
        let kept = self.values.values().filter(|data| !data.op.is_erased()).count();
        // The next pass is likely to add a few values, and should not have to move the rest.
        let room = kept + kept / 16 + 4;
        let (mut values, mut notes) = (Vec::with_capacity(room), Vec::with_capacity(room));
        values.extend(order.iter().map(|&old| self.values[old]));
        self.rewrite_definitions(&layout, &mut values, &mut new);
        let new_blocks = self.renumber_blocks(&layout);
        if let Some(mut origins) = self.origins.take() {
            origins.renumber(|old| new.operand(self, old), |old| new_blocks[old.index()]);
            self.origins = Some(origins);
        }
        values.extend(new.floating.iter().map(|&old| self.values[old]));
        notes.extend(order.iter().chain(&new.floating).map(|&old| self.notes[old]));
        let is_result = |data: &ValueData| data.ty != Type::Void && data.block.is_some();
        if values.iter().zip(&notes).any(|(data, it)| !it.label.is_numbered() & is_result(data)) {
            let results = values.iter().zip(&mut notes).filter(|(data, _)| is_result(data));
            let taken = self.notes.values().map(|notes| notes.label);
            self.stems.number(taken, results.map(|(_, notes)| &mut notes.label));
        }
        if self.slots.values().any(|slot| !slot.label.is_numbered()) {
            let taken: Vec<_> = self.slots.values().map(|slot| slot.label).collect();
            let labels = self.slots.values_mut().map(|slot| &mut slot.label);
            self.stems.number(taken.into_iter(), labels);
        }
        (self.values, self.notes) = (values.into(), notes.into());
        self.floating = None;
        self.has_aliases = false;
    }

    /// Gives new values now the names that compaction would, if no edit comes before it.
    #[doc(hidden)]
    pub fn name_new_values(&mut self) {
        let defined = self.blocks().flat_map(|it| self.params(it).iter().chain(self.insts(it)));
        let is_result = |&it: &Value| self.ty(it) != Type::Void && !self.op(it).is_erased();
        let results: Vec<Value> = defined.copied().filter(is_result).collect();
        let mut labels: Vec<_> = results.iter().map(|&value| self.label(value)).collect();
        self.stems.number(self.notes.values().map(|notes| notes.label), labels.iter_mut());
        results.into_iter().zip(labels).for_each(|(value, label)| self.set_label(value, label));
    }

    /// Drops the slots whose address is never used, with their start and end marks. The body
    /// is compact afterwards if any was dropped, which the result tells.
    pub fn remove_unused_slots(&mut self) -> bool {
        if self.slots.is_empty() {
            return false;
        }
        let mut is_used = vec![false; self.slots.len()];
        let mut mark = |value| {
            if let Op::SlotAddr(slot) = self.values[self.resolve(value)].op {
                is_used[slot.index()] = true;
            }
        };
        for block in self.blocks() {
            self.insts(block).iter().for_each(|&inst| self.for_each_operand(inst, &mut mark));
            self.edges(block).iter().flat_map(|edge| &edge.args).for_each(|&arg| mark(arg));
        }
        if !is_used.contains(&false) {
            return false;
        }
        let old = std::mem::take(&mut self.slots);
        let moved: Vec<Option<Slot>> = old
            .values()
            .zip(is_used)
            .map(|(&slot, used)| used.then(|| self.slots.push(slot)))
            .collect();
        for data in self.values.values_mut() {
            if let Op::SlotAddr(slot) | Op::SlotStart(slot) | Op::SlotEnd(slot) = &mut data.op {
                match moved[slot.index()] {
                    Some(new) => *slot = new,
                    None => data.op = Op::Removed,
                }
            }
        }
        self.origins = None;
        self.compact();
        true
    }

    /// Rewrites the ids of functions and globals that the body names.
    pub(crate) fn map_symbols(&mut self, map: impl Fn(Symbol) -> Symbol) {
        let mut seen = rustc_hash::FxHashMap::default();
        for value in self.values.keys() {
            let data = &mut self.values[value];
            if let Some(symbol) = Symbol::of(data.op) {
                data.op = map(symbol).address();
                let first = *seen.entry(data.op).or_insert(value);
                if first != value {
                    data.op = Op::Alias(first);
                    self.has_aliases = true;
                }
            }
        }
        self.floating = None;
        if self.has_aliases {
            self.compact();
        }
    }

    /// Resolves `value`, and points each alias on the way at the result.
    fn resolve_and_shorten(&mut self, mut value: Value) -> Value {
        let target = self.resolve(value);
        while let Op::Alias(next) = &mut self.values[value].op {
            value = std::mem::replace(next, target);
        }
        target
    }

    fn drop_arguments_of_erased_params(&mut self, layout: &[Block]) {
        let is_erased = |&param: &Value| self.values[param].op.is_erased();
        if !layout.iter().any(|&block| self.params(block).iter().any(is_erased)) {
            return;
        }
        for &block in layout {
            let mut edges = std::mem::take(&mut self.blocks[block].edges);
            for edge in edges.iter_mut().filter(|edge| !edge.args.is_empty()) {
                let mut params = self.params(edge.target).iter();
                edge.args.retain(|_| !params.next().is_some_and(is_erased));
            }
            self.blocks[block].edges = edges;
        }
    }

    /// Drops the erased values from the blocks, and gives the old numbers of those that stay.
    fn renumber_definitions(&mut self, layout: &[Block]) -> (Renumbering, Vec<Value>) {
        let mut moved = vec![None.into(); self.values.len()];
        let mut order = Vec::with_capacity(self.values.len());
        for &block in layout {
            let BlockData { params, insts, .. } = &mut self.blocks[block];
            for list in [params, insts] {
                let (all, mut kept) = (list.as_mut_slice(), 0);
                for index in 0..all.len() {
                    let old = all[index];
                    if !self.values[old].op.is_erased() {
                        all[kept] = Value::new(order.len());
                        moved[old.index()] = all[kept].into();
                        order.push(old);
                        kept += 1;
                    }
                }
                list.truncate(kept);
            }
        }
        let floating = Vec::with_capacity(self.values.len() - order.len());
        (Renumbering { moved, definitions: order.len(), floating }, order)
    }

    /// Gives `values`, which are in their new order, the new numbers of all that they name.
    fn rewrite_definitions(
        &mut self,
        layout: &[Block],
        mut values: &mut [ValueData],
        new: &mut Renumbering,
    ) {
        let room = PrimaryMap::with_capacity(self.calls.len());
        let mut calls = std::mem::replace(&mut self.calls, room);
        let mut case_tables = std::mem::take(&mut self.case_tables);
        let mut blocks = std::mem::take(&mut self.blocks);
        for (position, &block) in layout.iter().enumerate() {
            let BlockData { params, insts, edges, .. } = &mut blocks[block];
            let own;
            (own, values) = values.split_at_mut(params.len() + insts.len());
            for (ValueData { op, block, .. }, index) in own.iter_mut().zip(0..) {
                *block = Block::new(position).into();
                op.map_operands(|operand| new.operand(self, operand));
                match op {
                    Op::Param(old) => *old = index,
                    Op::Call { site, .. } => {
                        let args = calls[*site].args.iter_mut();
                        args.for_each(|arg| *arg = new.operand(self, *arg));
                        *site = self.calls.push(std::mem::take(&mut calls[*site]));
                    }
                    Op::Switch { cases, .. } => {
                        *cases = self.case_tables.push(std::mem::take(&mut case_tables[*cases]));
                    }
                    _ => {}
                }
            }
            for edge in edges.iter_mut() {
                edge.args.iter_mut().for_each(|arg| *arg = new.operand(self, *arg));
            }
        }
        self.blocks = blocks;
    }

    /// Puts the blocks in layout order, and tells where each went.
    fn renumber_blocks(&mut self, layout: &[Block]) -> Vec<Block> {
        let labels = || self.blocks.values().map(|block| block.label);
        let taken: Option<Vec<_>> =
            labels().any(|it| !it.is_numbered()).then(|| labels().collect());
        let mut moved = vec![Block::from_u32(u32::MAX - 1); self.blocks.len()];
        layout.iter().enumerate().for_each(|(new, old)| moved[old.index()] = Block::new(new));
        let is_in_order = layout.len() == moved.len() && layout.is_sorted();
        if !is_in_order {
            let room = PrimaryMap::with_capacity(layout.len() + layout.len() / 16);
            let mut old = std::mem::replace(&mut self.blocks, room);
            for &block in layout {
                let mut data = old[block].take();
                data.edges.iter_mut().for_each(|edge| edge.target = moved[edge.target.index()]);
                data.previous = data.previous.map(|block| moved[block.index()]).into();
                data.next = data.next.map(|block| moved[block.index()]).into();
                self.last_block = self.blocks.push(data);
            }
        }
        if let Some(taken) = taken {
            let labels = self.blocks.values_mut().map(|block| &mut block.label);
            self.stems.number(taken.into_iter(), labels);
        }
        moved
    }
}
