//! A function's body, and how to read it.

use cranelift_entity::PrimaryMap;
use cranelift_entity::packed_option::PackedOption;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::audit::Audit;
use super::label::Stems;
use super::origins::Origins;
use super::{Abi, Block, CallSite, CaseTable, Label, Op, Slot, Stem, Type, Value};
use crate::source::Span;

/// One way out of a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// Where it leads.
    pub target: Block,
    /// One value for each parameter of the target. All are passed at once.
    pub args: SmallVec<[Value; 4]>,
}

impl Edge {
    /// An edge that passes `args` to `target`.
    pub fn new(target: Block, args: &[Value]) -> Edge {
        Edge { target, args: SmallVec::from_slice(args) }
    }
}

/// The part of a call that does not fit in an [`Op`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The arguments.
    pub args: SmallVec<[Value; 4]>,
    /// Aggregates and variadic arguments, if there are any.
    pub abi: Option<Box<Abi>>,
    /// Whether the callee may have another type than the call has, as it may behind a pointer
    /// or without a prototype. The verifier rejects any other mismatch.
    pub is_loose: bool,
}

impl Call {
    /// A direct call with scalar arguments only.
    pub fn new(args: &[Value]) -> Call {
        Call { args: SmallVec::from_slice(args), ..Call::default() }
    }

    /// How the arguments travel.
    pub fn abi(&self) -> &Abi {
        self.abi.as_deref().unwrap_or(Abi::PLAIN)
    }
}

/// A piece of the stack frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SlotData {
    /// Its name, after the variable that lives there.
    pub label: Label,
    /// Its size in bytes.
    pub size: u64,
    /// Its alignment in bytes, a power of two.
    pub align: u32,
    /// The size of an element if it holds an array, so that messages can name an index; else 0.
    pub element_size: u64,
    /// The variable's name in its declaration.
    pub span: Span,
}

impl SlotData {
    /// A slot that holds no array and has no place in the source.
    pub fn new(stem: Stem, size: u64, align: u32) -> SlotData {
        SlotData { label: Label::fresh(stem), size, align, element_size: 0, span: Span::NONE }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ValueData {
    pub(super) op: Op,
    pub(super) ty: Type,
    pub(super) block: PackedOption<Block>,
}

/// What only people need to know of a value.
#[derive(Clone, Copy, Debug)]
pub(super) struct ValueNotes {
    pub(super) span: Span,
    pub(super) label: Label,
}

#[derive(Clone, Debug)]
pub(super) struct BlockData {
    pub(super) params: SmallVec<[Value; 4]>,
    pub(super) insts: SmallVec<[Value; 4]>,
    pub(super) edges: SmallVec<[Edge; 1]>,
    pub(super) label: Label,
    pub(super) previous: PackedOption<Block>,
    pub(super) next: PackedOption<Block>,
}

impl BlockData {
    /// Moves the lists out, leaving the block empty.
    pub(super) fn take(&mut self) -> BlockData {
        use std::mem::take;
        let (params, insts) = (take(&mut self.params), take(&mut self.insts));
        BlockData { params, insts, edges: take(&mut self.edges), ..*self }
    }
}

/// The body of a function.
///
/// A body is *compact* when a pass receives it: nothing erased is left, blocks are numbered in
/// layout order, and each block's values are numbered in a row, parameters first. Edits leave
/// aliases and gaps behind until [`compact`](Function::compact) runs, which the pass manager
/// does after each pass that changed something.
///
/// The entry block has no predecessors, and its parameters are the function's. Blocks that the
/// entry cannot reach are allowed, and their uses need not be dominated by their definitions.
#[derive(Clone, Debug)]
pub struct Function {
    pub(super) values: PrimaryMap<Value, ValueData>,
    pub(super) notes: PrimaryMap<Value, ValueNotes>,
    pub(super) blocks: PrimaryMap<Block, BlockData>,
    pub(super) last_block: Block,
    pub(super) slots: PrimaryMap<Slot, SlotData>,
    pub(super) calls: PrimaryMap<CallSite, Call>,
    pub(super) case_tables: PrimaryMap<CaseTable, Vec<u128>>,
    pub(super) stems: Stems,
    /// The floating values. Built on first need, since checks never add one.
    pub(super) floating: Option<FxHashMap<(Op, Type), Value>>,
    pub(super) has_aliases: bool,
    pub(super) origins: Option<Box<Origins>>,
    pub(super) audit: Audit,
}

impl Function {
    /// The block where the function starts.
    #[inline]
    pub fn entry(&self) -> Block {
        Block::from_u32(0)
    }

    /// The blocks in layout order: the order of dumps, and at first that of the source.
    pub fn blocks(&self) -> impl Iterator<Item = Block> + '_ {
        std::iter::successors(Some(self.entry()), |&block| self.blocks[block].next.expand())
    }

    /// A bound on the indices of blocks, for side tables.
    #[inline]
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// Every value, floating and erased ones too.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = Value> + use<> {
        self.values.keys()
    }

