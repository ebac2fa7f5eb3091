//! `ipcp`: propagates constants and fixed addresses into parameters and out of results.
//!
//! The pass-through jump functions of Callahan, Cooper, Kennedy and Torczon, "Interprocedural
//! Constant Propagation" (1986): each argument and returned value is a constant, a parameter of
//! its function, the result of a call, or unknown. The solution is optimistic, so a constant that
//! a recursive function passes on to itself is found.

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::{FuncId, Function, Module, Op, Value};

use super::support::use_counts::UseCounts;
use super::support::{callers, graph};
use crate::analysis::CallGraph;
use crate::framework::phrase::phrase;
use crate::framework::{Change, ModuleContext};

/// What is known of a parameter or result. It only ever moves down this list.
#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Unseen,
    Fixed(Op),
    Varying,
}

pub(crate) fn run(module: &mut Module, cx: &ModuleContext<'_>) -> Change {
    let mut solver = Solver::new(module);
    module.functions().for_each(|(id, func)| solver.add_flows(module, id, func));
    solver.solve();
    let mut count = 0;
    for id in module.decls.funcs.keys() {
        let Some(func) = module.body(id) else { continue };
        let fixed = |value| match solver.cells[solver.cell_of(module, id, func, value)?] {
            Cell::Fixed(op) => Some((value, op)),
            _ => None,
        };
        let mut found: Vec<(Value, Op)> = func.values().filter_map(fixed).collect();
        if !found.is_empty() {
            let uses = UseCounts::new(func);
            found.retain(|&(value, _)| uses.of(value) > 0);
            count += found.len();
            for &(value, _) in &found {
                let name = || phrase(&module.decls, cx.sources, func, value);
                let message = || format!("{} is the same in every call", name());
                cx.remark_in(&module.decls.funcs[id].name, func.span(value), message);
            }
        }
        if let Some(func) = module.bodies[id].as_deref_mut().filter(|_| !found.is_empty()) {
            substitute(func, &found);
        }
    }
    cx.count("values made constant", count);
    Change::Settled.when(count > 0)
}

/// Rewrites the uses of the values that were `found`, which stay: they are parameters and calls.
fn substitute(func: &mut Function, found: &[(Value, Op)]) {
    let mut constants: SecondaryMap<Value, Option<Value>> = SecondaryMap::new();
    for &(value, op) in found {
        constants[value] = Some(func.floating(op, func.ty(value)));
    }
    for block in func.blocks().collect::<Vec<_>>() {
        graph::map_uses_in(func, block, |value| constants[value].unwrap_or(value));
    }
    func.set_origins(None);
    func.compact();
}

struct Solver {
    /// For each function, the cell of its result, which those of its parameters follow.
    first_cell: SecondaryMap<FuncId, usize>,
    cells: Vec<Cell>,
    /// For each cell, those that its value flows into.
    flows: Vec<Vec<usize>>,
    pending: Vec<usize>,
}

impl Solver {
    fn new(module: &Module) -> Solver {
        let graph = CallGraph::new(module);
        let (mut first_cell, mut cells) = (SecondaryMap::new(), Vec::new());
        let cell = |is_known| if is_known { Cell::Unseen } else { Cell::Varying };
        for (id, decl) in &module.decls.funcs {
            first_cell[id] = cells.len();
            cells.push(cell(decl.has_final_body()));
            let knows_callers = callers::are_all_known(&module.decls, &graph, id);
            let is_scalar = |index| decl.signature.abi.aggregate(index).is_none();
            let params = 0..decl.signature.params.len();
            cells.extend(params.map(|index| cell(knows_callers && is_scalar(index))));
        }
        let (flows, pending) = (vec![Vec::new(); cells.len()], (0..cells.len()).collect());
        Solver { first_cell, cells, flows, pending }
    }

    /// The cell that `value` of the function `id` is, if it is a parameter or the result of a call.
    fn cell_of(&self, module: &Module, id: FuncId, func: &Function, value: Value) -> Option<usize> {
        match func.op(value) {
            Op::Param(index) if func.block_of(value) == Some(func.entry()) => {
                Some(self.first_cell[id] + 1 + index as usize)
            }
            _ => Some(self.first_cell[module.decls.direct_callee(func, value)?]),
        }
    }

    fn add_flows(&mut self, module: &Module, id: FuncId, func: &Function) {
        for inst in func.all_insts() {
            match (func.op(inst), module.decls.direct_callee(func, inst)) {
                (Op::Return(Some(value)), _) => {
                    self.add_flow(module, id, func, value, self.first_cell[id]);
                }
                (Op::Call { site, .. }, Some(callee)) => {
                    let named = module.decls.funcs[callee].signature.params.len();
                    for (index, &arg) in func.call(site).args[..named].iter().enumerate() {
                        self.add_flow(module, id, func, arg, self.first_cell[callee] + 1 + index);
                    }
                }
                _ => {}
            }
        }
    }

    fn add_flow(&mut self, module: &Module, id: FuncId, func: &Function, value: Value, to: usize) {
        match (func.op(value), self.cell_of(module, id, func, value)) {
            (_, Some(from)) => self.flows[from].push(to),
            (op @ (Op::Const(_) | Op::GlobalAddr(_) | Op::FuncAddr(_)), _) => {
                self.lower(to, Cell::Fixed(op));
            }
            _ => self.lower(to, Cell::Varying),
        }
    }

    fn lower(&mut self, index: usize, by: Cell) {
        let cell = &mut self.cells[index];
        if by != Cell::Unseen && by != *cell && *cell != Cell::Varying {
            *cell = if *cell == Cell::Unseen { by } else { Cell::Varying };
            self.pending.push(index);
        }
    }

    fn solve(&mut self) {
        while let Some(from) = self.pending.pop() {
            for at in 0..self.flows[from].len() {
                self.lower(self.flows[from][at], self.cells[from]);
            }
        }
    }
}
