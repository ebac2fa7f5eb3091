//! `switch-index`: makes a `switch` on an entry of a constant table switch on the index.
//!
//! An interpreter's `goto *labels[opcode]` then takes one table lookup in place of two. The
//! lookups may stand in all the blocks that lead to the switch, as lowering leaves them.

use minicopt_core::ir::{
    Access, BinaryOp, Bits, Block, CastOp, Cfg, Declarations, Edge, Function, GlobalId, Op, Symbol,
    Type, Value,
};
use rustc_hash::FxHashMap;

use super::support::graph;
use crate::analysis::memory::constant;
use crate::framework::{Change, Context};

/// The new switch may have this many times the edges of the old one.
const GROWTH: u64 = 2;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let cfg = cx.get::<Cfg>(func);
    let mut blocks = cfg.reverse_postorder().iter();
    // A rewrite renumbers edges that another would need, and one is all that an interpreter has.
    let Some(found) = blocks.find_map(|&block| Dispatch::find(func, cx.decls, &cfg, block)) else {
        return Change::Nothing;
    };
    cx.remark(func.span(func.terminator(found.block)), || {
        format!(
            "made {} use the index into its table",
            cx.phrase(func, func.terminator(found.block))
        )
    });
    cx.count("switches changed", 1);
    found.apply(func, &cfg);
    Change::ControlFlow
}

/// A constant table whose entries a switch tests.
#[derive(Clone, Copy, PartialEq)]
struct Table {
    id: GlobalId,
    /// The type of its entries.
    ty: Type,
    /// The global whose address is subtracted from an entry, as for the addresses of labels.
    origin: Option<GlobalId>,
}

impl Table {
    /// What the switch tests for the entry at `index`.
    fn entry(self, decls: &Declarations, index: u64) -> Option<u128> {
        let offset = index * self.ty.bytes();
        let Some(origin) = self.origin else {
            let Op::Const(bits) = constant::read(decls, self.id, offset as i64, self.ty)? else {
                return None;
            };
            return Some(bits.get());
        };
        let addresses = &constant::contents(decls, self.id)?.relocations;
        let Ok(at) = addresses.binary_search_by_key(&offset, |relocation| relocation.offset) else {
            // A null entry is in no object, so it equals no case that is in the origin.
            let entry = constant::read(decls, self.id, offset as i64, self.ty)?;
            return (entry == Op::Const(Bits::new(0))).then_some(u128::MAX);
        };
        let address = addresses[at];
        (address.target == Symbol::Global(origin)).then_some((address.addend as u64).into())
    }
}

/// The table that `value` is an entry of, and its index.
fn lookup(func: &Function, mut value: Value) -> Option<(Table, Value)> {
    let mut origin = None;
    if let Op::Binary { op: BinaryOp::Sub, lhs, rhs, .. } = func.op(value)
        && let Op::Cast { op: CastOp::PtrToInt, arg } = func.op(rhs)
        && let Op::GlobalAddr(id) = func.op(arg)
        && let Op::Cast { op: CastOp::PtrToInt, .. } = func.op(lhs)
    {
        (value, origin) = (lhs, Some(id));
    }
    if let Op::Cast { op: CastOp::PtrToInt | CastOp::ZExt, arg } = func.op(value) {
        value = arg;
    }
    let Op::Load { addr, access: Access::Plain } = func.op(value) else { return None };
    let Op::PtrAdd { base, index, scale } = func.op(addr) else { return None };
    let Op::GlobalAddr(id) = func.op(base) else { return None };
    let is_entry = func.ty(value).bytes() == u64::from(scale) && func.ty(index) == Type::I64;
    is_entry.then_some((Table { id, ty: func.ty(value), origin }, index))
}

enum Indices {
    One(Value),
    /// One for each edge that leads to the switch.
    Passed(Vec<Value>),
}

struct Dispatch {
    block: Block,
    indices: Indices,
    /// The edge that each entry of the table takes.
    arms: Vec<usize>,
}

impl Dispatch {
    fn find(func: &Function, decls: &Declarations, cfg: &Cfg, block: Block) -> Option<Dispatch> {
        let Op::Switch { value, cases } = func.op(func.terminator(block)) else { return None };
        let own = graph::param_index(func, value).filter(|_| func.block_of(value) == Some(block));
        let (table, indices) = match own {
            None => lookup(func, value).map(|(table, index)| (table, Indices::One(index)))?,
            Some(at) => {
                let passed = |&edge| lookup(func, graph::argument(func, edge, at));
                let all: Vec<_> = cfg.preds(block).iter().map(passed).collect::<Option<_>>()?;
                let table = all
                    .first()
                    .map(|first| first.0)
                    .filter(|&table| all.iter().all(|other| other.0 == table))?;
                (table, Indices::Passed(all.into_iter().map(|(_, index)| index).collect()))
            }
        };
        let count = decls.globals[table.id].size / table.ty.bytes();
        // A table that is defined elsewhere may have been declared without its size.
        if !(1..=GROWTH * func.edges(block).len() as u64).contains(&count) {
            return None;
        }
        let edges: FxHashMap<u128, usize> = func.cases(cases).iter().copied().zip(1..).collect();
        let is_inside = |origin| edges.keys().all(|&case| case < decls.globals[origin].size.into());
        if !table.origin.is_none_or(is_inside) {
            return None;
        }
        let arm = |index| Some(edges.get(&table.entry(decls, index)?).copied().unwrap_or(0));
        Some(Dispatch { block, indices, arms: (0..count).map(arm).collect::<Option<_>>()? })
    }

    fn apply(self, func: &mut Function, cfg: &Cfg) {
        let Dispatch { block, indices, arms } = self;
        let value = match indices {
            Indices::One(index) => index,
            Indices::Passed(indices) => {
                for (&edge, index) in cfg.preds(block).iter().zip(indices) {
                    graph::edge_mut(func, edge).args.push(index);
                }
                func.add_param(block, Type::I64)
            }
        };
        // With any other index, the load has already had a fault.
        let (outside, span) = (func.add_block("outside"), func.span(func.terminator(block)));
        func.terminate(outside, Op::Unreachable, [], span);
        let old = func.take_edges(block);
        let edges = std::iter::once(Edge::new(outside, &[]))
            .chain(arms.iter().map(|&arm| old[arm].clone()));
        let cases = func.add_cases((0..arms.len() as u128).collect());
        func.terminate(block, Op::Switch { value, cases }, edges, span);
    }
}
