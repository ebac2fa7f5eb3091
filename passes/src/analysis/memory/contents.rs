//! An overlay on a function that makes its memory look like SSA values.
//!
//! A load whose contents are known reads as a `copy` of them. Contents that the function has no
//! value for are *virtual* values, numbered after the real ones: constants, and *merges*, which
//! act as further block parameters. The function itself is not changed, so checks can use this.

use std::ops::Range;

use bitvec::prelude::*;
use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, SecondaryMap};
use minicopt_core::ir::{Block, Cfg, DomTree, Function, Op, Type, Value};

use super::address::Address;
use super::resolve::{CellId, CellKind, Number, Numbering};

#[derive(Clone, Debug)]
struct Virtual {
    op: Op,
    ty: Type,
    block: Option<Block>,
    /// Where in memory a merge is.
    address: Option<Address>,
    args: Range<usize>,
}

/// What the loads of one function read.
#[derive(Debug, Default)]
pub(crate) struct Contents {
    real_count: usize,
    sources: Vec<PackedOption<Value>>,
    virtuals: Vec<Virtual>,
    args: Vec<Option<Value>>,
    merges: SecondaryMap<Block, Vec<Value>>,
    /// Pairs of a value and a load or merge that it feeds, sorted.
    dependents: Vec<(Value, Value)>,
}

impl Contents {
    /// The overlay in which no load is known.
    pub(crate) fn empty(func: &Function) -> Contents {
        Contents { real_count: func.value_count(), ..Contents::default() }
    }

    pub(super) fn new(
        func: &Function,
        cfg: &Cfg,
        dom: &DomTree,
        numbering: &Numbering,
    ) -> Contents {
        let mut builder = Builder {
            func,
            cfg,
            dom,
            numbering,
            contents: Contents::empty(func),
            is_informative: BitVec::new(),
            values: SecondaryMap::new(),
            pending: Vec::new(),
        };
        builder.find_informative_merges();
        builder.build()
    }

    /// A bound on the indices of real and virtual values, for side tables.
    #[inline]
    pub(crate) fn value_count(&self) -> usize {
        self.real_count + self.virtuals.len()
    }

    /// Whether `value` exists only in the overlay.
    #[inline]
    pub(crate) fn is_virtual(&self, value: Value) -> bool {
        value.index() >= self.real_count
    }

    /// The value that `load` equals: one that was stored, an earlier load or a virtual value.
    #[inline]
    pub(crate) fn source(&self, load: Value) -> Option<Value> {
        self.sources.get(load.index())?.expand()
    }

    /// What `value` computes. A load with a source is a `copy` of it, and a merge is a `Param`
    /// whose index counts among its block's [`merges`](Contents::merges).
    #[inline(always)]
    pub(crate) fn op(&self, func: &Function, value: Value) -> Op {
        match self.get(value) {
            Some(data) => data.op,
            None => self.source(value).map_or_else(|| func.op(value), Op::Copy),
        }
    }

    /// The type of `value`.
    #[inline]
    pub(crate) fn ty(&self, func: &Function, value: Value) -> Type {
        self.get(value).map_or_else(|| func.ty(value), |data| data.ty)
    }

    /// The block that defines `value`; none for a floating one.
    #[inline]
    pub(crate) fn block_of(&self, func: &Function, value: Value) -> Option<Block> {
        self.get(value).map_or_else(|| func.block_of(value), |data| data.block)
    }

    /// The merges at the start of `block`.
    #[inline]
    pub(crate) fn merges(&self, block: Block) -> &[Value] {
        &self.merges[block]
    }

    /// What each edge passes to `merge`, in the order of [`Cfg::preds`]; none where that is not
    /// known. Empty for any other value.
    #[inline]
    pub(crate) fn merge_args(&self, merge: Value) -> &[Option<Value>] {
        self.get(merge).map_or(&[], |data| &self.args[data.args.clone()])
    }

    /// Where the contents of `merge` are when its block starts.
    pub(crate) fn merge_address(&self, merge: Value) -> Option<Address> {
        self.get(merge)?.address
    }

    /// The loads whose source is `value`, and the merges that it is passed to.
    pub(crate) fn dependents(&self, value: Value) -> impl Iterator<Item = Value> + '_ {
        let first = self.dependents.partition_point(|&(source, _)| source < value);
        self.dependents[first..].iter().take_while(move |pair| pair.0 == value).map(|pair| pair.1)
    }

    /// The virtual values.
    pub(crate) fn virtual_values(&self) -> impl Iterator<Item = Value> + use<> {
        (self.real_count..self.value_count()).map(Value::new)
    }

    #[inline]
    fn get(&self, value: Value) -> Option<&Virtual> {
        self.virtuals.get(value.index().checked_sub(self.real_count)?)
    }
}

