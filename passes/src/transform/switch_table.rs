//! `switch-table`: replaces a `switch` that only picks a constant by a load from a table.
//!
//! The load costs less than a jump whose target is hard to predict.

use minicopt_core::ir::{
    Access, BinaryOp, Block, CastOp, Cfg, Edge, Function, Global, GlobalFlags, Initializer,
    Linkage, Module, Op, Predicate, Type, Value,
};
use rustc_hash::FxHashSet;

use super::support::graph::{self, emit};
use crate::framework::{Change, ModuleContext};

const FEWEST_CASES: usize = 4;
/// A table has at most this many entries for each case.
const SPARSENESS: usize = 8;

pub(crate) fn run(module: &mut Module, cx: &ModuleContext<'_>) -> Change {
    let globals = &mut module.decls.globals;
    let funcs = module.decls.funcs.values().map(|decl| &decl.name);
    let names = globals.values().map(|global| &global.name).chain(funcs);
    let taken: FxHashSet<String> =
        names.filter(|name| name.starts_with(".table.")).cloned().collect();
    let mut names =
        (0..).map(|number| format!(".table.{number}")).filter(|name| !taken.contains(name));
    let mut count = 0;
    for (id, func) in module.bodies.iter_mut().filter_map(|(id, body)| Some((id, body.as_mut()?))) {
        let function = &module.decls.funcs[id].name;
        let tables: Vec<Table> =
            func.blocks().filter_map(|block| Table::find(func, block)).collect();
        for (table, name) in tables.iter().zip(&mut names) {
            let span = func.span(func.terminator(table.block));
            cx.remark_in(function, span, || format!("replaced a switch by the table `@{name}`"));
            let id = globals.push(table.global(name));
            let address = func.floating(Op::GlobalAddr(id), Type::Ptr);
            table.apply(func, address);
        }
        if !tables.is_empty() {
            graph::remove_unreachable_blocks(func, &Cfg::new(func));
            func.set_origins(None);
            func.compact();
        }
        count += tables.len();
    }
    cx.count("tables made", count);
    Change::Settled.when(count > 0)
}

/// Where a constant goes.
#[derive(Clone, PartialEq)]
enum Sink {
    Return,
    /// Along this edge, as the argument at this index, which is left out.
    Argument(Edge, usize),
}

struct Table {
    block: Block,
    value: Value,
    /// The case that the first entry stands for.
    low: i128,
    entries: Vec<u128>,
    ty: Type,
    sink: Sink,
}

/// The constant that taking `edge` comes down to. An edge with arguments passes it at `index`.
fn outcome(func: &Function, edge: &Edge, index: usize) -> Option<(Sink, Value)> {
    let (sink, value) = match *func.insts(edge.target) {
        _ if !edge.args.is_empty() => {
            let mut rest = edge.clone();
            let value = (index < rest.args.len()).then(|| rest.args.remove(index))?;
            (Sink::Argument(rest, index), value)
        }
        [only] if let Op::Return(Some(value)) = func.op(only) => (Sink::Return, value),
        _ => return None,
    };
    (func.as_const(value).is_some() && func.ty(value).is_storable()).then_some((sink, value))
}

impl Table {
    fn find(func: &Function, block: Block) -> Option<Table> {
        let Op::Switch { value, cases } = func.op(func.terminator(block)) else { return None };
        let (default, arms) = func.edges(block).split_first()?;
        if arms.len() < FEWEST_CASES || func.ty(value).bits() > 64 {
            return None;
        }
        let keys = || func.cases(cases).iter().map(|&case| func.ty(value).to_signed(case));
        let low = keys().min()?;
        let length = usize::try_from(keys().max()? - low + 1).ok();
        let length = length.filter(|&length| length <= arms.len() * SPARSENESS)?;
        let varies = |&at: &usize| arms.iter().any(|arm| arm.args.get(at) != arms[0].args.get(at));
        let index = (0..arms[0].args.len()).find(varies).unwrap_or(0);
        let (sink, first) = outcome(func, &arms[0], index)?;
        let entry =
            |edge| func.as_const(outcome(func, edge, index).filter(|found| found.0 == sink)?.1);
        let mut entries = vec![entry(default); length];
        for (key, arm) in keys().zip(arms) {
            entries[(key - low) as usize] = entry(arm);
        }
        let entries: Vec<u128> = entries.into_iter().collect::<Option<_>>()?;
        // Arms that are all alike are a test of a range, which needs no load.
        let differ = entries.iter().any(|&entry| entry != entries[0]);
        let ty = Some(func.ty(first)).filter(|&ty| differ && ty.bits() <= 64 && ty != Type::Ptr)?;
        Some(Table { block, value, low, entries, ty, sink })
    }

    fn global(&self, name: String) -> Global {
        let size = self.ty.bytes();
        let bytes = self
            .entries
            .iter()
            .flat_map(|entry| entry.to_le_bytes().into_iter().take(size as usize));
        let mut global = Global::new(name, size * self.entries.len() as u64, size as u32);
        (global.linkage, global.flags) = (Linkage::Internal, GlobalFlags::CONSTANT);
        global.element_size = size;
        global.init = Some(Initializer { bytes: bytes.collect(), relocations: Vec::new() });
        global
    }

    fn apply(&self, func: &mut Function, base: Value) {
        let (block, key) = (self.block, func.ty(self.value));
        let span = func.span(func.terminator(block));
        let (shift, last) =
            (func.int(key, -self.low), func.int(key, self.entries.len() as i128 - 1));
        let mut index = emit(func, block, Op::wrapping(BinaryOp::Add, self.value, shift), key);
        let inside =
            emit(func, block, Op::Cmp { pred: Predicate::Ule, lhs: index, rhs: last }, Type::I1);
        let lookup = func.add_block_after("lookup", block);
        let edges = [Edge::new(lookup, &[]), func.edges(block)[0].clone()];
        func.terminate(block, Op::Branch(inside), edges, span);
        if key != Type::I64 {
            index = func.push(lookup, Op::Cast { op: CastOp::ZExt, arg: index }, Type::I64, span);
        }
        let scale = self.ty.bytes() as u32;
        let addr = func.push(lookup, Op::PtrAdd { base, index, scale }, Type::Ptr, span);
        let found = func.push(lookup, Op::Load { addr, access: Access::Plain }, self.ty, span);
        match self.sink.clone() {
            Sink::Return => func.terminate(lookup, Op::Return(Some(found)), [], span),
            Sink::Argument(mut edge, index) => {
                edge.args.insert(index, found);
                func.terminate(lookup, Op::Jump, [edge], span)
            }
        };
    }
}
