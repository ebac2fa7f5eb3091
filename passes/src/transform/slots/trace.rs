//! The trace of SSA construction, in the order of Cytron and others: for each variable its iterated
//! frontier and its parameters, and then the renaming, down the dominator tree.
//!
//! The builder interleaves these, so its decisions are noted and told afterwards, when each new
//! parameter has its name.

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::text::block_name;
use minicopt_core::ir::{Block, DomTree, Frontiers, Function, Op, SsaVariable, Value};

use crate::framework::{TraceKind, Tracer};

/// One read or assignment of a variable.
#[derive(Clone)]
struct Access {
    variable: SsaVariable,
    value: Value,
    /// The name of the instruction that reads; none for an assignment.
    load: Option<String>,
}

/// What happened to the variables of one function.
pub(super) struct History<'a> {
    tracer: Tracer<'a>,
    names: SecondaryMap<SsaVariable, String>,
    accesses: SecondaryMap<Block, Vec<Access>>,
    /// The variable of each new parameter.
    owners: SecondaryMap<Value, Option<SsaVariable>>,
}

impl<'a> History<'a> {
    pub(super) fn new(tracer: Tracer<'a>) -> History<'a> {
        let (names, accesses, owners) = Default::default();
        History { tracer, names, accesses, owners }
    }

    pub(super) fn declare(&mut self, variable: SsaVariable, name: String) {
        self.names[variable] = name;
    }

    pub(super) fn access(
        &mut self,
        block: Block,
        variable: SsaVariable,
        value: Value,
        load: Option<String>,
    ) {
        self.accesses[block].push(Access { variable, value, load });
    }

    pub(super) fn place(&mut self, variable: SsaVariable, param: Value) {
        self.owners[param] = Some(variable);
    }

    /// Writes the trace, once `func` is in SSA form.
    pub(super) fn tell(&self, func: &mut Function, dom: &DomTree) {
        func.name_new_values();
        self.tell_placement(func, dom);
        dom.preorder().iter().for_each(|&block| self.tell_renaming(func, block));
    }

    fn tell_placement(&self, func: &Function, dom: &DomTree) {
        let mut assigned: SecondaryMap<SsaVariable, Vec<Block>> = SecondaryMap::new();
        for (block, accesses) in self.accesses.iter() {
            let assignments = accesses.iter().filter(|access| access.load.is_none());
            assignments.for_each(|access| assigned[access.variable].push(block));
        }
        let (mut frontiers, mut iterated) = (Frontiers::new(func, dom), Vec::new());
        let names = |blocks: &[Block]| blocks.iter().map(|&it| block_name(func, it)).collect();
        for (variable, name) in self.names.iter() {
            let blocks = &mut assigned[variable];
            blocks.dedup();
            frontiers.iterated(dom, blocks.iter().copied(), 0, &mut iterated);
            iterated.sort_unstable();
            let kind = TraceKind::Frontier { assigned: names(blocks), iterated: names(&iterated) };
            self.tracer.named(None, Some(name.clone()), kind);
            for &block in &iterated {
                let param = self.params(func, block).find(|&(owner, _)| owner == variable);
                let place = |(_, param)| TraceKind::Place(self.tracer.name(func, param));
                self.event(func, block, variable, param.map_or(TraceKind::Prune, place));
            }
        }
    }

    fn tell_renaming(&self, func: &Function, block: Block) {
        let name = |value| self.tracer.name(func, value);
        for (variable, param) in self.params(func, block) {
            self.event(func, block, variable, TraceKind::Define(name(param)));
        }
        for Access { variable, value, load } in self.accesses[block].iter().cloned() {
            let kind = match load {
                Some(load) => TraceKind::Rename { load, by: name(value) },
                None => TraceKind::Define(name(value)),
            };
            self.event(func, block, variable, kind);
        }
        for edge in func.edges(block) {
            for (variable, param) in self.params(func, edge.target) {
                let Op::Param(index) = func.op(param) else { continue };
                let (target, argument) =
                    (block_name(func, edge.target), name(edge.args[index as usize]));
                self.event(func, block, variable, TraceKind::Argument { target, argument });
            }
        }
    }

    /// The new parameters of `block`, with their variables.
    fn params(&self, func: &Function, block: Block) -> impl Iterator<Item = (SsaVariable, Value)> {
        func.params(block).iter().filter_map(|&param| Some((self.owners[param]?, param)))
    }

    fn event(&self, func: &Function, block: Block, variable: SsaVariable, kind: TraceKind) {
        self.tracer.named(Some(block_name(func, block)), Some(self.names[variable].clone()), kind);
    }
}
