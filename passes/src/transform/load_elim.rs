//! `load-elim`: replaces each load by the value that is known to be in memory.
//!
//! The memory SSA has found the values, so this pass only makes its overlay real: merges become
//! block parameters. A merge that lacks its value on just one edge gets a load there. That is
//! partial redundancy elimination (Morel and Renvoise, 1979), and it moves out of a loop the
//! first load of whatever the loop goes on to store.

use bitvec::prelude::*;
use cranelift_entity::{EntityRef, SecondaryMap};
use minicopt_core::ir::{Access, Block, Cfg, DomTree, EdgeRef, Function, Op, Type, Value};
use minicopt_core::source::Span;
use rustc_hash::FxHashMap;

use super::support::{accesses, graph};
use crate::analysis::memory::{Access as MemoryAccess, Contents, MemorySsa};
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let is_load = |value| matches!(func.op(value), Op::Load { access: Access::Plain, .. });
    if !func.values().any(is_load) {
        return Change::Nothing;
    }
    let (memory, cfg) = (cx.get::<MemorySsa>(func), cx.get::<Cfg>(func));
    let contents = memory.contents();
    let merges = Merges::new(func, cx, &memory, &cfg);
    let known =
        |load| Some((load, contents.source(load).filter(|&source| merges.is_usable(source))?));
    let loads: Vec<(Value, Value)> = func.values().filter_map(known).collect();
    if cx.settings.remarks {
        explain_loads_left(func, cx, &memory, |load| known(load).is_some());
    }
    let values = SecondaryMap::new();
    let mut builder = Builder { func, contents, values, pending: Vec::new(), loads: Vec::new() };
    for &(load, source) in &loads {
        let value = builder.value(source);
        cx.remark(builder.func.span(load), || {
            let [load, value] = [load, value].map(|value| cx.phrase(builder.func, value));
            format!("replaced the load {load} by {value}")
        });
        builder.func.replace(load, value);
    }
    builder.pass_arguments(&cfg, &merges);
    cx.count("loads removed", loads.len());
    Change::Instructions.when(!loads.is_empty()) | builder.place_loads()
}

/// Says why each load stays whose bytes an earlier load or store has touched.
fn explain_loads_left(
    func: &Function,
    cx: &Context<'_>,
    memory: &MemorySsa,
    is_removed: impl Fn(Value) -> bool,
) {
    let dom = cx.get::<DomTree>(func);
    let mut latest = FxHashMap::default();
    for access in memory.accesses.values() {
        let (inst, Some(region)) = (access.inst, access.region()) else { continue };
        let kind = match func.op(inst) {
            Op::Load { access, .. } => Some(access),
            Op::Store { .. } => None,
            _ => continue,
        };
        let (Some(earlier), Some(kind)) = (latest.insert(region, access), kind) else { continue };
        if is_removed(inst) {
            continue;
        }
        let is_later = |other: &MemoryAccess| earlier.time < other.time;
        let why = if kind != Access::Plain {
            format!("it is {}", kind.name())
        } else if !dom.dominates(earlier.block, access.block) {
            format!("{} is not on every path to here", cx.phrase_with_line(func, earlier.inst))
        } else if let Err(writer) =
            memory.check_unchanged(inst, is_later, |block| !dom.dominates(block, earlier.block))
        {
            let name = |writer| cx.phrase_with_line(func, writer);
            writer.map_or("there are too many accesses to search".to_owned(), |writer| {
                format!("{} may change what it reads", name(writer))
            })
        } else {
            format!("{} gives no value that fits it", cx.phrase_with_line(func, earlier.inst))
        };
        cx.missed(func.span(inst), || {
            format!("did not remove the load {}: {why}", cx.phrase(func, inst))
        });
    }
}

/// A load that can be repeated on an edge.
#[derive(Clone, Copy)]
struct Reload {
    base: Value,
    offset: i64,
    span: Span,
}

/// Which merges can become parameters.
struct Merges<'a> {
    contents: &'a Contents,
    first: usize,
    is_lacking: BitVec,
    reloads: Vec<Option<Reload>>,
}

impl<'a> Merges<'a> {
    /// Takes every merge to be usable, until too many of its arguments are found not to be.
    fn new(func: &Function, cx: &Context<'_>, memory: &'a MemorySsa, cfg: &Cfg) -> Merges<'a> {
        let (contents, dom) = (memory.contents(), cx.get::<DomTree>(func));
        let (first, count) = (func.value_count(), contents.value_count() - func.value_count());
        let mut merges =
            Merges { contents, first, is_lacking: bitvec![0; count], reloads: vec![None; count] };
        let mut pending: Vec<Value> = contents.virtual_values().collect();
        while let Some(merge) = pending.pop() {
            let index = merge.index() - first;
            let Some(block) = contents.block_of(func, merge).filter(|_| !merges.is_lacking[index])
            else {
                continue;
            };
            let mut missing = merges.missing_edges(cfg, merge, block);
            let (Some(edge), another) = (missing.next(), missing.next()) else { continue };
            drop(missing);
            if another.is_none() && is_worth_a_load(func, cfg, &dom, edge, block) {
                merges.reloads[index] = find_reload(func, cx, memory, &dom, merge, block);
                if merges.reloads[index].is_some() {
                    continue;
                }
            }
            merges.is_lacking.set(index, true);
            pending.extend(contents.dependents(merge).filter(|&value| contents.is_virtual(value)));
        }
        merges
    }

    fn is_usable(&self, value: Value) -> bool {
        value.index().checked_sub(self.first).is_none_or(|index| !self.is_lacking[index])
    }

    fn missing_edges(
        &self,
        cfg: &'a Cfg,
        merge: Value,
        block: Block,
    ) -> impl Iterator<Item = EdgeRef> {
        let args = cfg.preds(block).iter().zip(self.contents.merge_args(merge));
        let missing = args.filter(|(_, arg)| !arg.is_some_and(|arg| self.is_usable(arg)));
        missing.map(|(&edge, _)| edge).filter(|edge| cfg.is_reachable(edge.from))
    }
}