/// Turns the cells that loads need into virtual values.
struct Builder<'a> {
    func: &'a Function,
    cfg: &'a Cfg,
    dom: &'a DomTree,
    numbering: &'a Numbering,
    contents: Contents,
    /// For each cell, whether it is a merge that knows its contents on at least one path.
    is_informative: BitVec,
    values: SecondaryMap<CellId, PackedOption<Value>>,
    /// The merges that have no arguments yet.
    pending: Vec<(CellId, Value)>,
}

impl<'a> Builder<'a> {
    /// The inputs of the merge `cell`. A load that has read one by the end of its edge stands in
    /// for it.
    fn inputs(&self, cell: CellId) -> impl Iterator<Item = Option<Number>> + use<'a> {
        let (func, dom, numbering) = (self.func, self.dom, self.numbering);
        let (edges, inputs) = match &numbering.cells[cell].kind {
            CellKind::Merge { block, inputs, .. } => (self.cfg.preds(*block), inputs.clone()),
            _ => (&[][..], 0..0),
        };
        edges.iter().zip(&numbering.inputs[inputs]).map(move |(edge, &input)| {
            let input = numbering.find(input?);
            let Number::Cell(other) = input else { return Some(input) };
            let subtree = |load: Value| func.block_of(load).map_or(0..0, |home| dom.subtree(home));
            let (leaders, end) = (&numbering.cells[other].leaders, dom.subtree(edge.from).start);
            let earlier = &leaders[..leaders.partition_point(|&load| subtree(load).start <= end)];
            let leader =
                earlier.last().filter(|&&load| other != cell && subtree(load).contains(&end));
            Some(leader.map_or(input, |&leader| Number::Value(leader)))
        })
    }

    fn find_informative_merges(&mut self) {
        let cells = &self.numbering.cells;
        self.is_informative = bitvec![0; cells.len()];
        let (mut informative, mut feeds) = (Vec::new(), Vec::new());
        for cell in cells.keys() {
            for input in self.inputs(cell).flatten() {
                match input {
                    Number::Value(_) => informative.push(cell),
                    Number::Cell(other) => match cells[other].kind {
                        CellKind::Floating(_) => informative.push(cell),
                        CellKind::Merge { .. } => feeds.push((other.index(), cell)),
                        CellKind::Unknown | CellKind::Same(_) => {}
                    },
                }
            }
        }
        feeds.sort_unstable_by_key(|&(input, _)| input);
        while let Some(cell) = informative.pop() {
            if !self.is_informative.replace(cell.index(), true) {
                let first = feeds.partition_point(|&(input, _)| input < cell.index());
                let fed = feeds[first..].iter().take_while(|feed| feed.0 == cell.index());
                informative.extend(fed.map(|feed| feed.1));
            }
        }
    }

    fn build(mut self) -> Contents {
        for &(load, number) in &self.numbering.loads {
            if let Some(source) = self.value(number) {
                self.contents.sources.resize(self.contents.real_count, None.into());
                self.contents.sources[load.index()] = source.into();
                self.contents.dependents.push((source, load));
            }
        }
        while let Some((cell, merge)) = self.pending.pop() {
            let start = self.contents.args.len();
            for input in self.inputs(cell) {
                let arg = input.and_then(|input| self.value(input));
                self.contents.args.push(arg);
                self.contents.dependents.extend(arg.map(|arg| (arg, merge)));
            }
            let index = merge.index() - self.contents.real_count;
            self.contents.virtuals[index].args = start..self.contents.args.len();
        }
        self.contents.dependents.sort_unstable();
        self.contents.dependents.dedup();
        self.contents
    }

    fn value(&mut self, number: Number) -> Option<Value> {
        let cell = match number {
            Number::Value(value) => return Some(value),
            Number::Cell(cell) => cell,
        };
        if self.values[cell].is_none() {
            let value = Value::new(self.contents.value_count());
            let (op, block, address) = match self.numbering.cells[cell].kind {
                CellKind::Floating(op) => (op, None, None),
                CellKind::Merge { block, address, .. } if self.is_informative[cell.index()] => {
                    let merges = &mut self.contents.merges[block];
                    merges.push(value);
                    self.pending.push((cell, value));
                    (Op::Param(merges.len() as u32 - 1), Some(block), Some(address))
                }
                _ => return None,
            };
            let ty = self.numbering.cells[cell].ty;
            self.contents.virtuals.push(Virtual { op, ty, block, address, args: 0..0 });
            self.values[cell] = value.into();
        }
        self.values[cell].expand()
    }
}
