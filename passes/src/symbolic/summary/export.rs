//! Makes a function's summary from the states in which it returns.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Op, Type};
use minicopt_core::source::Span;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Case, Definition, LatentFault, Summary};
use crate::logic::{
    Constraint, Direction, Feasibility, Interval, PathNode, Relation, Symbol, Term,
};
use crate::symbolic::checker::Decision;
use crate::symbolic::executor::{Deferred, Executor, Label, MAX_GUARDS, States};
use crate::symbolic::state::{Cell, Content, Death, State};
use crate::symbolic::symbols::{Object, Origin, Storage, Symbols};
use crate::symbolic::{Checker, SVal};

/// The limits on a summary's size.
const MAX_CASES: usize = 5;
const MAX_CELLS: usize = 12;
const MAX_DEFINITIONS: usize = 96;
const MAX_DECISIONS: usize = 3;
/// A symbol that is derived through more others is exported as an unknown.
const MAX_DEPTH: u32 = 8;
/// When more states have returned, those of one case are merged.
const MAX_RETURNED: usize = 32;

impl<C: Checker> Executor<'_, C> {
    /// Keeps `state`, which passes the function's result, for the summary.
    pub(in crate::symbolic) fn note_return(&mut self, mut state: Box<State>) {
        let is_outside = |base| self.symbols.storage(base) != Storage::Stack;
        state.locals.clear();
        state.assignments.retain(is_outside);
        state.store.cells.retain(|cell| cell.written.is_some() && is_outside(cell.at.base));
        state.deaths.retain(|death| is_outside(death.0));
        let mut all = self.returned.take().unwrap_or_default();
        all.push(state);
        self.returned =
            Some(if all.len() > MAX_RETURNED { self.cases_of(all).into_vec() } else { all });
    }

    /// One state for each case. A helper has one for each result, and any other function only
    /// where its effects differ.
    #[expect(clippy::vec_box, reason = "a state is large, and is handed on by its box")]
    fn cases_of(&mut self, mut states: Vec<Box<State>>) -> States {
        self.unite_failures(&mut states);
        let has_one_effect = states.iter().all(|state| self.are_alike(&states[0], state));
        // What follows a `switch` that matched no case is seldom meant to be reached.
        let is_past_cases =
            |state: &State| match self.paths.guards(state.node).next().and_then(|it| it.label) {
                Some(Label::Edge(edge)) => {
                    edge.index == 0
                        && matches!(
                            self.func.op(self.func.terminator(edge.from)),
                            Op::Switch { .. }
                        )
                }
                _ => false,
            };
        let is_helper = self.plan.is_helper && !states.iter().any(|it| is_past_cases(it));
        let kind = |symbols: &Symbols, state: &State| {
            let result = state.passed[0];
            let sign = |relation: Relation| state.decide(symbols, relation.of(result.term));
            match symbols.storage(result.base) {
                _ if has_one_effect && !is_helper => (None, None),
                Storage::Heap => (None, None),
                _ if result.object().is_some() => (Some(state.is_null(symbols, result.base)), None),
                _ => (sign(Relation::Zero), sign(Relation::Negative)),
            }
        };
        let classes = self.classify(states.into_iter(), MAX_CASES, |this, a, b| {
            kind(&this.symbols, a) == kind(&this.symbols, b) && this.are_alike(a, b)
        });
        let ty = self.cx.decl().signature.result;
        classes.into_iter().map(|class| self.merge(class, [ty].into_iter())).collect()
    }

    /// Where the function returns either null or a block that it has allocated, makes the returns
    /// of null look like a failed allocation, so that one case keeps the block.
    fn unite_failures(&mut self, states: &mut [Box<State>]) {
        let is_block = |result: &SVal| self.symbols.storage(result.base) == Storage::Heap;
        let Some(block) = states.iter().map(|state| state.passed[0]).find(is_block) else { return };
        for state in states {
            let holds_block = |cell: &Cell| cell.pointer().is_some_and(|it| it.base == block.base);
            if self.symbols.storage(state.passed[0].base) == Storage::Null
                && block.term == Term::default()
                && !state.store.cells.iter().any(holds_block)
            {
                let direction = Term::from(block.base).direction;
                state.facts.replace(
                    &self.symbols.terms,
                    direction,
                    Interval::exactly(0),
                    Span::NONE,
                );
                state.revive(block.base);
                state.passed[0] = block;
            }
        }
    }

    pub(in crate::symbolic) fn summarize(&mut self) -> Option<Summary> {
        let returned = self.returned.take()?;
        let mut states = self.cases_of(returned);
        if states.len() > 1 {
            let general = self.merge(states.clone(), [self.cx.decl().signature.result].into_iter());
            self.settle_gaps(&mut states, &general);
            states.insert(0, general);
        }
        let reserved = Definition::Sum(Vec::new());
        let mut exporter = Exporter {
            symbols: &self.symbols,
            definitions: vec![reserved],
            known: FxHashMap::default(),
            has_locals: true,
        };
        let latent = self.ledger.deferred.iter().enumerate();
        let latent =
            latent.filter_map(|(index, it)| self.latent(&mut exporter, index, it)).collect();
        let is_local = |symbol| self.symbols.storage(symbol) == Storage::Stack;
        exporter.known.retain(|direction, _| !direction.as_symbol().is_some_and(is_local));
        exporter.has_locals = false;
        let (latent_definitions, may_stop) = (exporter.definitions.len(), self.stops > 0);
        let has_conditions = may_stop || states.len() > 1;
        let cases =
            states.iter().map(|state| self.case(&mut exporter, state, has_conditions)).collect();
        Some(Summary {
            definitions: exporter.definitions,
            latent,
            latent_definitions,
            cases,
            may_stop,
        })
    }

    /// Lets a case assign less of an argument's object than others do only if a caller can tell
    /// that it has been taken: by the result, or by tests that the caller can follow.
    fn settle_gaps(&mut self, states: &mut States, general: &State) {
        let assigns_like =
            |a: &State, b: &State| a.assignments.is_like(&b.assignments, |_, _| false);
        let mut budget = self.solver_budget();
        for index in 0..states.len() {
            let state = &states[index];
            let is_told = |other: &State| {
                let [own, theirs] = [state, other].map(|it| self.result_bounds(it));
                let is_zero = |it: &State| self.result_is_zero(it);
                own.meet(theirs).is_empty()
                    || is_zero(state).zip(is_zero(other)).is_some_and(|it| it.0 != it.1)
            };
            // A result or a store that the case does not state may be how it tells.
            let is_vague = |value: SVal| {
                !self.symbols.is_input(value) && !self.symbols.storage(value.base).is_identified()
            };
            let may_tell = is_vague(state.passed[0]) && state.passed[0] != general.passed[0]
                || state.store.has_effects && state.store.is_clobbered
                || state.store.cells.iter().filter_map(Cell::pointer).any(is_vague);
            let is_followed = |it: Constraint| {
                self.symbols.within(it.term.into()).all(|it| {
                    self.symbols[it].is_input || self.symbols[it].origin == Origin::Choice
                })
            };
            let is_credible = || {
                states.iter().all(|other| assigns_like(state, other) || is_told(other))
                    || !may_tell
                        && self.paths.guards(state.node).enumerate().all(|(count, guard)| {
                            count < MAX_GUARDS && guard.constraint.is_some_and(is_followed)
                        })
            };
            let is_kept = assigns_like(state, general)
                || is_credible()
                    && matches!(
                        self.feasibility(state.node, true, &mut budget),
                        Feasibility::Feasible(_)
                    );
            if !is_kept {
                states[index].assignments.join(&general.assignments, |_, _| false);
            }
        }
    }

    fn result_bounds(&self, state: &State) -> Interval {
        let result = state.passed[0];
        state.bounds(&self.symbols, result.object().map_or(result.term, Term::from))
    }

    fn result_is_zero(&self, state: &State) -> Option<bool> {
        let result = state.passed[0];
        state.decide(
            &self.symbols,
            Relation::Zero.of(result.object().map_or(result.term, Term::from)),
        )
    }

    /// The tests on the way to `node`, if a caller can tell how each turns out.
    fn precondition(&self, exporter: &mut Exporter<'_>, node: PathNode) -> Option<Vec<Constraint>> {
        let export = |(count, guard)| {
            let constraint = (count < MAX_GUARDS && self.is_for_caller(&guard))
                .then_some(guard.constraint)??;
            exporter.constraint(constraint)
        };
        let is_clear =
            self.paths.guards(node).take(MAX_GUARDS + 1).all(|it| self.is_for_caller(&it));
        is_clear.then(|| self.paths.guards(node).enumerate().map(export).collect())?
    }

    /// The latent fault of `deferred`, which is the one at `index`.
    fn latent(
        &self,
        exporter: &mut Exporter<'_>,
        index: usize,
        deferred: &Deferred,
    ) -> Option<LatentFault> {
        // Each side of a test may have the same event, for which the first then stands.
        let is_twin = |other: &&Deferred| other.event.is_like(&deferred.event);
        let twins = self.ledger.deferred[index..].iter().filter(is_twin);
        let mut twins: SmallVec<[PathNode; 4]> = twins.map(|it| it.node).collect();
        twins.sort_unstable();
        twins.dedup();
        let guards =
            self.precondition(exporter, self.paths.covered_by(&twins).unwrap_or(deferred.node))?;
        let mut event = deferred.event.clone();
        event.operands().try_for_each(|it| exporter.value(*it).map(|new| *it = new))?;
        Some(LatentFault {
            guards,
            provisos: deferred
                .provisos
                .iter()
                .map(|&it| exporter.constraint(it))
                .collect::<Option<_>>()?,
            event,
            calls: deferred.calls.clone(),
            iteration: deferred.iteration,
        })
    }

    fn case(&self, exporter: &mut Exporter<'_>, state: &State, has_conditions: bool) -> Case {
        let (symbols, signature) = (&self.symbols, &self.cx.decl().signature);
        let guards = has_conditions.then(|| self.precondition(exporter, state.node)).flatten();
        let mut case = Case {
            is_exact: guards.is_some(),
            guards: guards.unwrap_or_default(),
            result: exporter.value(state.passed[0]).filter(|_| signature.result != Type::Void),
            is_clobbered: state.store.is_clobbered,
            may_have_stopped: state.may_have_stopped,
            provisos: state.provisos.iter().filter_map(|&it| exporter.constraint(it)).collect(),
            ..Case::default()
        };
        let edges =
            self.paths.guards(state.node).take(MAX_GUARDS).filter_map(|guard| match guard.label {
                Some(Label::Edge(edge)) if has_conditions => Decision::of(self.func, edge),
                _ => None,
            });
        case.decisions = edges.take(MAX_DECISIONS).collect();
        case.decisions.reverse();
        self.export_cells(exporter, state, &mut case);
        for &(base, death, place) in &state.deaths {
            let death = match death {
                Death::Moved { successor, .. } => exporter
                    .symbol(successor, 0)
                    .map(|successor| Death::Moved { successor, is_questioned: false }),
                other => Some(other),
            };
            let base = exporter
                .is_visible(SVal::address(base))
                .then(|| exporter.symbol(base, 0))
                .flatten();
            case.deaths.extend(base.zip(death).map(|(base, death)| (base, death, place)));
        }
        for &(handle, status) in &state.resources {
            let handle = exporter.is_visible(handle).then(|| exporter.value(handle)).flatten();
            case.resources.extend(handle.map(|handle| (handle, status)));
        }
        case.assigned = vec![None; signature.params.len()];
        for base in state.assignments.objects() {
            let pieces = state.assignments.assigned(base).map(<[_]>::to_vec);
            match (symbols[base].origin, exporter.known.get(&Term::from(base).direction)) {
                (Origin::Argument(index), _) => case.assigned[index as usize] = pieces,
                (Origin::Unknown, Some(&block)) => {
                    case.blocks.extend(pieces.map(|it| (SVal::address(block), it)))
                }
                _ => {}
            }
        }
        for fact in state.facts.iter() {
            let value = SVal::from(fact.direction);
            if exporter.is_visible(value) && (has_conditions || !symbols.is_input(value)) {
                let exported =
                    fact.constraints(&symbols.terms).filter_map(|it| exporter.constraint(it));
                case.facts.extend(exported.filter(|it| !case.guards.contains(it)));
            }
        }
        case
    }

    /// Lists what `state` has written to the caller's memory, and to the blocks that this leads to.
    fn export_cells(&self, exporter: &mut Exporter<'_>, state: &State, case: &mut Case) {
        let (symbols, abi) = (&self.symbols, &self.cx.decl().signature.abi);
        let is_own_copy = |cell: &Cell| matches!(symbols[cell.at.base].origin, Origin::Argument(index) if abi.aggregate(index as usize).is_some());
        let (outer, blocks): (Vec<&Cell>, Vec<&Cell>) =
            state.store.cells.iter().partition(|it| it.is_effect(symbols));
        for cell in outer.into_iter().chain(blocks).filter(|cell| !is_own_copy(cell)) {
            let says_nothing = |value: SVal| {
                let is_new =
                    !exporter.is_visible(value) && !symbols.storage(value.base).is_identified();
                is_new && case.is_clobbered && !self.plan.is_helper
            };
            let is_wanted = exporter.is_visible(cell.at)
                && case.cells.len() < MAX_CELLS
                && !matches!(cell.content, Content::Inherited(_))
                && !matches!(cell.content, Content::Scalar(value, _) if says_nothing(value));
            let exported = is_wanted.then(|| {
                let content = cell.content.map(|value| exporter.value(value))?;
                Some(Cell { at: exporter.value(cell.at)?, content, ..*cell })
            });
            match exported.flatten() {
                Some(exported) => case.cells.push(exported),
                None => case.is_clobbered |= cell.is_effect(symbols),
            }
        }
    }
}