/// Whether a load on `edge` is cheap: it needs no new block, or it leaves a loop free of loads.
fn is_worth_a_load(func: &Function, cfg: &Cfg, dom: &DomTree, edge: EdgeRef, block: Block) -> bool {
    let goes_back = |edge: &EdgeRef| dom.dominates(block, edge.from);
    !goes_back(&edge)
        && (func.edges(edge.from).len() == 1 || cfg.preds(block).iter().any(goes_back))
}

/// Finds a load of `merge` that shows it to be safe to load at the start of `block`.
fn find_reload(
    func: &Function,
    cx: &Context<'_>,
    memory: &MemorySsa,
    dom: &DomTree,
    merge: Value,
    block: Block,
) -> Option<Reload> {
    let contents = memory.contents();
    let address = contents.merge_address(merge)?;
    let is_proof = |&load: &Value| {
        let region = memory.accesses_of(load).next().and_then(|access| access.region());
        region.is_some_and(|region| region.address == address)
            && (accesses::always_follows(func, cx.decls, block, load) || memory.can_speculate(load))
    };
    let load = contents.dependents(merge).find(is_proof)?;
    let (base, span) = (&memory.addresses[address.base], func.span(load));
    let Op::Load { addr, .. } = func.op(load) else { return None };
    if func.block_of(addr).is_none_or(|own| own != block && dom.dominates(own, block)) {
        return Some(Reload { base: addr, offset: 0, span });
    }
    (base.stride == 0).then_some(Reload { base: base.root, offset: address.offset, span })
}

/// Makes virtual values real.
struct Builder<'a> {
    func: &'a mut Function,
    contents: &'a Contents,
    values: SecondaryMap<Value, Option<Value>>,
    /// The merges that have a parameter, in the order of those.
    pending: Vec<(Value, Block)>,
    /// The instructions that are still to be placed on edges.
    loads: Vec<(EdgeRef, Value)>,
}

impl Builder<'_> {
    fn value(&mut self, value: Value) -> Value {
        if !self.contents.is_virtual(value) {
            return value;
        }
        *self.values[value].get_or_insert_with(|| {
            let (op, ty) = (self.contents.op(self.func, value), self.contents.ty(self.func, value));
            let Some(block) = self.contents.block_of(self.func, value) else {
                return self.func.floating(op, ty);
            };
            self.pending.push((value, block));
            self.func.add_param(block, ty)
        })
    }

    fn pass_arguments(&mut self, cfg: &Cfg, merges: &Merges<'_>) {
        let mut next = 0;
        while let Some(&(merge, block)) = self.pending.get(next) {
            let (ty, reload) =
                (self.contents.ty(self.func, merge), merges.reloads[merge.index() - merges.first]);
            for (&edge, arg) in cfg.preds(block).iter().zip(self.contents.merge_args(merge)) {
                let value = match (arg.filter(|&arg| merges.is_usable(arg)), reload) {
                    (Some(arg), _) => self.value(arg),
                    (None, Some(reload)) if cfg.is_reachable(edge.from) => {
                        self.load(edge, reload, ty)
                    }
                    (None, _) => self.func.undef(ty),
                };
                graph::edge_mut(self.func, edge).args.push(value);
            }
            next += 1;
        }
    }

    fn load(&mut self, edge: EdgeRef, Reload { base, offset, span }: Reload, ty: Type) -> Value {
        let mut addr = base;
        if offset != 0 {
            let index = self.func.int(Type::I64, offset.into());
            addr = self.func.create(Op::PtrAdd { base, index, scale: 1 }, Type::Ptr, span);
            self.loads.push((edge, addr));
        }
        let load = self.func.create(Op::Load { addr, access: Access::Plain }, ty, span);
        self.loads.push((edge, load));
        load
    }

    fn place_loads(mut self) -> Change {
        let mut change = Change::Nothing;
        self.loads.sort_by_key(|&(edge, _)| edge);
        for on_edge in self.loads.chunk_by(|a, b| a.0 == b.0) {
            let edge = on_edge[0].0;
            let block = accesses::block_on(self.func, edge, "reload");
            change |= Change::ControlFlow.when(block != edge.from);
            on_edge.iter().for_each(|&(_, inst)| self.func.insert_before_terminator(block, inst));
        }
        change
    }
}
