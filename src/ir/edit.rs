//! How to build and change a function's body.

use std::borrow::Cow;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::function::{BlockData, ValueData, ValueNotes};
use super::origins::Origins;
use super::{
    Bits, Block, Call, CallSite, CaseTable, Edge, Function, Label, Op, Slot, SlotData, Stem, Type,
    Value,
};
use crate::source::Span;

impl Default for Function {
    fn default() -> Function {
        Function::new()
    }
}

/// Blocks.
impl Function {
    /// A body with an empty entry block.
    pub fn new() -> Function {
        let mut func = Function {
            values: PrimaryMap::new(),
            notes: PrimaryMap::new(),
            blocks: PrimaryMap::new(),
            last_block: Block::from_u32(0),
            slots: PrimaryMap::new(),
            calls: PrimaryMap::new(),
            case_tables: PrimaryMap::new(),
            stems: Default::default(),
            floating: None,
            has_aliases: false,
            origins: None,
            audit: Default::default(),
        };
        func.create_block("entry");
        func
    }

    /// Makes room for so many more values and blocks.
    pub fn reserve(&mut self, values: usize, blocks: usize) {
        self.values.reserve(values);
        self.notes.reserve(values);
        self.blocks.reserve(blocks);
    }

    /// Makes a block that is not in the layout yet.
    pub fn create_block(&mut self, name: &'static str) -> Block {
        let label = Label::fresh(self.stems.intern(name, Cow::Borrowed));
        self.blocks.push(BlockData {
            params: SmallVec::new(),
            insts: SmallVec::new(),
            edges: SmallVec::new(),
            label,
            previous: None.into(),
            next: None.into(),
        })
    }

    /// Makes a block at the end of the layout.
    pub fn add_block(&mut self, name: &'static str) -> Block {
        self.add_block_after(name, self.last_block)
    }

    /// Makes a block that follows `after` in the layout.
    pub fn add_block_after(&mut self, name: &'static str, after: Block) -> Block {
        let block = self.create_block(name);
        self.place_after(block, after);
        block
    }

    /// Moves `block`, which is not the entry, to the end of the layout.
    pub fn place_last(&mut self, block: Block) {
        self.place_after(block, self.last_block);
    }

    /// Moves `block`, which is not the entry, to follow `after` in the layout.
    pub fn place_after(&mut self, block: Block, after: Block) {
        if block == after {
            return;
        }
        self.unlink(block);
        let next = std::mem::replace(&mut self.blocks[after].next, block.into());
        self.blocks[block].previous = after.into();
        self.blocks[block].next = next;
        match next.expand() {
            Some(next) => self.blocks[next].previous = block.into(),
            None => self.last_block = block,
        }
    }

    /// The block before `block` in the layout.
    pub fn previous_block(&self, block: Block) -> Option<Block> {
        self.blocks[block].previous.expand()
    }

    /// Drops `block` and the values still in it. No edge may lead there by the next compaction,
    /// which turns remaining uses of those values into `undef`.
    pub fn remove_block(&mut self, block: Block) {
        self.unlink(block);
        self.blocks[block].edges.clear();
    }

    fn unlink(&mut self, block: Block) {
        let Some(previous) = self.blocks[block].previous.take() else { return };
        let next = self.blocks[block].next.take();
        self.blocks[previous].next = next.into();
        match next {
            Some(next) => self.blocks[next].previous = previous.into(),
            None => self.last_block = previous,
        }
    }

    /// Adds a parameter to `block`. Each edge that leads there needs an argument for it.
    pub fn add_param(&mut self, block: Block, ty: Type) -> Value {
        let param = self.create(Op::Param(self.params(block).len() as u32), ty, Span::NONE);
        self.values[param].block = block.into();
        self.blocks[block].params.push(param);
        param
    }

    /// The edges of `block`, to change.
    pub fn edges_mut(&mut self, block: Block) -> &mut [Edge] {
        &mut self.blocks[block].edges
    }

    /// Takes the edges out of `block`.
    pub fn take_edges(&mut self, block: Block) -> Vec<Edge> {
        std::mem::take(&mut self.blocks[block].edges).into_vec()
    }

