//! Which functions call which, and an order that has callees first.
//!
//! Components are found as in Tarjan, "Depth-First Search and Linear Graph Algorithms" (1972).
//! Calls through pointers are not edges.

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::{Declarations, FuncFlags, FuncId, Function, Module, Op, Symbol, Value};
use rustc_hash::FxHashSet;

/// The direct calls of a module.
#[derive(Debug)]
pub struct CallGraph {
    callees: SecondaryMap<FuncId, Vec<FuncId>>,
    call_counts: SecondaryMap<FuncId, u32>,
    is_address_taken: SecondaryMap<FuncId, bool>,
    components: Vec<Vec<FuncId>>,
    component_of: SecondaryMap<FuncId, u32>,
}

const UNSEEN: u32 = u32::MAX;

impl CallGraph {
    /// The graph of `module`.
    pub fn new(module: &Module) -> CallGraph {
        let mut graph = CallGraph {
            callees: SecondaryMap::new(),
            call_counts: SecondaryMap::new(),
            is_address_taken: SecondaryMap::new(),
            components: Vec::new(),
            component_of: SecondaryMap::with_default(UNSEEN),
        };
        module.functions().for_each(|(id, func)| graph.add_function(module, id, func));
        for symbol in module.decls.symbols_in_data() {
            if let Symbol::Func(target) = symbol {
                graph.is_address_taken[target] = true;
            }
        }
        graph.find_components(module);
        graph
    }

    /// The functions that `caller` calls directly, each once, declared ones too.
    pub fn callees(&self, caller: FuncId) -> &[FuncId] {
        &self.callees[caller]
    }

    /// How many instructions call `callee` directly.
    pub fn call_count(&self, callee: FuncId) -> u32 {
        self.call_counts[callee]
    }

    /// Whether the address of `id` is used for anything but calls that fit its type.
    pub fn is_address_taken(&self, id: FuncId) -> bool {
        self.is_address_taken[id]
    }

    /// Whether a run of the whole program may enter `id` by anything but a direct call or its start
    /// in `main`: through a pointer, from assembly, or before or after `main`.
    pub(crate) fn is_entered_unseen(&self, decls: &Declarations, id: FuncId) -> bool {
        let decl = &decls.funcs[id];
        let unasked = FuncFlags::USED | FuncFlags::CONSTRUCTOR | FuncFlags::DESTRUCTOR;
        self.is_address_taken(id) || decl.flags.intersects(unasked) || !decl.has_final_body()
    }

    /// Whether `main` finds the globals as initialised, unless a direct call starts it.
    pub(crate) fn starts_fresh(&self, decls: &Declarations, main: FuncId) -> bool {
        !self.is_entered_unseen(decls, main)
            && !decls.funcs.values().any(|decl| decl.flags.contains(FuncFlags::CONSTRUCTOR))
    }

    /// Whether `main` finds the globals as initialised in every run of it.
    pub(crate) fn runs_first(&self, decls: &Declarations, main: FuncId) -> bool {
        self.call_count(main) == 0 && self.starts_fresh(decls, main)
    }

    /// The defined functions, grouped by mutual recursion, each group after those that it calls.
    pub fn components(&self) -> &[Vec<FuncId>] {
        &self.components
    }

    /// Whether `id` can call itself, directly or through others.
    pub fn is_recursive(&self, id: FuncId) -> bool {
        let component = self.components.get(self.component_of[id] as usize);
        component.is_some_and(|members| members.len() > 1) || self.callees(id).contains(&id)
    }

    /// The components in waves: those of one wave call only into earlier waves, so they can be
    /// worked on in parallel.
    pub fn waves(&self) -> Vec<Vec<&[FuncId]>> {
        let mut waves: Vec<Vec<&[FuncId]>> = Vec::new();
        let mut wave_of: Vec<usize> = Vec::with_capacity(self.components.len());
        for members in &self.components {
            let callees = members.iter().flat_map(|&member| self.callees(member));
            let earlier = callees.filter_map(|&id| wave_of.get(self.component_of[id] as usize));
            let wave = earlier.map(|wave| wave + 1).max().unwrap_or(0);
            waves.resize_with(waves.len().max(wave + 1), Vec::new);
            waves[wave].push(members);
            wave_of.push(wave);
        }
        waves
    }

