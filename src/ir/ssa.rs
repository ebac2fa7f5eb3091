//! Turns assignments and reads of variables into pruned SSA form.
//!
//! Parameters can be needed only in the iterated dominance frontier of a variable's assignments
//! (Cytron and others, "Efficiently Computing Static Single Assignment Form and the Control
//! Dependence Graph", 1991). One is made there only when a read, or a parameter that a read
//! needs, finds it to be the nearest definition up the dominator tree. So no liveness is
//! computed, and the work for a variable grows with its own accesses, not with the function.

use cranelift_entity::{PrimaryMap, entity_impl};

use super::{Block, Cfg, DomTree, Frontiers, Function, Label, Op, Stem, Type, Value};
use crate::source::Span;

/// A variable of an [`SsaBuilder`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SsaVariable(u32);
entity_impl!(SsaVariable, "variable");

#[derive(Clone, Copy, Debug)]
struct VariableData {
    ty: Type,
    name: Stem,
    /// What a read gives where no assignment reaches, unless that is `undef`.
    initial: Option<Value>,
    /// The index of its latest record.
    latest: Option<u32>,
}

/// What one block does with one variable.
#[derive(Clone, Copy, Debug)]
struct Record {
    variable: SsaVariable,
    block: Block,
    /// The stand-in for the value on entry, if that is read.
    incoming: Option<Value>,
    /// The last value assigned.
    outgoing: Option<Value>,
}

/// Collects the assignments and reads of variables, and then connects them.
///
/// For each variable, the accesses of one block must come in order and without any of another
/// block between them. The blocks may come in any order, and edges may be added until the end.
#[derive(Debug, Default)]
pub struct SsaBuilder {
    variables: PrimaryMap<SsaVariable, VariableData>,
    records: Vec<Record>,
}

impl SsaBuilder {
    /// A builder with no variables.
    pub fn new() -> SsaBuilder {
        SsaBuilder::default()
    }

    /// Adds a variable that starts unassigned. Its parameters are named after `name`.
    pub fn declare(&mut self, ty: Type, name: Stem) -> SsaVariable {
        self.variables.push(VariableData { ty, name, initial: None, latest: None })
    }

    /// Makes the floating `value` what `variable` holds before any assignment.
    pub fn start_as(&mut self, variable: SsaVariable, value: Value) {
        self.variables[variable].initial = Some(value);
    }

    /// Assigns `value` to `variable` in `block`.
    pub fn assign(&mut self, variable: SsaVariable, block: Block, value: Value) {
        self.record(variable, block).outgoing = Some(value);
    }

    /// The value of `variable` in `block`, after the assignments so far. It may be a stand-in,
    /// which [`finish`](SsaBuilder::finish) replaces.
    pub fn read(&mut self, func: &mut Function, variable: SsaVariable, block: Block) -> Value {
        let ty = self.variables[variable].ty;
        let record = self.record(variable, block);
        let stand_in = || func.create(Op::Removed, ty, Span::NONE);
        record.outgoing.unwrap_or_else(|| *record.incoming.get_or_insert_with(stand_in))
    }

    fn record(&mut self, variable: SsaVariable, block: Block) -> &mut Record {
        let latest = &mut self.variables[variable].latest;
        let current = latest.filter(|&index| self.records[index as usize].block == block);
        let index = current.unwrap_or_else(|| {
            self.records.push(Record { variable, block, incoming: None, outgoing: None });
            self.records.len() as u32 - 1
        });
        *latest = Some(index);
        &mut self.records[index as usize]
    }

    /// Adds the parameters and arguments that the reads need, and replaces the stand-ins.
    ///
    /// No value flows into or out of a block that the entry cannot reach.
    pub fn finish(self, func: &mut Function, cfg: &Cfg, dom: &DomTree) {
        self.finish_observed(func, cfg, dom, |_, _| {});
    }

    /// As [`finish`](SsaBuilder::finish), and tells `placed` of each new parameter.
    #[doc(hidden)]
    pub fn finish_observed(
        mut self,
        func: &mut Function,
        cfg: &Cfg,
        dom: &DomTree,
        mut placed: impl FnMut(SsaVariable, Value),
    ) {
        if self.records.iter().all(|record| record.incoming.is_none()) {
            return;
        }
        let order = |record: &Record| {
            u64::from(record.variable.0) << 32 | u64::from(dom.subtree(record.block).start)
        };
        self.records.sort_unstable_by_key(|record| (order(record), record.block));
        let mut frontiers = Frontiers::new(func, dom);
        let mut definitions = Definitions::default();
        for records in self.records.chunk_by(|a, b| a.variable == b.variable) {
            if records.iter().any(|record| record.incoming.is_some()) {
                let variable = self.variables[records[0].variable];
                definitions.find(records, dom, &mut frontiers);
                Connector { func, cfg, dom, variable, definitions: &mut definitions }.run(records);
                let params = definitions.sites.iter().filter_map(|site| site.param);
                params.for_each(|param| placed(records[0].variable, param));
            }
        }
    }
}

