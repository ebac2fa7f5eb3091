//! The proof as a whole: each way in which the earlier version ends is one of the later's.

use minicopt_core::interp::probe::{Argument, Input};
use minicopt_core::ir::Type;
use rustc_hash::FxHashSet;

use super::align::Landmarks;
use super::loops::{ITERATIONS, Induction};
use super::{Arrival, EFFECTS, Encoder, Layout, Result, Role, Run, SHARED, State, Words};
use crate::Doubt;
use crate::solver::{Effort, Solution, Solver};
use crate::term::{FALSE, HISTORY, Relation, TRUE, Term, Terms};
use crate::versions::Subject;

/// How often the later version is run again after a wrong guess at an invariant.
const MOST_GUESSES: usize = 6;
/// How many bytes of an object a suggested input has.
const SUGGESTED_BYTES: u64 = 64;

/// Proves that the later version refines the earlier. A failure adds inputs that may show why.
pub(crate) fn refines(
    subject: &Subject<'_>,
    layout: &Layout<'_>,
    solver: &mut Solver,
    suggestions: &mut Vec<Input>,
) -> Result<()> {
    let mut leaks_unassigned = false;
    loop {
        let mut terms = Terms::new();
        terms.leaks_unassigned = leaks_unassigned;
        let mut encoder = Encoder {
            subject,
            layout,
            slots: layout.slots.iter().map(|slot| terms.add_object(slot.clone())).collect(),
            terms,
            budget: solver.steps_left,
            solver,
            symbols: Default::default(),
            landmarks: Landmarks::new(),
            induction: Induction::default(),
            role: Role::Earlier,
            run: Run::default(),
            state: State { reach: TRUE, cells: Vec::new() },
        };
        let earlier = encoder.settle(Role::Earlier)?;
        let leaks = earlier.leaks_unassigned | encoder.settle(Role::Draft)?.leaks_unassigned;
        if leaks && !std::mem::replace(&mut leaks_unassigned, true) {
            continue;
        }
        let outcome = encoder.follow(&earlier);
        for solution in std::mem::take(&mut encoder.solver.solutions).iter().rev() {
            suggestions.extend(outcome.is_err().then(|| encoder.suggest(solution, &earlier)));
        }
        return outcome.and(if earlier.is_bounded {
            Err(Doubt::Bounded(ITERATIONS))
        } else {
            Ok(())
        });
    }
}