    /// Gives `block` these edges in place of its own.
    pub fn set_edges(&mut self, block: Block, edges: impl IntoIterator<Item = Edge>) {
        self.blocks[block].edges = edges.into_iter().collect();
    }

    /// Ends `block` with `op` and its edges, in place of the terminator that it may have.
    pub fn terminate(
        &mut self,
        block: Block,
        op: Op,
        edges: impl IntoIterator<Item = Edge>,
        span: Span,
    ) -> Value {
        self.set_edges(block, edges);
        match self.insts(block).last() {
            Some(&last) if self.values[last].op.is_terminator() => {
                self.set_op(last, op);
                self.set_span(last, span);
                last
            }
            _ => self.push(block, op, Type::Void, span),
        }
    }

    /// Puts a new block on edge `index` of `from`. The edge's arguments move to its jump.
    pub fn split_edge(&mut self, from: Block, index: usize, name: &'static str) -> Block {
        let middle = self.add_block_after(name, from);
        let edge = std::mem::replace(&mut self.edges_mut(from)[index], Edge::new(middle, &[]));
        self.terminate(middle, Op::Jump, [edge], self.span(self.terminator(from)));
        middle
    }
}

/// Values.
impl Function {
    /// Makes an instruction that is in no block yet.
    #[inline]
    pub fn create(&mut self, op: Op, ty: Type, span: Span) -> Value {
        self.notes.push(ValueNotes { span, label: Label::fresh(Stem::NONE) });
        self.values.push(ValueData { op, ty, block: None.into() })
    }

    /// Makes an instruction at the end of `block`.
    #[inline]
    pub fn push(&mut self, block: Block, op: Op, ty: Type, span: Span) -> Value {
        let inst = self.create(op, ty, span);
        self.append(block, inst);
        inst
    }

    /// Puts `inst`, which no block lists, at the end of `block`.
    #[inline]
    pub fn append(&mut self, block: Block, inst: Value) {
        self.values[inst].block = block.into();
        self.blocks[block].insts.push(inst);
    }

    /// Puts `inst`, which no block lists, at `index` in `block`. This shifts what follows: for
    /// many insertions use [`take_insts`](Function::take_insts) and append.
    pub fn insert(&mut self, block: Block, index: usize, inst: Value) {
        self.values[inst].block = block.into();
        self.blocks[block].insts.insert(index, inst);
    }

    /// Puts `inst`, which no block lists, just before the terminator of `block`.
    pub fn insert_before_terminator(&mut self, block: Block, inst: Value) {
        self.insert(block, self.insts(block).len() - 1, inst);
    }

    /// Moves the instruction `inst` to just before `before`, which may be in another block. This
    /// takes time in the length of both blocks.
    ///
    /// # Panics
    /// If `before` is no other instruction of a block.
    pub fn move_before(&mut self, inst: Value, before: Value) {
        if let Some(home) = self.block_of(inst) {
            self.blocks[home].insts.retain(|other| *other != inst);
        }
        let place = self.block_of(before).and_then(|block| {
            Some((block, self.insts(block).iter().position(|&other| other == before)?))
        });
        let (block, index) = place.expect("`before` is another instruction of a block");
        self.insert(block, index, inst);
    }

    /// Takes the instructions out of `block`, to be appended again, there or elsewhere.
    pub fn take_insts(&mut self, block: Block) -> SmallVec<[Value; 4]> {
        std::mem::take(&mut self.blocks[block].insts)
    }

    /// Takes the instructions from `index` on out of `block`.
    #[doc(hidden)]
    pub fn split_off_insts(&mut self, block: Block, index: usize) -> Vec<Value> {
        self.blocks[block].insts.drain(index..).collect()
    }

    /// The function's one floating value with this operation and type.
    pub fn floating(&mut self, op: Op, ty: Type) -> Value {
        debug_assert!(op.is_floating());
        let known = self.floating.get_or_insert_with(|| {
            let floating = || self.values.iter().filter(|(_, data)| data.op.is_floating());
            let mut known = FxHashMap::default();
            known.reserve(floating().count() + 8);
            known.extend(floating().map(|(value, data)| ((data.op, data.ty), value)));
            known
        });
        let fresh = self.values.next_key();
        let value = *known.entry((op, ty)).or_insert(fresh);
        if value == fresh {
            self.create(op, ty, Span::NONE);
        }
        value
    }

