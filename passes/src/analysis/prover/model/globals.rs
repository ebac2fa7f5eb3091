//! The globals that are plain integer variables, and the functions that use them.

use std::borrow::Cow;
use std::collections::{BTreeSet, VecDeque};

use bitvec::vec::BitVec;
use cranelift_entity::SecondaryMap;
use minicopt_core::ir::{
    Access, Declarations, FuncFlags, FuncId, Function, GlobalFlags, GlobalId, Linkage, Module, Op,
    Symbol, Type, Value,
};
use minicopt_core::library::{self, Ambient};
use rustc_hash::FxHashSet;

use crate::analysis::CallGraph;

/// How many variables one model follows, since each join compares them all.
const MAX_FOLLOWED: usize = 512;

/// A set of variables, by their numbers.
#[derive(Clone, Debug, Default)]
pub(super) struct VariableSet(BitVec);

impl VariableSet {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, number: usize) -> bool {
        self.0.get(number).is_some_and(|bit| *bit)
    }

    fn insert(&mut self, number: usize) {
        self.0.resize(self.0.len().max(number + 1), false);
        self.0.set(number, true);
    }

    pub fn add_all(&mut self, other: &VariableSet) {
        if !other.is_empty() {
            self.0.resize(self.0.len().max(other.0.len()), false);
            self.0[..other.0.len()] |= &other.0;
        }
    }
}

/// A global whose address the module only loads from and stores to, whole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub id: GlobalId,
    pub ty: Type,
    /// Whether it seems to hold an unsigned number. A wrong guess only costs precision.
    pub is_unsigned: bool,
}

#[derive(Debug, Default)]
pub(super) struct Globals {
    pub variables: Vec<Variable>,
    numbers: SecondaryMap<GlobalId, Option<usize>>,
    /// Those that other files can name, and so point to.
    exported: VariableSet,
    /// Those that unknown code may change, by itself or by calling back.
    exposed: VariableSet,
    /// What each function loads by itself, in the order of its instructions.
    loads: SecondaryMap<FuncId, Vec<usize>>,
    /// What it may load, with all that it calls.
    read: SecondaryMap<FuncId, VariableSet>,
    /// What it may change.
    written: SecondaryMap<FuncId, VariableSet>,
}

impl Globals {
    pub fn new(module: &Module, graph: &CallGraph, is_whole_program: bool) -> Globals {
        let mut globals = Globals::default();
        if module.decls.globals.values().all(|it| it.flags.contains(GlobalFlags::STRING)) {
            return globals;
        }
        for (number, variable) in plain_variables(module).enumerate() {
            globals.numbers[variable.id] = Some(number);
            globals.variables.push(variable);
            if !is_whole_program && module.decls.globals[variable.id].linkage != Linkage::Internal {
                globals.exported.insert(number);
            }
        }
        if globals.variables.is_empty() {
            return globals;
        }
        for (id, func) in module.functions() {
            let loaded = func.all_insts().filter_map(|inst| globals.loaded_by(func, inst));
            globals.loads[id] = loaded.collect();
        }
        globals.exposed = globals.exported.clone();
        globals.summarize(module, graph);
        for (id, decl) in &module.decls.funcs {
            let is_exported = !is_whole_program && decl.is_root() && decl.name != "main";
            if is_exported || graph.is_address_taken(id) || !decl.has_final_body() {
                globals.exposed.add_all(&globals.written[id]);
            }
        }
        globals.summarize(module, graph);
        globals
    }

    fn summarize(&mut self, module: &Module, graph: &CallGraph) {
        for component in graph.components() {
            let (mut read, mut written) = (VariableSet::default(), VariableSet::default());
            for (id, func) in component.iter().filter_map(|&id| Some((id, module.body(id)?))) {
                self.loads[id].iter().for_each(|&number| read.insert(number));
                graph.callees(id).iter().for_each(|&callee| read.add_all(&self.read[callee]));
                for inst in func.all_insts() {
                    written.add_all(&self.written_by(&module.decls, func, inst));
                }
            }
            for &id in component {
                (self.read[id], self.written[id]) = (read.clone(), written.clone());
            }
        }
    }

    /// The variables that the model of `root` follows, in ascending order: those that it may load.
    /// If they are too many, those are kept that the fewest calls part from the functions `near`.
    pub fn followed(
        &self,
        graph: &CallGraph,
        root: FuncId,
        near: impl Iterator<Item = FuncId>,
    ) -> Vec<usize> {
        let read = &self.read[root];
        if read.0.count_ones() <= MAX_FOLLOWED {
            return read.0.iter_ones().collect();
        }
        let mut seen = FxHashSet::default();
        let mut pending: VecDeque<_> = near.chain([root]).filter(|&id| seen.insert(id)).collect();
        let mut kept = BTreeSet::new();
        while let Some(id) = pending.pop_front().filter(|_| kept.len() < MAX_FOLLOWED) {
            for &number in self.loads[id].iter().filter(|&&number| read.contains(number)) {
                kept.extend((kept.len() < MAX_FOLLOWED).then_some(number));
            }
            pending.extend(graph.callees(id).iter().filter(|&&callee| seen.insert(callee)));
        }
        kept.into_iter().collect()
    }

