//! The abstract value of one relation, which grows by one state at a time.
//!
//! It is a conjunction of cells. Each cell describes the states that meet its condition by linear
//! equalities, by bounds and congruences of the templates, and perhaps by polynomial equalities.

use rustc_hash::FxHashSet;

use super::Effort;
use super::curves::curves;
use super::hints::Pack;
use super::hull::Hull;
use super::templates::{Template, Templates, cases};
use super::track::{Ladder, Track};
use crate::analysis::prover::runs::Samples;
use crate::framework::Budget;
use crate::logic::{Formula, Interval, Linear, Symbol, Terms, Valuation, gcd};

/// The greatest coefficient of a linear equality.
const MAX_COEFFICIENT: i64 = 1 << 24;

#[derive(Debug)]
struct Cell {
    condition: Formula,
    /// The coordinates of the first state; none while the cell has no state.
    origin: Option<Vec<i128>>,
    hull: Hull,
    tracks: Vec<Track>,
    curves: Vec<Formula>,
    /// The formulas that describe it, unless it has changed since.
    formulas: Option<Vec<Formula>>,
}

#[derive(Debug)]
pub(super) struct Domain<'a> {
    pack: &'a Pack,
    /// What the linear equalities are between: the context first, and then the own symbols.
    coordinates: Vec<Symbol>,
    templates: Vec<Template>,
    /// The first has no condition.
    cells: Vec<Cell>,
    constants: &'a [i128],
    effort: Effort,
    state: Valuation,
}

impl<'a> Domain<'a> {
    /// The abstraction of the states that runs saw.
    pub fn new(
        terms: &mut Terms,
        (pack, samples): (&'a Pack, &Samples),
        (constants, is_nonlinear): (&'a [i128], bool),
        effort: Effort,
        budget: &mut Budget,
    ) -> Domain<'a> {
        let (own, context) = pack.symbols.split_at(pack.own);
        let mut coordinates = [context, own].concat();
        for symbol in pack.tests.iter().flat_map(|it| it.sum.variables()) {
            coordinates.extend(Some(symbol).filter(|it| !coordinates.contains(it)));
        }
        let cell = |condition| Cell {
            condition,
            origin: None,
            hull: Hull::default(),
            tracks: Vec::new(),
            curves: Vec::new(),
            formulas: None,
        };
        let cells = [Formula::TRUE]
            .into_iter()
            .chain(cases(terms, pack, samples, effort))
            .map(cell)
            .collect();
        let (templates, state) = (Vec::new(), Valuation::default());
        let mut domain = Domain { pack, coordinates, templates, cells, constants, effort, state };
        // Equalities come first, since they suggest templates.
        let mut members = vec![Vec::new(); domain.cells.len()];
        for state in &samples.states {
            domain
                .add(terms, state, false, budget)
                .into_iter()
                .for_each(|cell| members[cell].push(&state[..]));
        }
        let mut templates = Templates::new(terms, pack, samples, effort);
        for (cell, members) in domain.cells.iter_mut().zip(members) {
            if cell.condition == Formula::TRUE || effort == Effort::Rich && members.len() > 8 {
                cell.equalities(&domain.coordinates)
                    .for_each(|it| templates.add_equality(terms, it));
            }
            if is_nonlinear || effort == Effort::Rich && cell.condition == Formula::TRUE {
                cell.curves = curves(terms, pack, &members, budget);
            }
        }
        domain.templates = templates.list;
        samples.states.iter().for_each(|state| drop(domain.add(terms, state, false, budget)));
        domain.generalize();
        domain
    }

    /// How the bounds of a template in a cell are widened. The cases have so many relations that
    /// those must go fast.
    fn ladder(&self, cell: usize, template: usize) -> Ladder<'_> {
        let is_minor =
            template >= self.pack.symbols.len() && (cell > 0 || self.effort == Effort::Cases);
        let (exact, general) = match self.effort {
            _ if is_minor => (1, 1),
            Effort::Rich => (3, 8),
            _ => (1, 4),
        };
        Ladder {
            thresholds: &self.templates[template].thresholds,
            constants: self.constants,
            exact,
            general,
        }
    }

    /// Takes the extremes that runs saw for the first widening. A minor one that only one state
    /// reached is a corner or an accident, and is widened at once.
    fn generalize(&mut self) {
        for cell in 0..self.cells.len() {
            let mut tracks = std::mem::take(&mut self.cells[cell].tracks);
            for (template, track) in tracks.iter_mut().enumerate() {
                let ladder = self.ladder(cell, template);
                track.widenings = [1; 2];
                for side in (0..2).filter(|&side| ladder.general == 1 && track.touches[side] < 2) {
                    track.limits[side] = track.limits[side].and_then(|it| ladder.step(side, it, 1));
                }
            }
            self.cells[cell].tracks = tracks;
        }
    }