impl Encoder<'_> {
    fn run_version(&mut self, role: Role) -> Result<Run> {
        if role == Role::Earlier {
            self.solver.reset();
            self.landmarks = Landmarks::new();
        }
        self.induction.start_run(role);
        let (start, memory) = (self.terms.apply("start", &[], HISTORY), self.blank());
        let cells = [start, start, memory]
            .into_iter()
            .chain(self.slots.iter().flat_map(|_| [memory, TRUE]));
        (self.role, self.run, self.state) =
            (role, Run::default(), State { reach: TRUE, cells: cells.collect() });
        (0..self.slots.len()).for_each(|slot| self.set_live(slot, true));
        let Subject { versions, kept, fixed, .. } = self.subject;
        let func = self.subject.bodies()[0];
        let argument = |(index, &param)| match fixed[index] {
            Some(op) => self.floating(&versions.before.module.decls, op, func.ty(param).bits()),
            None => {
                let bits = self.terms.argument(index, func.ty(param).bits());
                self.terms.assigned(bits)
            }
        };
        let mut args: Words = func.params(func.entry()).iter().enumerate().map(argument).collect();
        if role != Role::Earlier {
            args = kept.iter().map(|&index| args[index]).collect();
        }
        self.run.result = self.function(0, args)?;
        Ok(std::mem::take(&mut self.run))
    }

    /// Runs a version until it is known what varies in its loops.
    fn settle(&mut self, role: Role) -> Result<Run> {
        loop {
            let run = self.run_version(role)?;
            if !self.induction.has_learnt {
                return Ok(run);
            }
        }
    }

    fn follow(&mut self, earlier: &Run) -> Result<()> {
        self.solver.bound(&mut self.terms, &self.induction.recurrences);
        let mut guesses = 0;
        let later = loop {
            match self.run_version(Role::Later) {
                Err(_) if self.induction.has_learnt && guesses < MOST_GUESSES => guesses += 1,
                later => break later?,
            }
        };
        for reach in self.induction.unmet() {
            self.require(reach, FALSE, &[], "that it runs the same loops")?;
        }
        self.compare_stops(earlier, &later)?;
        let Some(Arrival { state: old, args: old_result }) = &earlier.result else { return Ok(()) };
        let returns = later.result.as_ref().map_or(FALSE, |it| it.state.reach);
        self.require(old.reach, returns, &[], "that it returns")?;
        let Some(Arrival { state: new, args: new_result }) = &later.result else { return Ok(()) };
        let claim = self.terms.same(old.cells[EFFECTS], new.cells[EFFECTS]);
        self.require(old.reach, claim, &[], "that it has the same effects")?;
        for (&a, &b) in old_result.iter().zip(new_result) {
            let claim = self.terms.related_words(a, b, Relation::Refines);
            self.require(old.reach, claim, &[], "that it has the same result")?;
        }
        let claim =
            self.terms.related(old.cells[SHARED], new.cells[SHARED], Relation::RefinesOnReturn);
        self.require(old.reach, claim, &[], "that it leaves the same memory")
    }

    fn compare_stops(&mut self, earlier: &Run, later: &Run) -> Result<()> {
        const WHAT: &str = "that it stops the program in the same runs";
        let identical: FxHashSet<_> = later.stops.iter().collect();
        for &(stops, history) in earlier.stops.iter().filter(|it| !identical.contains(it)) {
            let candidates = &later.stops;
            if candidates.iter().any(|it| it.1 == history) {
                let alike = candidates.iter().filter(|it| it.1 == history);
                let claim = alike.fold(FALSE, |any, it| self.terms.or(any, it.0));
                if self.solver.proves(
                    &mut self.terms,
                    stops,
                    claim,
                    &[],
                    Effort::Local,
                    self.budget / 16,
                ) {
                    continue;
                }
            }
            let claim = candidates.iter().fold(FALSE, |any, &(also_stops, other)| {
                let is_same = self.terms.same(history, other);
                let matches = self.terms.and(also_stops, is_same);
                self.terms.or(any, matches)
            });
            self.require(stops, claim, &[], WHAT)?;
        }
        Ok(())
    }

    /// The input that `solution` describes, as far as an input can say it.
    fn suggest(&mut self, solution: &Solution, earlier: &Run) -> Input {
        let (mut input, func, memory) = (Input::default(), self.subject.bodies()[0], self.blank());
        let value = |term: Term| solution.get(&term).copied();
        let contents = |terms: &mut Terms, start: Term, size: u64| -> Vec<Option<u8>> {
            let byte = |at| {
                let address = terms.offset_by(start, at);
                value(terms.read(memory, address, 1).bits).map(|bits| bits as u8)
            };
            (0..size.min(SUGGESTED_BYTES)).map(byte).collect()
        };
        let filled = |bytes: Vec<Option<u8>>| bytes.into_iter().map(|it| it.unwrap_or(0)).collect();
        let mut addresses = Vec::new();
        for (index, &param) in func.params(func.entry()).iter().enumerate() {
            let term = self.terms.argument(index, func.ty(param).bits());
            let same = addresses.iter().position(|&it| it == value(term) && value(term).is_some());
            input.args.push(match (func.ty(param), same) {
                (Type::Ptr, Some(object)) => Argument::Object(object),
                (Type::Ptr, None) if value(term) != Some(0) => {
                    let bytes = contents(&mut self.terms, term, SUGGESTED_BYTES);
                    input.objects.push((format!("block{}", addresses.len() + 1), filled(bytes)));
                    addresses.push(value(term));
                    Argument::Object(addresses.len() - 1)
                }
                _ => Argument::Bits(value(term).unwrap_or(0)),
            });
        }
        for global in crate::search::variables(self.subject) {
            if let Some(&address) = self.symbols.get(global.name.as_str()) {
                let bytes = contents(&mut self.terms, address, global.size);
                if bytes.iter().any(Option::is_some) {
                    input.objects.push((format!("@{}", global.name), filled(bytes)));
                }
            }
        }
        let made = earlier.answers.iter().filter(|it| value(it.0) != Some(0));
        input.results = made.map(|it| value(it.1).unwrap_or(0)).collect();
        input
    }
}