    fn add_function(&mut self, module: &Module, id: FuncId, func: &Function) {
        let mut callees = Vec::new();
        let mut take_address = |value: Value| {
            if let Op::FuncAddr(target) = func.op(func.resolve(value)) {
                self.is_address_taken[target] = true;
            }
        };
        for block in func.blocks() {
            for &inst in func.insts(block) {
                match (func.op(inst), module.decls.direct_callee(func, inst)) {
                    (Op::Call { site, .. }, Some(callee)) => {
                        callees.push(callee);
                        func.call(site).args.iter().for_each(|&arg| take_address(arg));
                    }
                    _ => func.for_each_operand(inst, &mut take_address),
                }
            }
            func.edges(block).iter().flat_map(|edge| &edge.args).for_each(|&arg| take_address(arg));
        }
        callees.iter().for_each(|&callee| self.call_counts[callee] += 1);
        callees.sort();
        callees.dedup();
        self.callees[id] = callees;
    }

    fn find_components(&mut self, module: &Module) {
        // A function's place on `open` serves as its number, while it has no component.
        let mut place: SecondaryMap<FuncId, u32> = SecondaryMap::with_default(UNSEEN);
        let mut open: Vec<FuncId> = Vec::new();
        let mut stack: Vec<Visit> = Vec::new();
        for (root, _) in module.functions() {
            let mut next = (place[root] == UNSEEN).then_some(root);
            loop {
                if let Some(id) = next.take() {
                    place[id] = open.len() as u32;
                    stack.push(Visit { id, callees_seen: 0, lowest: place[id] });
                    open.push(id);
                }
                let Some(visit) = stack.last_mut() else { break };
                if let Some(&callee) = self.callees[visit.id].get(visit.callees_seen) {
                    visit.callees_seen += 1;
                    if place[callee] == UNSEEN {
                        next = module.body(callee).map(|_| callee);
                    } else if self.component_of[callee] == UNSEEN {
                        visit.lowest = visit.lowest.min(place[callee]);
                    }
                    continue;
                }
                let Visit { id, lowest, .. } = *visit;
                stack.pop();
                if lowest == place[id] {
                    self.add_component(&module.decls, open.split_off(lowest as usize));
                } else if let Some(caller) = stack.last_mut() {
                    caller.lowest = caller.lowest.min(lowest);
                }
            }
        }
    }

    fn add_component(&mut self, decls: &Declarations, members: Vec<FuncId>) {
        members.iter().for_each(|&id| self.component_of[id] = self.components.len() as u32);
        let members = if members.len() > 1 { self.in_postorder(decls, &members) } else { members };
        self.components.push(members);
    }

    /// The members of one component, with most callees before their callers. The search goes by
    /// names, so the result depends neither on the order of the text nor on who calls them.
    fn in_postorder(&self, decls: &Declarations, members: &[FuncId]) -> Vec<FuncId> {
        let by_name = |ids: &[FuncId]| {
            let is_member = |&id: &FuncId| self.component_of[id] == self.component_of[members[0]];
            let mut ids: Vec<_> = ids.iter().copied().filter(is_member).collect();
            ids.sort_by_key(|&id| &decls.funcs[id].name);
            ids.into_iter()
        };
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack = vec![(None, by_name(members))];
        while let Some((id, callees)) = stack.last_mut() {
            match callees.find(|&callee| seen.insert(callee)) {
                Some(callee) => stack.push((Some(callee), by_name(self.callees(callee)))),
                None => {
                    order.extend(*id);
                    stack.pop();
                }
            }
        }
        order
    }
}

/// The arguments of `inst`; none unless it is a call.
pub(crate) fn arguments_of(func: &Function, inst: Value) -> &[Value] {
    match func.op(inst) {
        Op::Call { site, .. } => &func.call(site).args,
        _ => &[],
    }
}

/// A function whose callees the search is going through.
#[derive(Clone, Copy)]
struct Visit {
    id: FuncId,
    callees_seen: usize,
    /// The lowest place among the open functions that it is known to reach.
    lowest: u32,
}
