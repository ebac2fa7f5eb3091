//! Models calls: by inlining, as procedures with summaries, or as unknown code.

use std::rc::Rc;

use minicopt_core::ir::{Abi, FuncFlags, FuncId, Op, Type, Value};
use minicopt_core::library;
use minicopt_core::stack;
use rustc_hash::FxHashMap;

use super::control::{Builder, Frame, Incoming};
use super::paths::Paths;
use super::program::is_modelled;
use super::values::{Kind, Term};
use super::{Input, Procedure, Relation, Step};
use crate::analysis::memory::constant;
use crate::analysis::summary::Outcome;
use crate::logic::{Formula, Interval, Linear};

/// How many calls deep functions are inlined.
const MAX_DEPTH: u32 = 48;
/// How many calls from the root get procedures of their own. The others share theirs.
const MAX_CONTEXTS: u32 = 12;

#[derive(Debug, Default)]
pub(super) struct Procedures {
    /// The function and the calling context of each procedure.
    sources: Vec<(FuncId, u32)>,
    numbers: FxHashMap<(FuncId, u32), usize>,
    /// The context of the procedure that is being modelled.
    context: Option<u32>,
    contexts: u32,
    depth: u32,
}

impl<'a> Builder<'a> {
    /// Models `root`, and then the procedures that it calls.
    pub(super) fn model_root(&mut self, root: FuncId, is_start: bool) -> Option<()> {
        let (program, info) = (self.program, self.program.info(root));
        for number in 0..self.followed.len() {
            let variable = program.globals.variables[self.followed[number]];
            let global = &program.module.decls.globals[variable.id];
            let term = match constant::read_initial(global, 0, variable.ty) {
                Some(Op::Const(bits)) if is_start => self.constant(variable.ty, bits.get()),
                _ => self.any(self.global_kind(number), Some(Input::Global(variable.id))),
            };
            Rc::make_mut(&mut self.place.globals).push(term);
        }
        let params = info.params(info.func.entry()).zip(self.parameter_kinds(root));
        let arguments =
            params.map(|(it, kind)| self.any(kind, Some(Input::Value(root, it)))).collect();
        self.body(root, arguments, true)?;
        let mut procedure = 0;
        while let Some(&(id, context)) = self.procedures.sources.get(procedure) {
            (self.place.path, self.procedures.context) = (Paths::EMPTY, Some(context));
            self.model.steps.push(Step::Begin(procedure));
            let (inputs, kinds) = (self.model.inputs(procedure).to_vec(), self.parameter_kinds(id));
            let arguments = self.bind(&inputs, &kinds, &program.globals.used(id));
            let (guard, values) = match self.body(id, arguments, program.is_whole_program)? {
                Some(result) => (
                    self.guard(),
                    self.pack(&result, &self.result_kinds(id), program.globals.written(id)),
                ),
                None => (Formula::FALSE, vec![Linear::zero(); self.model.outputs(procedure).len()]),
            };
            self.model.steps.push(Step::Return { procedure, guard, values });
            procedure += 1;
        }
        Some(())
    }

    fn parameter_kinds(&self, id: FuncId) -> Vec<Kind> {
        let info = self.program.info(id);
        let params = info.params(info.func.entry());
        params.map(|param| Kind::new(info.ty(param), info.is_unsigned(param))).collect()
    }

    /// The kind of the result of `id`, unless that has no term.
    fn result_kinds(&self, id: FuncId) -> Vec<Kind> {
        let ty = self.program.module.decls.funcs[id].signature.result;
        is_modelled(ty).then(|| Kind::new(ty, ty == Type::Ptr)).into_iter().collect()
    }

    /// Models a copy of the function `id`, and gives its result unless it never returns.
    fn body(
        &mut self,
        id: FuncId,
        arguments: Vec<Term>,
        has_goals: bool,
    ) -> Option<Option<Vec<Term>>> {
        let info = self.program.info(id);
        let incoming = Incoming { place: self.place.clone(), arguments, time: 0 };
        let mut frame = Frame {
            incoming_edges: FxHashMap::from_iter([(info.func.entry(), vec![incoming])]),
            info,
            values: FxHashMap::default(),
            returns: Vec::new(),
            taken: Vec::new(),
            has_goals,
        };
        self.procedures.depth += 1;
        stack::grow(|| self.blocks(&mut frame, None))?;
        self.procedures.depth -= 1;
        let is_complete = frame.incoming_edges.values().all(Vec::is_empty);
        debug_assert!(is_complete, "an edge went against the order of blocks");
        is_complete.then(|| self.merge(frame.returns, &self.result_kinds(id)))
    }

    pub(super) fn leave_function(&mut self, frame: &mut Frame<'a>, result: Option<Value>) {
        let kinds = self.result_kinds(frame.info.id);
        let term = |kind| match result {
            Some(result) => self.value(frame, result),
            None => self.any(kind, None),
        };
        let arguments = kinds.into_iter().map(term).collect();
        frame.returns.push(Incoming { place: self.place.clone(), arguments, time: 0 });
    }