    /// Takes in a state, which has a value for each symbol of the pack. Gives its cells.
    pub fn add(
        &mut self,
        terms: &Terms,
        state: &[i128],
        widens: bool,
        budget: &mut Budget,
    ) -> Vec<usize> {
        let at = &mut self.state;
        at.forget();
        self.pack.symbols.iter().zip(state).for_each(|(&symbol, &value)| at.pin(symbol, value));
        let point: Option<Vec<_>> =
            self.coordinates.iter().map(|&it| at.symbol(terms, it)).collect();
        let values: Option<Vec<_>> =
            self.templates.iter().map(|it| at.sum(terms, &it.sum)).collect();
        let (Some(point), Some(values)) = (point, values) else { return Vec::new() };
        let mut cells = Vec::new();
        for (number, cell) in self.cells.iter_mut().enumerate() {
            if at.holds(terms, cell.condition) != Some(true) {
                continue;
            }
            budget.spend((values.len() + point.len() * point.len() / 4) as u64);
            cells.push(number);
            let before = (cell.origin.is_some(), cell.hull.rank(), cell.curves.len());
            cell.origin.get_or_insert_with(|| point.clone());
            cell.hull.add(&point);
            cell.curves.retain(|&curve| at.holds(terms, curve) == Some(true));
            if before != (true, cell.hull.rank(), cell.curves.len()) {
                cell.formulas = None;
            }
        }
        budget.spend(at.take_work());
        for &cell in &cells {
            let mut tracks = std::mem::take(&mut self.cells[cell].tracks);
            if tracks.is_empty() {
                tracks = values.iter().map(|&value| Track::new(value)).collect();
            }
            for (index, (track, &value)) in tracks.iter_mut().zip(&values).enumerate() {
                let ladder = widens.then(|| self.ladder(cell, index));
                if track.add(value, self.templates[index].has_stride, ladder) {
                    self.cells[cell].formulas = None;
                }
            }
            self.cells[cell].tracks = tracks;
        }
        cells
    }

    /// Formulas that together say what is known.
    pub fn formulas(&mut self, terms: &mut Terms, budget: &mut Budget) -> Vec<Formula> {
        let mut all = Vec::new();
        for number in 0..self.cells.len() {
            if self.cells[number].formulas.is_none() {
                budget.spend(30 * self.templates.len() as u64);
                self.cells[number].formulas = Some(self.describe(terms, number));
                if number == 0 {
                    // The other cells leave out what the first one says.
                    self.cells[1..].iter_mut().for_each(|cell| cell.formulas = None);
                }
            }
            all.extend(self.cells[number].formulas.iter().flatten());
        }
        all
    }

    fn describe(&self, terms: &mut Terms, number: usize) -> Vec<Formula> {
        let (cell, general) = (&self.cells[number], Some(&self.cells[0]).filter(|_| number > 0));
        if cell.origin.is_none() {
            return if general.is_some_and(|it| it.origin.is_none()) {
                vec![]
            } else {
                vec![!cell.condition]
            };
        }
        let mut facts = cell.curves.clone();
        for sum in cell.equalities(&self.coordinates) {
            if number > 0 || sum.variables().any(|it| terms.newest_free(it) >= self.pack.symbols[0])
            {
                facts.push(terms.is_zero(&sum));
            }
        }
        let single =
            |symbol| Some(&cell.tracks[self.pack.symbols.iter().position(|&it| it == symbol)?]);
        for (index, (track, template)) in cell.tracks.iter().zip(&self.templates).enumerate() {
            let (sum, is_single) = (&template.sum, index < self.pack.symbols.len());
            if template.is_context && number == 0 || track.stride == 0 && !is_single {
                continue;
            }
            // What follows from the first cell, or from the symbols one by one, is left out.
            let (mut implied, mut stride) = (Interval::between(0, 0), 0);
            for &(symbol, factor) in sum.terms() {
                let track = single(symbol).filter(|_| !is_single);
                implied = implied.plus(track.map_or(Interval::ALL, Track::bounds).scaled(factor));
                stride = gcd(
                    stride,
                    track.and_then(|it| it.stride.checked_mul(factor)).unwrap_or(1).max(-i128::MAX),
                );
            }
            let wider = general.map(|it| &it.tracks[index]).filter(|_| !template.is_context);
            let implied = implied.meet(wider.map_or(Interval::ALL, Track::bounds));
            let own = track.bounds();
            let is_new = |bound| implied.meet(bound) != implied;
            for bound in [Interval::new(own.low(), None), Interval::new(None, own.high())] {
                facts.extend(is_new(bound).then(|| terms.within(sum, bound)).flatten());
            }
            if track.stride > 1
                && track.stride != stride
                && wider.is_none_or(|it| it.stride != track.stride)
            {
                let rest = sum.shifted(-track.first).and_then(|it| terms.modulo(&it, track.stride));
                facts.extend(rest.map(|rest| terms.is_zero(&rest)));
            }
        }
        let mut seen: FxHashSet<_> =
            general.and_then(|it| it.formulas.as_ref()).into_iter().flatten().copied().collect();
        facts.retain(|&fact| seen.insert(fact));
        let facts = facts.into_iter().map(|fact| terms.implies(cell.condition, fact));
        facts.filter(|&it| it != Formula::TRUE).collect()
    }
}

impl Cell {
    /// The sums that are zero in all its states.
    fn equalities(&self, coordinates: &[Symbol]) -> impl Iterator<Item = Linear> {
        self.hull
            .equalities(MAX_COEFFICIENT)
            .filter_map(|it| zero_sum(&it, coordinates, self.origin.as_ref()?))
    }
}

/// The sum with the coefficients of `equality` that is zero at `origin`.
pub(super) fn zero_sum(
    equality: &[(usize, i128)],
    coordinates: &[Symbol],
    origin: &[i128],
) -> Option<Linear> {
    equality.iter().try_fold(Linear::zero(), |sum, &(at, factor)| {
        sum.combine(1, &Linear::of(coordinates[at]).shifted(origin[at].checked_neg()?)?, factor)
    })
}