    /// The constants and fixed addresses that a compact body uses. It numbers them last.
    #[doc(hidden)]
    pub fn floating_ops(&self) -> impl Iterator<Item = Op> + '_ {
        self.values.values().rev().map(|data| data.op).take_while(|op| op.is_floating())
    }

    /// A bound on the indices of values, for side tables.
    #[inline]
    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    /// The parameters of `block`.
    #[inline]
    pub fn params(&self, block: Block) -> &[Value] {
        &self.blocks[block].params
    }

    /// The instructions of `block`, the terminator last. Erased ones stay until compaction.
    #[inline]
    pub fn insts(&self, block: Block) -> &[Value] {
        &self.blocks[block].insts
    }

    /// Every instruction, in layout order.
    pub fn all_insts(&self) -> impl Iterator<Item = Value> + '_ {
        self.blocks().flat_map(|block| self.insts(block)).copied()
    }

    /// The last instruction of `block`, which must have one.
    #[inline]
    pub fn terminator(&self, block: Block) -> Value {
        *self.insts(block).last().expect("a finished block has a terminator")
    }

    /// The ways out of `block`, in the terminator's order. Several may have one target.
    /// Their arguments may be aliases until compaction.
    #[inline]
    pub fn edges(&self, block: Block) -> &[Edge] {
        &self.blocks[block].edges
    }

    /// The target of each edge of `block`.
    #[inline]
    pub fn successors(&self, block: Block) -> impl DoubleEndedIterator<Item = Block> + '_ {
        self.edges(block).iter().map(|edge| edge.target)
    }

    /// What `value` computes, with aliases among its operands resolved.
    #[inline(always)]
    pub fn op(&self, value: Value) -> Op {
        let op = self.values[value].op;
        if self.has_aliases && self.uses_alias(value) { self.without_aliases(op) } else { op }
    }

    /// Most operations use none, and finding that out needs no write.
    #[inline(never)]
    fn uses_alias(&self, value: Value) -> bool {
        let (mut op, mut is_found) = (self.values[value].op, false);
        op.map_operands(|operand| {
            is_found |= matches!(self.values[operand].op, Op::Alias(_));
            operand
        });
        is_found
    }

    /// Kept apart so that [`op`](Function::op), which every pass leans on, is a plain load.
    #[inline(never)]
    fn without_aliases(&self, mut op: Op) -> Op {
        op.map_operands(|operand| self.resolve(operand));
        op
    }

    /// The type of `value`.
    #[inline]
    pub fn ty(&self, value: Value) -> Type {
        self.values[value].ty
    }

    /// The block that defines `value`; none for a floating one.
    #[inline]
    pub fn block_of(&self, value: Value) -> Option<Block> {
        self.values[value].block.expand()
    }

    /// The source text that `value` came from. For a load or store, that names the object.
    #[inline]
    pub fn span(&self, value: Value) -> Span {
        self.notes[value].span
    }

    /// What `value` stands for after all replacements.
    #[inline]
    pub fn resolve(&self, mut value: Value) -> Value {
        while let Op::Alias(next) = self.values[value].op {
            value = next;
        }
        value
    }

    /// The bits of `value`, if it is a constant.
    #[inline]
    pub fn as_const(&self, value: Value) -> Option<u128> {
        match self.values[self.resolve(value)].op {
            Op::Const(bits) => Some(bits.get()),
            _ => None,
        }
    }

    /// `value` as a signed number, if it is a constant.
    #[inline]
    pub fn as_signed(&self, value: Value) -> Option<i128> {
        self.as_const(value).map(|bits| self.ty(value).to_signed(bits))
    }

    /// Visits the operands of `inst`, resolved: a call's arguments too, but not those of edges.
    #[inline]
    pub fn for_each_operand(&self, inst: Value, mut visit: impl FnMut(Value)) {
        let mut op = self.op(inst);
        op.map_operands(|operand| {
            visit(operand);
            operand
        });
        if let Op::Call { site, .. } = op {
            self.calls[site].args.iter().for_each(|&arg| visit(self.resolve(arg)));
        }
    }

    /// The arguments of a call. They may be aliases until compaction.
    #[inline]
    pub fn call(&self, site: CallSite) -> &Call {
        &self.calls[site]
    }

    /// The case values of a switch: distinct, and in no particular order.
    #[inline]
    pub fn cases(&self, table: CaseTable) -> &[u128] {
        &self.case_tables[table]
    }

    /// The slot with this id.
    #[inline]
    pub fn slot(&self, slot: Slot) -> &SlotData {
        &self.slots[slot]
    }

    /// Every slot.
    pub fn slots(&self) -> impl ExactSizeIterator<Item = (Slot, &SlotData)> {
        self.slots.iter()
    }

    /// The name of `value` in dumps.
    pub fn label(&self, value: Value) -> Label {
        self.notes[value].label
    }

    /// The name of `block` in dumps.
    pub fn block_label(&self, block: Block) -> Label {
        self.blocks[block].label
    }

    /// The word that `stem` stands for.
    pub fn stem_text(&self, stem: Stem) -> &str {
        self.stems.text(stem)
    }

    /// How the body maps to its source; gone once a transform has run, and absent for IR text.
    #[doc(hidden)]
    pub fn origins(&self) -> Option<&Origins> {
        self.origins.as_deref()
    }
}
