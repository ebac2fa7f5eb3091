//! The globals that are plain integer variables, and the functions that use them.

use std::collections::VecDeque;

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::{
    Access, Declarations, FuncFlags, FuncId, Function, GlobalFlags, GlobalId, Linkage, Module, Op,
    Symbol, Type, Value,
};

use crate::analysis::CallGraph;
use crate::analysis::prover::Goal;
use minicopt_core::library;
use minicopt_core::library::Ambient;

/// A set of variables, one bit for each.
pub(super) type Mask = u128;

/// The numbers of the variables in `mask`.
pub(super) fn members(mask: Mask) -> impl Iterator<Item = usize> {
    (0..(Mask::BITS - mask.leading_zeros()) as usize).filter(move |bit| mask >> bit & 1 == 1)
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
    exported: Mask,
    /// Those that unknown code may change, by itself or by calling back.
    exposed: Mask,
    /// What each function may load, with all that it calls.
    read: SecondaryMap<FuncId, Mask>,
    /// What it may change.
    written: SecondaryMap<FuncId, Mask>,
}

impl Globals {
    pub fn new(
        module: &Module,
        graph: &CallGraph,
        goals: &[Goal],
        is_whole_program: bool,
    ) -> Globals {
        let mut globals = Globals::default();
        if module.decls.globals.values().all(|it| it.flags.contains(GlobalFlags::STRING)) {
            return globals;
        }
        for variable in most_relevant(module, graph, goals) {
            let number = globals.variables.len();
            globals.numbers[variable.id] = Some(number);
            globals.variables.push(variable);
            if !is_whole_program && module.decls.globals[variable.id].linkage != Linkage::Internal {
                globals.exported |= 1 << number;
            }
        }
        if globals.variables.is_empty() {
            return globals;
        }
        globals.exposed = globals.exported;
        globals.summarize(module, graph);
        for (id, decl) in &module.decls.funcs {
            let is_exported = !is_whole_program && decl.is_root() && decl.name != "main";
            if is_exported || graph.is_address_taken(id) || !decl.has_final_body() {
                globals.exposed |= globals.written[id];
            }
        }
        globals.summarize(module, graph);
        globals
    }

    fn summarize(&mut self, module: &Module, graph: &CallGraph) {
        for component in graph.components() {
            let (mut read, mut written) = (0, 0);
            for func in component.iter().filter_map(|&id| module.body(id)) {
                for inst in func.all_insts() {
                    written |= self.written_by(&module.decls, func, inst);
                    if let Op::Load { addr, .. } = func.op(inst) {
                        read |= self.at(func, addr).map_or(0, |number| 1 << number);
                    }
                    read |= module.decls.direct_callee(func, inst).map_or(0, |it| self.read[it]);
                }
            }
            for &id in component {
                (self.read[id], self.written[id]) = (read, written);
            }
        }
    }

    /// The number of the variable whose address `addr` is.
    pub fn at(&self, func: &Function, addr: Value) -> Option<usize> {
        let Op::GlobalAddr(id) = func.op(addr) else { return None };
        self.numbers[id]
    }

    /// The variables that a call of `id` may load or change.
    pub fn used(&self, id: FuncId) -> Mask {
        self.read[id] | self.written[id]
    }

    /// The variables that a call of `id` may change.
    pub fn written(&self, id: FuncId) -> Mask {
        self.written[id]
    }

    /// The variables that `inst` may change.
    pub fn written_by(&self, decls: &Declarations, func: &Function, inst: Value) -> Mask {
        match func.op(inst) {
            Op::Store { addr, access: Access::Plain, .. }
            | Op::MemCopy { dest: addr, .. }
            | Op::MemSet { dest: addr, .. } => self.written_through(func, addr),
            Op::Call { callee, site } => match decls.direct_callee(func, inst) {
                Some(id) if decls.funcs[id].has_final_body() => self.written[id],
                _ if let Some(row) = library::certain(decls, func, inst)
                    && row.ambient_in(decls) != Some(Ambient::Everything) =>
                {
                    let pointers =
                        func.call(site).args.iter().filter(|&&it| func.ty(it) == Type::Ptr);
                    pointers.fold(0, |mask, &it| mask | self.written_through(func, it))
                }
                _ => match func.op(callee) {
                    Op::FuncAddr(id)
                        if decls.funcs[id].flags.contains(FuncFlags::RETURNS_TWICE) =>
                    {
                        (0..self.variables.len()).fold(0, |mask, number| mask | 1 << number)
                    }
                    _ => self.exposed,
                },
            },
            // Another thread may have run.
            Op::Load { access: Access::Atomic | Access::Volatile, .. }
            | Op::Store { .. }
            | Op::AtomicRmw { .. }
            | Op::CompareSwap { .. }
            | Op::Fence => self.exposed,
            _ => 0,
        }
    }

    fn written_through(&self, func: &Function, mut addr: Value) -> Mask {
        for _ in 0..8 {
            match func.op(addr) {
                Op::GlobalAddr(id) => return self.numbers[id].map_or(0, |number| 1 << number),
                Op::SlotAddr(_) => return 0,
                Op::PtrAdd { base, .. } | Op::Copy(base) => addr = base,
                _ => break,
            }
        }
        self.exported
    }
}

/// As many plain variables as a mask holds. The rest count as memory, of which nothing is known.
///
/// One that nothing loads cannot matter. Those come first that the goals' functions load, and then
/// those of the functions that these call.
fn most_relevant(module: &Module, graph: &CallGraph, goals: &[Goal]) -> Vec<Variable> {
    let mut distance: SecondaryMap<FuncId, Option<u32>> = SecondaryMap::new();
    let mut pending: VecDeque<(FuncId, u32)> = goals.iter().map(|goal| (goal.func, 0)).collect();
    while let Some((id, steps)) = pending.pop_front() {
        if distance[id].is_none() {
            distance[id] = Some(steps);
            pending.extend(graph.callees(id).iter().map(|&callee| (callee, steps + 1)));
        }
    }
    let mut rank: SecondaryMap<GlobalId, Option<u32>> = SecondaryMap::new();
    for (id, func) in module.functions() {
        let steps = distance[id].unwrap_or(u32::MAX);
        for inst in func.all_insts() {
            if let Op::Load { addr, .. } = func.op(inst)
                && let Op::GlobalAddr(global) = func.op(addr)
            {
                rank[global] = Some(rank[global].map_or(steps, |least| least.min(steps)));
            }
        }
    }
    let mut variables: Vec<Variable> =
        plain_variables(module).filter(|variable| rank[variable.id].is_some()).collect();
    variables.sort_by_key(|variable| rank[variable.id]);
    variables.truncate(Mask::BITS as usize);
    variables.sort_by_key(|variable| variable.id);
    variables
}

fn plain_variables(module: &Module) -> impl Iterator<Item = Variable> {
    let mut found: SecondaryMap<GlobalId, Option<Variable>> = SecondaryMap::new();
    let mut is_irregular: SecondaryMap<GlobalId, bool> = SecondaryMap::new();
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
            let variable = found[id].get_or_insert(Variable { id, ty, is_unsigned: false });
            variable.is_unsigned |= super::values::is_unsigned(func.op(value));
        }
    }
    let odd = GlobalFlags::USED | GlobalFlags::THREAD_LOCAL;
    module.decls.globals.iter().filter_map(move |(id, global)| {
        let is_final = global.linkage != Linkage::Weak && !global.flags.intersects(odd);
        let has_number = global.init.as_ref().is_some_and(|it| it.relocations.is_empty());
        found[id].filter(|_| is_final && has_number && !is_irregular[id])
    })
}
