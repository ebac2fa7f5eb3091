//! What is worked out once about each function, however often it is copied into models.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use bitvec::vec::BitVec;
use cranelift_entity::EntityRef;
use minicopt_core::ir::origins::VariableFlags;
use minicopt_core::ir::{Block, Cfg, EdgeRef, FuncId, Function, Module, Op, Type, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Event;
use super::globals::{Globals, VariableSet};
use super::values::is_unsigned;
use crate::analysis::memory::MemorySsa;
use crate::analysis::prover::{Claim, Goal};
use crate::analysis::ranges::Body;
use crate::analysis::{CallGraph, Loop, Loops};
use crate::framework::ModuleContext;

/// A module and its goals.
pub(in crate::analysis::prover) struct Program<'a> {
    pub module: &'a Module,
    pub graph: &'a CallGraph,
    pub goals: &'a [Goal],
    /// Whether a function's goals count in each call of it, and not for all arguments at once.
    pub is_whole_program: bool,
    pub(super) globals: Globals,
    cx: &'a ModuleContext<'a>,
    goals_by_function: FxHashMap<FuncId, Vec<usize>>,
    infos: RefCell<FxHashMap<FuncId, Rc<FunctionInfo<'a>>>>,
}

impl<'a> Program<'a> {
    pub fn new(module: &'a Module, cx: &'a ModuleContext<'a>, goals: &'a [Goal]) -> Program<'a> {
        let has_main = module.decls.func_named("main").is_some_and(|id| module.body(id).is_some());
        let is_whole_program = cx.settings.whole_program && has_main;
        let graph = cx.summaries().graph();
        let globals = Globals::new(module, graph, is_whole_program);
        let mut goals_by_function: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (number, goal) in goals.iter().enumerate() {
            goals_by_function.entry(goal.func).or_default().push(number);
        }
        let infos = RefCell::default();
        Program { module, graph, goals, is_whole_program, globals, cx, goals_by_function, infos }
    }

    /// The numbers of the goals that stand in the function `id`.
    pub fn goals_in(&self, id: FuncId) -> &[usize] {
        self.goals_by_function.get(&id).map_or(&[], Vec::as_slice)
    }

    pub(super) fn info(&self, id: FuncId) -> Rc<FunctionInfo<'a>> {
        let mut infos = self.infos.borrow_mut();
        infos.entry(id).or_insert_with(|| Rc::new(FunctionInfo::new(self, id))).clone()
    }
}

/// Whether values of `ty` have terms.
pub(super) fn is_modelled(ty: Type) -> bool {
    ty.is_int() || ty == Type::Ptr
}

/// A function, with its loads read as copies of what was stored where that is known.
pub(super) struct FunctionInfo<'a> {
    pub id: FuncId,
    pub func: &'a Function,
    pub loops: Arc<Loops>,
    /// The goals that each instruction anchors.
    pub goals: FxHashMap<Value, SmallVec<[usize; 1]>>,
    /// The event that entering a block is.
    pub outcomes: FxHashMap<Block, Event>,
    /// The needed values that each loop defines and that are used outside it.
    pub escaping: FxHashMap<Loop, Vec<Value>>,
    /// The globals that each loop may change.
    pub written: FxHashMap<Loop, VariableSet>,
    cfg: Arc<Cfg>,
    memory: Arc<MemorySsa>,
    /// The loads of globals that the model follows by itself.
    global_loads: FxHashSet<Value>,
    /// The values that decide control, a goal, a global or what a call passes or gives.
    needed: BitVec,
    unsigned: BitVec,
}

impl<'a> FunctionInfo<'a> {
    fn new(program: &Program<'a>, id: FuncId) -> FunctionInfo<'a> {
        let func = program.module.body(id).expect("only bodies are modelled");
        let cx = program.cx.for_function(&program.module.decls, id);
        let memory = cx.get::<MemorySsa>(func);
        let none = BitVec::repeat(false, memory.contents().value_count());
        let is_global_load = |&inst: &Value| program.globals.loaded_by(func, inst).is_some();
        let mut info = FunctionInfo {
            id,
            func,
            loops: cx.get(func),
            goals: FxHashMap::default(),
            outcomes: FxHashMap::default(),
            escaping: FxHashMap::default(),
            written: FxHashMap::default(),
            cfg: cx.get(func),
            memory,
            global_loads: func.all_insts().filter(is_global_load).collect(),
            needed: none.clone(),
            unsigned: none,
        };
        for &goal in program.goals_in(id) {
            info.goals.entry(program.goals[goal].anchor).or_default().push(goal);
            if let Claim::Branch { holds, fails } = program.goals[goal].claim {
                info.outcomes.insert(holds, Event { goal, holds: true });
                info.outcomes.insert(fails, Event { goal, holds: false });
            }
        }
        info.find_needed(program);
        info.find_written(program);
        info.guess_unsigned();
        info
    }

    fn body(&self) -> Body<'_> {
        Body::new(self.func, &self.cfg, self.memory.contents())
    }