/// A block where the variable gets a new value: by an assignment, by a parameter, or by both.
#[derive(Clone, Copy)]
struct Site {
    block: Block,
    assigned: Option<Value>,
    is_join: bool,
    param: Option<Value>,
}

/// Where one variable is defined. The buffers serve each variable in turn.
#[derive(Default)]
struct Definitions {
    sites: Vec<Site>,
    /// From each of these positions in the preorder on, the nearest dominating site.
    nearest: Vec<(u32, Option<u32>)>,
    joins: Vec<Block>,
    open: Vec<u32>,
}

impl Definitions {
    /// Finds the sites, given the variable's records in preorder.
    fn find(&mut self, records: &[Record], dom: &DomTree, frontiers: &mut Frontiers) {
        let records = &records[..records.partition_point(|record| dom.contains(record.block))];
        // A first assignment that dominates every access hides all that lies above it.
        let least_depth = match records {
            [first, .., last]
                if first.incoming.is_none() && dom.dominates(first.block, last.block) =>
            {
                dom.depth(first.block) + 1
            }
            _ => 0,
        };
        let assigning = records.iter().filter(|record| record.outgoing.is_some());
        let blocks = assigning.clone().map(|record| record.block);
        frontiers.iterated(dom, blocks, least_depth, &mut self.joins);
        let site = |block, assigned: Option<Value>| Site {
            block,
            assigned,
            is_join: assigned.is_none(),
            param: None,
        };
        self.sites.clear();
        self.sites.extend(assigning.map(|record| site(record.block, record.outgoing)));
        self.sites.extend(self.joins.iter().map(|&block| site(block, None)));
        self.sites.sort_unstable_by_key(|site| (dom.subtree(site.block).start, site.is_join));
        self.sites.dedup_by(|join, first| {
            first.is_join |= join.block == first.block;
            join.block == first.block
        });
        self.index_by_preorder(dom);
    }

    fn index_by_preorder(&mut self, dom: &DomTree) {
        self.nearest.clear();
        self.nearest.push((0, None));
        for index in 0..=self.sites.len() {
            let subtree = |index: usize| dom.subtree(self.sites[index].block);
            let start = if index < self.sites.len() { subtree(index).start } else { u32::MAX };
            while let Some(ended) = self.open.pop_if(|open| subtree(*open as usize).end <= start) {
                self.nearest.push((subtree(ended as usize).end, self.open.last().copied()));
            }
            if index < self.sites.len() {
                self.nearest.push((start, Some(index as u32)));
                self.open.push(index as u32);
            }
        }
    }

    /// The nearest site that dominates `block`, which may be `block` itself.
    fn above(&self, dom: &DomTree, block: Block) -> Option<usize> {
        let position = dom.subtree(block).start;
        let after = self.nearest.partition_point(|&(start, _)| start <= position);
        self.nearest[after - 1].1.map(|site| site as usize)
    }
}

/// Connects the reads of one variable to its definitions.
struct Connector<'a> {
    func: &'a mut Function,
    cfg: &'a Cfg,
    dom: &'a DomTree,
    variable: VariableData,
    definitions: &'a mut Definitions,
}

impl Connector<'_> {
    fn run(&mut self, records: &[Record]) {
        // From here on, `joins` lists the blocks whose new parameter has no arguments yet.
        self.definitions.joins.clear();
        for record in records {
            if let Some(stand_in) = record.incoming {
                let value = self.on_entry(record.block);
                self.func.replace(stand_in, value);
            }
        }
        while let Some(block) = self.definitions.joins.pop() {
            for edge in self.cfg.preds(block) {
                let value = self.on_exit(Some(edge.from));
                self.func.edges_mut(edge.from)[edge.index as usize].args.push(value);
            }
        }
    }

    fn on_entry(&mut self, block: Block) -> Value {
        let own = |&site: &usize| {
            let site = self.definitions.sites[site];
            site.block == block && site.is_join
        };
        match self.definitions.above(self.dom, block).filter(own) {
            Some(site) => self.param(site),
            None => self.on_exit(self.dom.idom(block)),
        }
    }

    fn on_exit(&mut self, block: Option<Block>) -> Value {
        match block.and_then(|block| self.definitions.above(self.dom, block)) {
            Some(site) => self.definitions.sites[site].assigned.unwrap_or_else(|| self.param(site)),
            None => self.variable.initial.unwrap_or_else(|| self.func.undef(self.variable.ty)),
        }
    }

    fn param(&mut self, site: usize) -> Value {
        let site = &mut self.definitions.sites[site];
        *site.param.get_or_insert_with(|| {
            let param = self.func.add_param(site.block, self.variable.ty);
            self.func.set_label(param, Label::fresh(self.variable.name));
            self.definitions.joins.push(site.block);
            param
        })
    }
}