    pub(super) fn call(&mut self, frame: &mut Frame<'a>, inst: Value) -> Option<()> {
        let (program, func) = (self.program, frame.info.func);
        let decls = &program.module.decls;
        let callee = decls.direct_callee(func, inst).filter(|&id| decls.funcs[id].has_final_body());
        let (Some(id), Op::Call { site, .. }) = (callee, func.op(inst)) else {
            self.call_unknown(frame, inst);
            return Some(());
        };
        let weight = program.module.body(id)?.value_count();
        let fits = self.size() + weight < self.expansion.size;
        // Only a whole program needs every callee, for its goals. Elsewhere each root would pay for all.
        if !fits && !program.is_whole_program {
            self.call_unknown(frame, inst);
            return Some(());
        }
        let (info, call) = (program.info(id), func.call(site));
        let kinds = self.parameter_kinds(id);
        // An aggregate is passed as the address of a copy.
        let is_plain = |ty| ty != Type::Ptr || call.abi() == Abi::PLAIN;
        let argument = |(param, kind): (Value, Kind)| match info.op(param) {
            Op::Param(index)
                if is_plain(kind.ty) && info.func.params(info.func.entry()).contains(&param) =>
            {
                self.value(frame, call.args[index as usize])
            }
            _ => self.any(kind, None),
        };
        let arguments: Vec<_> = info.params(info.func.entry()).zip(kinds).map(argument).collect();
        let is_constant =
            |it: &Term| matches!(it, Term::Number(sum, _) if sum.as_constant().is_some());
        let is_finite = !program.graph.is_recursive(id)
            || self.expansion.unfolds_recursion && arguments.iter().any(is_constant);
        let has_room = fits && self.procedures.depth < MAX_DEPTH;
        let path = self.place.path;
        let result = match is_finite && has_room {
            true => self.body(id, arguments, program.is_whole_program)?,
            false => Some(self.call_procedure(id, &arguments)),
        };
        match result {
            Some(mut result) => {
                self.resume(path);
                match result.pop() {
                    Some(term) if is_plain(func.ty(inst)) => drop(frame.values.insert(inst, term)),
                    _ => drop(frame.values.remove(&inst)),
                }
            }
            None => {
                self.place.path = path;
                self.assume(Formula::FALSE);
            }
        }
        Some(())
    }

    fn call_procedure(&mut self, id: FuncId, arguments: &[Term]) -> Vec<Term> {
        let (used, written) = (&self.program.globals.used(id), self.program.globals.written(id));
        let (kinds, result_kinds) = (self.parameter_kinds(id), self.result_kinds(id));
        let context = self.procedures.context.unwrap_or_else(|| {
            let is_own =
                self.procedures.contexts < MAX_CONTEXTS && self.size() < self.expansion.size;
            self.procedures.contexts += u32::from(is_own);
            self.procedures.contexts
        });
        let next = self.model.procedures.len();
        let procedure = *self.procedures.numbers.entry((id, context)).or_insert(next);
        if procedure == next {
            let inputs = self.symbols(&kinds, used);
            let all = [inputs.clone(), self.symbols(&result_kinds, written)].concat();
            let entry = self.model.relations.len();
            self.model.relations.extend([inputs, all].map(|own| Relation { own, header: None }));
            self.model.procedures.push(Procedure { entry, exit: entry + 1 });
            self.procedures.sources.push((id, context));
            self.work += self.program.info(id).func.value_count();
        }
        let (guard, values) = (self.guard(), self.pack(arguments, &kinds, used));
        let (results, terms) = self.unpack(&result_kinds, written);
        self.model.steps.push(Step::Call { procedure, guard, values, results });
        terms
    }

    fn call_unknown(&mut self, frame: &mut Frame<'a>, inst: Value) {
        let (decls, func) = (&self.program.module.decls, frame.info.func);
        let decl = match func.op(inst) {
            Op::Call { callee, .. } if let Op::FuncAddr(id) = func.op(callee) => {
                Some(&decls.funcs[id])
            }
            _ => None,
        };
        if decl.is_some_and(|it| it.flags.contains(FuncFlags::NO_RETURN)) {
            return self.assume(Formula::FALSE);
        }
        self.clobber(&self.program.globals.written_by(decls, func, inst));
        if !frame.info.is_needed(inst) {
            return;
        }
        let is_determined = library::certain(decls, func, inst)
            .is_some_and(|contract| contract.meaning != library::Meaning::Random);
        let is_free = decl.is_some_and(|decl| !decl.is_defined) && !is_determined;
        let input = is_free.then_some(Input::Value(frame.info.id, inst));
        let is_as_declared = decls.direct_callee(func, inst).is_some();
        let term = match decl.filter(|_| is_as_declared).and_then(Outcome::of_library) {
            Some(Outcome { result, .. }) if !result.is_empty() && func.ty(inst).bits() <= 64 => {
                let bounds = Interval::between(result.min().into(), result.max().into());
                let sum = self.choose(bounds, input);
                self.term(sum, Kind::new(func.ty(inst), false))
            }
            _ => self.any(frame.kind(inst), input),
        };
        frame.values.insert(inst, term);
    }
}
