//! Tries the last round of a loop, by solving its tests for the number of rounds.

use minicopt_core::ir::Loop;
use smallvec::SmallVec;

use super::Machine;
use super::loops::Tally;
use super::pass::{Certainty, Limit, Pass, PassKind, Suspect};
use crate::check::memory::domain::{Atom, Claim, Forecast, Linear, Relation};
use crate::check::memory::fault::{Problem, RoundKind};

/// How many tests of one loop are solved for the round in which they turn.
const MAX_TRIED_LIMITS: usize = 3;
/// The round that is tried of a loop that has no way out.
const LATE_ROUND: i64 = 1 << 24;

impl Machine<'_> {
    /// The last number of `rounds` for which `claim` is as it is for fewer.
    fn turning_point(claim: Claim, rounds: Atom) -> Option<Linear> {
        let (factor, rest) = (i64::from(claim.sum.factor(rounds)), claim.sum.without(rounds));
        if factor == 0 || rest.terms().iter().any(|term| term.0.index() > rounds.index()) {
            return None;
        }
        match claim.relation {
            Relation::NonNegative | Relation::Negative if factor < 0 => rest.divided_by(-factor),
            Relation::NonNegative | Relation::Negative => rest.offset(1)?.divided_by(-factor),
            _ => rest.divided_by(-factor).filter(|_| rest.constant % factor == 0)?.offset(-1),
        }
    }

    /// Tries the rounds around the points where the loop's tests turn.
    pub(super) fn try_last_rounds(
        &mut self,
        tally: &mut Tally,
        forecast: &Forecast,
        rounds: Atom,
        limits: &[Limit],
    ) {
        let facts = &forecast.first().facts;
        let point = |limit: &Limit| Machine::turning_point(limit.claim?, rounds);
        let ends: SmallVec<[Option<Linear>; 4]> =
            limits.iter().filter(|limit| limit.is_exit).map(point).collect();
        let endless = tally.exits.is_empty().then_some(LATE_ROUND.into());
        let guards = limits.iter().filter(|limit| !limit.is_exit).filter_map(point);
        let exits = ends.iter().flatten().copied().chain(endless).map(|it| (it, true));
        let points = exits.chain(guards.map(|it| (it, false))).take(MAX_TRIED_LIMITS);
        for (last, is_exit) in points {
            let spare =
                |end: &Option<Linear>| Some(facts.bounds(&self.atoms, &(*end)?.minus(last)?));
            let is_too_late = ends.iter().filter_map(spare).any(|it| it.high < 0);
            let is_certain = self.stops == tally.stops
                && ends.iter().all(|end| spare(end).is_some_and(|it| it.low >= 0));
            if is_too_late || !(is_certain || is_exit) {
                continue;
            }
            let mut found = self.try_round(tally.id, forecast, last.into());
            // A string's terminator ends a loop in time that looks at it before its bound.
            let late = self.try_round(tally.id, forecast, last.offset(1)).into_iter();
            found.extend(late.filter(|it| is_certain || !it.fault.problem.reads_one_byte()));
            // With another way out, only a bound that is one too large is a fault by itself.
            if !is_certain && !found.is_empty() {
                let earlier = self.try_round(tally.id, forecast, last.offset(-1));
                found.retain(|it| earlier.iter().all(|other| !other.fault.is_at(&it.fault)));
            }
            let kind = if endless.is_some() { RoundKind::Endless } else { RoundKind::Last };
            for mut suspect in found {
                suspect.fault.note_round(self.round(tally.id, kind));
                tally.unavoidable.push(Suspect { certainty: Certainty::Certain, ..suspect });
            }
        }
    }

    /// The accesses out of bounds that the round after so many `rounds` cannot avoid.
    fn try_round(&mut self, id: Loop, forecast: &Forecast, rounds: Option<Linear>) -> Vec<Suspect> {
        let may_come = |it: &Linear| forecast.first().facts.bounds(&self.atoms, it).high >= 0;
        let Some(rounds) = rounds.filter(|it| may_come(it) && !self.budget.is_spent()) else {
            return Vec::new();
        };
        let (state, visits, stops) =
            (self.foreseen(id, forecast, rounds), self.visited.len(), self.stops);
        let mut suspects = self.run_pass(Pass::new(PassKind::Trial, Some(id)), state).suspects;
        self.visited.truncate(visits);
        self.stops = stops;
        suspects.retain(|it| {
            it.certainty > Certainty::Conditional
                && matches!(it.fault.problem, Problem::OutOfBounds(_))
        });
        suspects
    }
}
