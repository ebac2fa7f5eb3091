//! Applies a callee's summary: replays its latent faults, and goes on in each of its cases.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{BinaryOp, Type};
use smallvec::{SmallVec, smallvec};

use super::call::Invocation;
use super::faults::Replay;
use super::{Executor, Label};
use crate::analysis::memory;
use crate::logic::{Constraint, Symbol, Term};
use crate::symbolic::state::{Cell, Content, Death, State};
use crate::symbolic::summary::{Case, Definition, LatentFault, Summary};
use crate::symbolic::symbols::{Object, Origin, Storage};
use crate::symbolic::value::Location;
use crate::symbolic::{Checker, Event, SVal};

/// What the symbols of a summary are at one call. They are all found before its effects.
struct Import<'a> {
    summary: &'a Summary,
    it: &'a Invocation<'a>,
    values: SmallVec<[Option<SVal>; 16]>,
}

/// The conditions of a case that the state leaves open, each with whether it is one of its tests.
type Open = SmallVec<[(Constraint, bool); 4]>;

impl<C: Checker> Executor<'_, C> {
    /// Says whether the call may return, unless it has a fault.
    pub(super) fn apply(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        summary: &Summary,
    ) -> Option<bool> {
        let import =
            &mut Import { summary, it, values: smallvec![None; summary.definitions.len()] };
        let needs_accesses = !summary.latent.is_empty()
            && (self.may_defer(state.node) || self.knows_a_pointer(state, it));
        let is_needed = |latent: &&LatentFault| {
            needs_accesses
                || match latent.event {
                    Event::Access { pointer, size, .. } => {
                        pointer.term.factor != 0 || size.term.factor != 0
                    }
                    Event::Read { .. } => false,
                    _ => true,
                }
        };
        let is_fine = summary
            .latent
            .iter()
            .filter(is_needed)
            .all(|latent| self.replay(state, import, latent));
        (is_fine && self.pass_pointers(state, it)).then_some(())?;
        // The first case stands for all the others.
        let is_precise = summary.cases.len() > 1 && self.max_states() > 1;
        let indices =
            if is_precise { 1..summary.cases.len() } else { 0..summary.cases.len().min(1) };
        let mut open: SmallVec<[(usize, Open); 2]> = SmallVec::new();
        for index in indices {
            if let Some(conditions) = self.open_conditions(state, import, &summary.cases[index]) {
                summary.cases[index].for_each_value(|value| _ = self.import(state, import, value));
                open.push((index, conditions));
            }
        }
        let is_sure = |(index, conditions): &(usize, Open)| {
            summary.cases[*index].is_exact && conditions.iter().all(|it| !it.1)
        };
        let may_stop = summary.may_stop && !open.iter().any(is_sure);
        self.stops += usize::from(may_stop);
        self.budget.spend((summary.latent.len() + 2 * open.len()) as u64);
        let ways = open.len();
        let Some(first) = open.drain(..ways.min(1)).next() else {
            self.stop(state);
            return Some(false);
        };
        for (index, conditions) in open {
            let mut fork = Box::new(state.clone());
            if self.take_case(&mut fork, import, index, &conditions, (ways, may_stop)) {
                self.forks.push(fork);
            }
        }
        Some(self.take_case(state, import, first.0, &first.1, (ways, may_stop)))
    }

    /// Whether the call gives its callee one object by two names, which `summary` takes for two.
    pub(super) fn has_aliases(&self, it: &Invocation<'_>, summary: &Summary) -> bool {
        let effects = it.callee.and_then(|id| memory::summary::of(self.cx, id));
        let writes = |index: usize| {
            effects.and_then(|it| it.params.get(index)).is_none_or(|it| !it.written.is_empty())
        };
        it.args.iter().enumerate().any(|(index, arg)| match self.symbols.storage(arg.base) {
            _ if arg.object().is_none() => false,
            Storage::Null => false,
            Storage::Global(id) if summary.globals().any(|it| it == id) => true,
            _ => writes(index) && it.args.iter().filter(|other| other.base == arg.base).count() > 1,
        })
    }

    /// Whether a callee could find a pointer that is null, or whose object is known or dead.
    fn knows_a_pointer(&self, state: &State, it: &Invocation<'_>) -> bool {
        let is_known = |pointer: SVal| {
            pointer.object().is_some_and(|base| {
                !matches!(self.symbols.storage(base), Storage::Unknown | Storage::Caller)
                    || pointer.window != 0
                    || state.is_null(&self.symbols, base)
            })
        };
        let may_hold_one = |cell: &Cell| match cell.content {
            _ if !self.symbols.is_exposed(cell.at.base) => false,
            Content::Scalar(value, _) => is_known(value),
            _ => true,
        };
        let is_unassigned_global = |base| {
            matches!(self.symbols.storage(base), Storage::Global(_))
                && state.assignments.has_gaps(base)
        };
        it.args.iter().copied().any(is_known)
            || state.deaths.iter().any(|it| it.1 != Death::OutOfScope)
            || state.store.cells.iter().any(may_hold_one)
            || state.assignments.objects().any(is_unassigned_global)
    }

    /// Tells the checker of `latent`, and says whether it may be fine.
    fn replay(&mut self, state: &mut State, import: &mut Import<'_>, latent: &LatentFault) -> bool {
        let mut event = latent.event.clone();
        let is_known = event
            .operands()
            .all(|it| self.import(state, import, *it).map(|new| *it = new).is_some());
        if let Event::Read { pointer, text, .. } = &mut event {
            if state.assignments.assigned(pointer.base).is_none() {
                return true;
            }
            let index = import.it.args.iter().position(|arg| arg.base == pointer.base);
            *text = index.map_or(self.func.span(self.inst), |it| self.argument(import.it, it).text);
        }
        let Some(provisos) = self.open_provisos(state, import, &latent.provisos) else {
            return true;
        };
        let (mut node, mut is_certain_if_run) = (state.node, true);
        for &guard in &latent.guards {
            let Some(guard) = self.import_constraint(state, import, guard) else { return true };
            match state.decide(&self.symbols, guard) {
                Some(true) => continue,
                Some(false) => return true,
                None => node = self.paths.side_branch(node, guard, Label::Implicit),
            }

            let is_tested = |symbol| self.symbols.within(guard.term.into()).any(|it| it == symbol);
            is_certain_if_run &= latent.iteration.is_some()
                && event.operands().any(|it| self.symbols.within(it.term.into()).any(is_tested));
        }
        let replay = Replay {
            calls: &latent.calls,
            iteration: latent.iteration,
            provisos: &provisos,
            is_certain: node == state.node,
            is_certain_if_run,
        };
        let (node, resources) = (std::mem::replace(&mut state.node, node), state.resources.clone());
        let is_fine = !is_known || self.hear(state, event, Some(replay));
        (state.node, state.resources) = (node, resources);
        is_fine
    }

    /// Those of `provisos` that are for the next caller to decide, unless `state` fails one.
    fn open_provisos(
        &mut self,
        state: &mut State,
        import: &mut Import<'_>,
        provisos: &[Constraint],
    ) -> Option<Vec<Constraint>> {
        let mut open = Vec::new();
        for &proviso in provisos {
            let Some(proviso) = self.import_constraint(state, import, proviso) else { continue };
            match state.decide(&self.symbols, proviso) {
                Some(holds) => holds.then_some(())?,
                None => open.extend(self.symbols.is_input(proviso.term.into()).then_some(proviso)),
            }
        }
        Some(open)
    }

    /// The conditions of `case` that `state` leaves open, unless it rules one out.
    fn open_conditions(
        &mut self,
        state: &mut State,
        import: &mut Import<'_>,
        case: &Case,
    ) -> Option<Open> {
        let mut open = Open::new();
        let conditions =
            case.guards.iter().map(|it| (it, true)).chain(case.facts.iter().map(|it| (it, false)));
        for (&condition, is_test) in conditions {
            let Some(condition) = self.import_constraint(state, import, condition) else {
                continue;
            };
            match state.decide(&self.symbols, condition) {
                Some(holds) => holds.then_some(())?,
                None => open.push((condition, is_test)),
            }
        }
        Some(open)
    }

    /// Lets `state` go through the case at `index`, one of so many `ways`. Says whether it can.
    fn take_case(
        &mut self,
        state: &mut State,
        import: &mut Import<'_>,
        index: usize,
        conditions: &Open,
        (mut ways, may_stop): (usize, bool),
    ) -> bool {
        let (case, it) = (&import.summary.cases[index], import.it);
        let mut label = it.callee.map_or(Label::Implicit, |id| Label::Case(self.inst, id, index));
        let is_choice = ways > 1 || may_stop;
        let has_tests = case.is_exact && conditions.iter().any(|it| it.1);
        if is_choice && !has_tests || !case.decisions.is_empty() && !has_tests && index > 0 {
            state.node = match is_choice {
                true => self.paths.branch(state.node, None, ways, label),
                false => self.paths.annotate(state.node, label),
            };
        }
        for &(condition, is_test) in conditions {
            state.node = match is_choice && has_tests && is_test {
                true => {
                    let (ways, label) = (
                        std::mem::replace(&mut ways, 1),
                        std::mem::replace(&mut label, Label::Implicit),
                    );
                    self.paths.branch(state.node, Some(condition), ways, label)
                }
                false => self.paths.lemma(state.node, Some(condition)),
            };
            if !state.facts.assume(&self.symbols.terms, condition, self.func.span(self.inst)) {
                return false;
            }
        }
        match self.open_provisos(state, import, &case.provisos) {
            Some(open) => open.into_iter().for_each(|proviso| state.add_proviso(proviso)),
            None => self.stop(state),
        }
        self.apply_effects(state, import, case);
        state.may_have_stopped |= case.may_have_stopped;
        let result = case.result.and_then(|result| self.import(state, import, result));
        let result = result.unwrap_or_else(|| self.unknown_result(self.func.ty(self.inst)));
        self.finish_call(state, it, result, false);
        true
    }

    fn apply_effects(&mut self, state: &mut State, import: &mut Import<'_>, case: &Case) {
        let it = import.it;
        if case.is_clobbered {
            self.forget_effects(state, it);
        }
        for &cell in &case.cells {
            let place = cell.written.map(|written| self.inside_call(written));
            let content = cell.content.map(|value| self.import(state, import, value));
            match (self.import(state, import, cell.at), content) {
                (Some(at), Some(Content::Scalar(value, ty))) => {
                    self.store(state, at.unconfined(), value, ty, place.unwrap_or_default());
                }
                (Some(at), content) => {
                    let size = Some(cell.size).filter(|&size| size < Cell::ENDLESS);
                    self.overwrite(state, at, size.map(Term::from));
                    let cell = content.map(|content| Cell { at, content, written: place, ..cell });
                    cell.into_iter().for_each(|cell| state.store.remember(&self.symbols, cell));
                }
                (None, _) => state.store.forget_exposed(&self.symbols, |_| false),
            }
        }
        for (index, &arg) in
            it.args.iter().enumerate().filter(|arg| it.call.abi().aggregate(arg.0).is_none())
        {
            match case.assigned.get(index).and_then(Option::as_ref) {
                _ if state.assignments.assigned(arg.base).is_none() => {}
                Some(pieces) => {
                    let start = state.bytes(&self.symbols, arg, Some(0));
                    pieces
                        .iter()
                        .for_each(|piece| self.assign(state, arg.base, piece.after(start)));
                }
                None => self.assign_anything(state, arg),
            }
        }
        for (block, pieces) in &case.blocks {
            if let Some(block) = self.import(state, import, *block) {
                let size = self.symbols.object(block.base).size.and_then(Term::as_constant);
                state.assignments.start(block.base, size);
                pieces.iter().for_each(|&piece| state.assignments.assign(block.base, piece));
            }
        }
        for &(block, death, place) in &case.deaths {
            let mut import = |base| self.import(state, import, SVal::address(base));
            let death = match death {
                Death::Moved { successor, .. } => import(successor)
                    .map(|it| Death::Moved { successor: it.base, is_questioned: false }),
                other => Some(other),
            };
            if let Some((block, death)) = import(block).zip(death) {
                self.free(state, block, death, self.inside_call(place));
            }
        }
        for &(handle, status) in &case.resources {
            if let Some(handle) = self.import(state, import, handle) {
                state.set_resource(handle.unconfined(), status);
            }
        }
    }

    /// `place`, of a callee, as the function at hand sees it.
    fn inside_call(&self, place: Location) -> Location {
        Location { span: place.span, call: self.func.span(self.inst) }
    }

    fn import_constraint(
        &mut self,
        state: &mut State,
        import: &mut Import<'_>,
        it: Constraint,
    ) -> Option<Constraint> {
        let term = self.import_term(state, import, it.term)?;
        Some(self.underlying(it.relation.of(term)))
    }

    fn import_term(
        &mut self,
        state: &mut State,
        import: &mut Import<'_>,
        term: Term,
    ) -> Option<Term> {
        let Some(symbol) = term.direction.as_symbol() else { return Some(term) };
        let value = self.import_symbol(state, import, symbol)?;
        self.symbols.flatten(value)?.scaled(term.factor.into())?.shifted(term.offset)
    }

    fn import(&mut self, state: &mut State, import: &mut Import<'_>, value: SVal) -> Option<SVal> {
        let term = self.import_term(state, import, value.term)?;
        let Some(base) = value.object() else { return Some(term.into()) };
        let base = self.import_symbol(state, import, base)?;
        Some(self.advance(base, term, 1))
    }

    fn import_symbol(
        &mut self,
        state: &mut State,
        import: &mut Import<'_>,
        symbol: Symbol,
    ) -> Option<SVal> {
        if let Some(known) = import.values[symbol.index()] {
            return Some(known);
        }
        let (origin, ty, bounds, object) = match import.summary.definitions[symbol.index()] {
            Definition::Sum(ref parts) => {
                let sum = parts.iter().try_fold(Term::default(), |sum, &(part, factor)| {
                    let part = self.import_term(state, import, part.into())?;
                    self.symbols.terms.add(sum, factor, part)
                })?;
                return Some(*import.values[symbol.index()].insert(sum.into()));
            }
            Definition::Symbol { origin, ty, bounds, object } => (origin, ty, bounds, object),
        };
        let origin = origin.map(|operand| self.import(state, import, operand))?;
        let mut value = match (origin, object) {
            (Origin::Argument(index), _) => *import.it.args.get(index as usize)?,
            (Origin::Named(name), _) => self.address_of(name),
            (Origin::Initial(at, ty), _) => self.load(state, at, ty),
            (Origin::Length(at), _) => self.length_of_string(state, at).into(),
            (Origin::Truth(constraint), _) => self.truth(constraint).into(),
            (Origin::Binary(BinaryOp::Mul, Type::I128, a, b), _) => self.product(a, b)?.into(),
            (Origin::Binary(op, ty, a, b), _) => self.binary(state, op, ty, a, b)?.into(),
            (Origin::Wrapped(sum, ty, is_signed), _) => {
                self.read_as(state, sum, ty, is_signed).into()
            }
            (Origin::Magnitude(number), _) => self.magnitude(state, number)?.into(),
            (_, Some(object)) => {
                let size = object.size.and_then(|size| self.import_term(state, import, size));
                let object = Object { size, origin: self.inside_call(object.origin), ..object };
                let key = (u32::MAX / 2 + symbol.index() as u32, size.unwrap_or_default().into());
                self.symbols.shared(key, |symbols| symbols.address_of(object))
            }
            (_, None) => {
                let origin = origin.map(|earlier| Some(self.symbols.canonical(earlier)))?;
                let earlier =
                    if let Origin::Presumed(earlier) = origin { earlier } else { SVal::default() };
                self.symbols.shared((u32::MAX / 2 + symbol.index() as u32, earlier), |symbols| {
                    let value = match (ty, bounds) {
                        (Type::Ptr, _) => symbols.pointer(Storage::Unknown),
                        (_, Some(bounds)) => symbols.number(bounds).into(),
                        (_, None) => symbols.unknown(ty),
                    };
                    let new = symbols.set_origin(value, origin);
                    bounds.into_iter().for_each(|bounds| symbols.terms.set_bounds(new, bounds));
                    value
                })
            }
        };
        let is_read =
            matches!(origin, Origin::Argument(_) | Origin::Initial(..) | Origin::Binary(..));
        if let Some(bounds) = bounds.filter(|_| is_read && ty.is_int() && ty != Type::I128) {
            value = self.read_as(state, value.term, ty, bounds.min() < 0).into();
        }
        Some(*import.values[symbol.index()].insert(value))
    }
}