    /// The number of the variable whose address `addr` is.
    pub fn at(&self, func: &Function, addr: Value) -> Option<usize> {
        let Op::GlobalAddr(id) = func.op(addr) else { return None };
        self.numbers[id]
    }

    /// The number of the variable that `inst` loads.
    pub fn loaded_by(&self, func: &Function, inst: Value) -> Option<usize> {
        let Op::Load { addr, .. } = func.op(inst) else { return None };
        self.at(func, addr)
    }

    /// The variables that a call of `id` may load or change.
    pub fn used(&self, id: FuncId) -> VariableSet {
        let mut used = self.read[id].clone();
        used.add_all(&self.written[id]);
        used
    }

    /// The variables that a call of `id` may change.
    pub fn written(&self, id: FuncId) -> &VariableSet {
        &self.written[id]
    }

    /// The variables that `inst` may change.
    pub fn written_by(
        &self,
        decls: &Declarations,
        func: &Function,
        inst: Value,
    ) -> Cow<'_, VariableSet> {
        let mut written = VariableSet::default();
        match func.op(inst) {
            Op::Store { addr, access: Access::Plain, .. }
            | Op::MemCopy { dest: addr, .. }
            | Op::MemSet { dest: addr, .. } => self.add_targets(func, addr, &mut written),
            Op::Call { callee, site } => match decls.direct_callee(func, inst) {
                Some(id) if decls.funcs[id].has_final_body() => {
                    return Cow::Borrowed(&self.written[id]);
                }
                _ if let Some(row) = library::certain(decls, func, inst)
                    && row.ambient_in(decls) != Some(Ambient::Everything) =>
                {
                    let pointers =
                        func.call(site).args.iter().filter(|&&it| func.ty(it) == Type::Ptr);
                    pointers.for_each(|&it| self.add_targets(func, it, &mut written));
                }
                _ => match func.op(callee) {
                    Op::FuncAddr(id)
                        if decls.funcs[id].flags.contains(FuncFlags::RETURNS_TWICE) =>
                    {
                        written.0.resize(self.variables.len(), true);
                    }
                    _ => return Cow::Borrowed(&self.exposed),
                },
            },
            // Another thread may have run.
            Op::Load { access: Access::Atomic | Access::Volatile, .. }
            | Op::Store { .. }
            | Op::AtomicRmw { .. }
            | Op::CompareSwap { .. }
            | Op::Fence => return Cow::Borrowed(&self.exposed),
            _ => {}
        }
        Cow::Owned(written)
    }

    /// Adds the variables that `addr` may point into.
    fn add_targets(&self, func: &Function, mut addr: Value, targets: &mut VariableSet) {
        for _ in 0..8 {
            match func.op(addr) {
                Op::GlobalAddr(id) => {
                    return self.numbers[id].into_iter().for_each(|it| targets.insert(it));
                }
                Op::SlotAddr(_) => return,
                Op::PtrAdd { base, .. } | Op::Copy(base) => addr = base,
                _ => break,
            }
        }
        targets.add_all(&self.exported);
    }
}

/// The plain variables that something loads. The others cannot matter.
fn plain_variables(module: &Module) -> impl Iterator<Item = Variable> {
    let mut found: SecondaryMap<GlobalId, Option<Variable>> = SecondaryMap::new();
    let mut is_irregular: SecondaryMap<GlobalId, bool> = SecondaryMap::new();
    let mut is_loaded: SecondaryMap<GlobalId, bool> = SecondaryMap::new();
    for symbol in module.decls.symbols_in_data() {
        if let Symbol::Global(id) = symbol {
            is_irregular[id] = true;
        }
    }
    for (_, func) in module.functions() {
        let mut spoil = |value| {
            if let Op::GlobalAddr(id) = func.op(value) {
                is_irregular[id] = true;
            }
        };
        let edges = func.blocks().flat_map(|block| func.edges(block));
        edges.flat_map(|edge| &edge.args).for_each(|&arg| spoil(arg));
        for inst in func.all_insts() {
            let (addr, value) = match func.op(inst) {
                Op::Load { addr, access: Access::Plain } => (addr, inst),
                Op::Store { addr, value, access: Access::Plain } => (addr, value),
                _ => {
                    func.for_each_operand(inst, &mut spoil);
                    continue;
                }
            };
            spoil(value);
            let (Op::GlobalAddr(id), ty) = (func.op(addr), func.ty(value)) else { continue };
            if !ty.is_int() || ty.bytes() != module.decls.globals[id].size {
                spoil(addr);
            }
            is_loaded[id] |= value == inst;
            let variable = found[id].get_or_insert(Variable { id, ty, is_unsigned: false });
            variable.is_unsigned |= super::values::is_unsigned(func.op(value));
        }
    }
    let odd = GlobalFlags::USED | GlobalFlags::THREAD_LOCAL;
    module.decls.globals.iter().filter_map(move |(id, global)| {
        let is_final = global.linkage != Linkage::Weak && !global.flags.intersects(odd);
        let has_number = global.init.as_ref().is_some_and(|it| it.relocations.is_empty());
        found[id].filter(|_| is_final && has_number && is_loaded[id] && !is_irregular[id])
    })
}