/// Rewrites values over the symbols of a summary.
struct Exporter<'a> {
    symbols: &'a Symbols,
    definitions: Vec<Definition>,
    known: FxHashMap<Direction, Symbol>,
    /// Whether the locals are alive, as they are at a latent fault.
    has_locals: bool,
}

impl Exporter<'_> {
    /// Whether the caller has a way to name `value`.
    fn is_visible(&self, value: SVal) -> bool {
        let is_known = |symbol| self.known.contains_key(&Term::from(symbol).direction);
        self.symbols.within(value).all(|symbol| self.symbols[symbol].is_input || is_known(symbol))
    }

    fn value(&mut self, value: SVal) -> Option<SVal> {
        self.value_within(value, 0)
    }

    fn constraint(&mut self, constraint: Constraint) -> Option<Constraint> {
        Some(constraint.relation.of(self.value(constraint.term.into())?.term))
    }

    fn value_within(&mut self, value: SVal, depth: u32) -> Option<SVal> {
        let base = value.object().map_or(Some(Symbol::NONE), |base| self.symbol(base, depth))?;
        let direction = match value.term.direction.as_symbol() {
            _ if value.term.factor == 0 => value.term.direction,
            Some(symbol) => Term::from(self.symbol(symbol, depth)?).direction,
            None => Term::from(self.sum(value.term.direction, depth)?).direction,
        };
        Some(SVal { base, window: 0, term: Term { direction, ..value.term } })
    }

    fn sum(&mut self, direction: Direction, depth: u32) -> Option<Symbol> {
        self.known.get(&direction).copied().or_else(|| {
            let parts = self.symbols.terms.parts(direction.into());
            let parts =
                parts.map(|(symbol, factor)| Some((self.symbol(symbol, depth)?, factor as i64)));
            let parts = parts.collect::<Option<_>>()?;
            self.define(direction, Definition::Sum(parts))
        })
    }

    fn symbol(&mut self, symbol: Symbol, depth: u32) -> Option<Symbol> {
        let direction = Term::from(symbol).direction;
        self.known.get(&direction).copied().or_else(|| {
            let (info, object) = (self.symbols[symbol], *self.symbols.object(symbol));
            let origin =
                (depth < MAX_DEPTH).then(|| info.origin.map(|it| self.value_within(it, depth + 1)));
            let object = (matches!(object.storage, Storage::Heap | Storage::Null)
                || object.storage == Storage::Stack && self.has_locals)
                .then(|| {
                    let size =
                        object.size.and_then(|size| self.value_within(size.into(), depth + 1));
                    Object { size: size.map(|size| size.term), ..object }
                });
            let bounds = (!info.is_signless).then(|| self.symbols.terms.bounds(symbol));
            let origin = origin.flatten().unwrap_or(Origin::Unknown);
            self.define(direction, Definition::Symbol { origin, ty: info.ty, bounds, object })
        })
    }

    fn define(&mut self, direction: Direction, definition: Definition) -> Option<Symbol> {
        let symbol =
            Some(Symbol::new(self.definitions.len())).filter(|it| it.index() < MAX_DEFINITIONS)?;
        self.definitions.push(definition);
        self.known.insert(direction, symbol);
        Some(symbol)
    }
}