    pub fn op(&self, value: Value) -> Op {
        match self.global_loads.contains(&value) {
            true => self.func.op(value),
            false => self.body().op(value),
        }
    }

    pub fn ty(&self, value: Value) -> Type {
        self.body().ty(value)
    }

    pub fn block_of(&self, value: Value) -> Option<Block> {
        self.body().block_of(value)
    }

    pub fn is_needed(&self, value: Value) -> bool {
        self.needed[value.index()]
    }

    /// Whether `value` seems to be an unsigned number. A wrong guess only costs precision.
    pub fn is_unsigned(&self, value: Value) -> bool {
        self.unsigned[value.index()] || self.ty(value) == Type::Ptr
    }

    /// The needed parameters of `block`, with those that stand for memory.
    pub fn params(&self, block: Block) -> impl Iterator<Item = Value> {
        self.body().params(block).filter(|&param| self.is_needed(param))
    }

    /// What `edge` passes to `param`, if that is known.
    pub fn argument(&self, param: Value, edge: EdgeRef) -> Option<Value> {
        self.body().argument(param, edge)
    }

    fn find_needed(&mut self, program: &Program<'_>) {
        let (func, decls) = (self.func, &program.module.decls);
        let mut uses: Vec<(Value, Block)> = Vec::new();
        for &block in self.loops.order() {
            for &inst in func.insts(block) {
                let mut need = |value| uses.push((value, block));
                match func.op(inst) {
                    Op::Binary { op, rhs, .. } if op.is_division() => need(rhs),
                    Op::Store { addr, value, .. } if program.globals.at(func, addr).is_some() => {
                        need(value);
                    }
                    Op::Call { site, .. }
                        if decls
                            .direct_callee(func, inst)
                            .is_some_and(|it| decls.funcs[it].is_defined) =>
                    {
                        func.call(site).args.iter().copied().for_each(&mut need);
                    }
                    Op::Return(_)
                    | Op::Assert(_)
                    | Op::Assume(_)
                    | Op::Branch(_)
                    | Op::Switch { .. } => {
                        func.for_each_operand(inst, &mut need);
                    }
                    _ => {}
                }
                let goals = self.goals.get(&inst).into_iter().flatten();
                goals.flat_map(|&goal| &program.goals[goal].subjects).for_each(|it| need(it.value));
            }
        }
        let mut escapes = FxHashSet::default();
        while let Some((value, user)) = uses.pop() {
            let Some(home) = self.block_of(value).filter(|_| is_modelled(self.ty(value))) else {
                continue;
            };
            let mut around = self.loops.innermost(home);
            while let Some(id) = around.filter(|&id| !self.loops.contains(id, user)) {
                if escapes.insert((id, value)) {
                    self.escaping.entry(id).or_default().push(value);
                }
                around = self.loops.parent(id);
            }
            if self.needed.replace(value.index(), true) {
                continue;
            }
            match self.op(value) {
                Op::Param(_) => {
                    let edges =
                        self.cfg.preds(home).iter().filter(|it| self.cfg.is_reachable(it.from));
                    uses.extend(edges.filter_map(|&it| Some((self.argument(value, it)?, it.from))));
                }
                mut op if op.is_pure() || matches!(op, Op::Random { .. }) => {
                    op.map_operands(|it| {
                        uses.push((it, home));
                        it
                    })
                }
                _ => {}
            }
        }
    }

    fn find_written(&mut self, program: &Program<'_>) {
        for &block in self.loops.order() {
            let Some(id) = self.loops.innermost(block) else { continue };
            for &inst in self.func.insts(block) {
                let written = program.globals.written_by(&program.module.decls, self.func, inst);
                self.written.entry(id).or_default().add_all(&written);
            }
        }
        for id in self.loops.iter().rev() {
            let own = self.written.entry(id).or_default().clone();
            if let Some(parent) = self.loops.parent(id) {
                self.written.entry(parent).or_default().add_all(&own);
            }
        }
    }

    fn guess_unsigned(&mut self) {
        let mut found = Vec::new();
        for inst in self.func.all_insts().filter(|&inst| is_unsigned(self.func.op(inst))) {
            self.func.for_each_operand(inst, |operand| found.push(operand));
        }
        if let Some(origins) = self.func.origins() {
            let is_unsigned = |it| origins.variables[it].flags.contains(VariableFlags::UNSIGNED);
            found.extend(
                origins.reads.iter().filter(|it| is_unsigned(it.variable)).map(|it| it.value),
            );
        }
        while let Some(value) = found.pop() {
            if self.unsigned.replace(value.index(), true) {
                continue;
            }
            match (self.op(value), self.block_of(value)) {
                (Op::Copy(source), _) => found.push(source),
                (Op::Param(_), Some(block)) => {
                    found.extend(
                        self.cfg.preds(block).iter().filter_map(|&it| self.argument(value, it)),
                    );
                }
                _ => {}
            }
        }
    }
}