    /// The constant with these bits; those above the type's width are dropped.
    pub fn constant(&mut self, ty: Type, bits: u128) -> Value {
        self.floating(Op::Const(Bits::new(bits & ty.mask())), ty)
    }

    /// The integer constant `number`, wrapped to the type's width.
    pub fn int(&mut self, ty: Type, number: i128) -> Value {
        self.constant(ty, number as u128)
    }

    /// The unassigned value of this type.
    pub fn undef(&mut self, ty: Type) -> Value {
        self.floating(Op::Undef, ty)
    }

    /// Changes what the instruction `inst` computes. To make it a constant, `replace` it.
    #[inline]
    pub fn set_op(&mut self, inst: Value, op: Op) {
        debug_assert!(!op.is_floating() && !self.values[inst].op.is_floating());
        self.values[inst].op = op;
    }

    /// Changes the type of the instruction or parameter `value`.
    pub fn set_type(&mut self, value: Value, ty: Type) {
        self.values[value].ty = ty;
    }

    /// Erases the instruction or parameter `old`, and makes all its uses mean `new`.
    ///
    /// An erased parameter stays listed, and edges keep an argument for it, until compaction.
    #[inline]
    pub fn replace(&mut self, old: Value, new: Value) {
        let new = self.resolve(new);
        // Only unreachable code can define a value as itself.
        let new = if new == old { self.undef(self.ty(old)) } else { new };
        self.set_op(old, Op::Alias(new));
        self.has_aliases = true;
    }

    /// Erases the instruction or parameter `value`. Compaction turns remaining uses into `undef`.
    #[inline]
    pub fn remove(&mut self, value: Value) {
        self.set_op(value, Op::Removed);
    }

    /// Rewrites the operands of `inst`, resolved: a call's arguments too, but not those of edges.
    pub fn map_operands(&mut self, inst: Value, mut map: impl FnMut(Value) -> Value) {
        let mut op = self.op(inst);
        op.map_operands(&mut map);
        self.values[inst].op = op;
        if let Op::Call { site, .. } = op {
            for index in 0..self.calls[site].args.len() {
                self.calls[site].args[index] = map(self.resolve(self.calls[site].args[index]));
            }
        }
    }
}

/// Side tables.
impl Function {
    /// Stores the arguments of a call. No two instructions share a site.
    pub fn add_call(&mut self, call: Call) -> CallSite {
        self.calls.push(call)
    }

    /// The arguments of a call, to change.
    pub fn call_mut(&mut self, site: CallSite) -> &mut Call {
        &mut self.calls[site]
    }

    /// Stores the case values of a switch. No two instructions share a table.
    pub fn add_cases(&mut self, cases: Vec<u128>) -> CaseTable {
        self.case_tables.push(cases)
    }

    /// Adds a slot to the frame.
    pub fn add_slot(&mut self, slot: SlotData) -> Slot {
        self.slots.push(slot)
    }

    /// The stem for `word`, which does not end in a dot and digits.
    pub fn stem(&mut self, word: &str) -> Stem {
        self.stems.intern(word, |word| Cow::Owned(word.to_owned()))
    }

    /// Names `value` in dumps.
    pub fn set_label(&mut self, value: Value, label: Label) {
        self.notes[value].label = label;
    }

    /// Names `block` in dumps.
    pub fn set_block_label(&mut self, block: Block, label: Label) {
        self.blocks[block].label = label;
    }

    /// Says which source text `value` came from.
    pub fn set_span(&mut self, value: Value, span: Span) {
        self.notes[value].span = span;
    }

    /// Sets or drops the tables that map the body to its source.
    #[doc(hidden)]
    pub fn set_origins(&mut self, origins: Option<Origins>) {
        self.origins = origins.map(Box::new);
    }
}
