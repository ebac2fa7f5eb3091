//! One state for several.
//!
//! Where the inputs differ, the result has a new symbol. The facts only bound it, while the path
//! graph keeps which input gives it which value.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Type, Value};
use minicopt_core::source::Span;
use smallvec::SmallVec;

use super::{Cell, Content, MAX_DEATHS, State, Tags};
use crate::logic::{Interval, PathGraph, PathNode, Symbol, Term};
use crate::symbolic::symbols::{Storage, Symbols};
use crate::symbolic::value::{SVal, values_of};

/// One value for each input.
type Values = SmallVec<[SVal; 4]>;

pub(in crate::symbolic) struct Merger<'a> {
    symbols: &'a mut Symbols,
    inputs: &'a [Box<State>],
    merged: Box<State>,
    definitions: SmallVec<[(Symbol, Term); 8]>,
}

impl<'a> Merger<'a> {
    /// Starts on `inputs`, of which there are at least two.
    pub fn new(symbols: &'a mut Symbols, inputs: &'a [Box<State>]) -> Merger<'a> {
        let (first, rest) = (&inputs[0], &inputs[1..]);
        let mut merged = Box::new(State { facts: first.facts.clone(), ..State::default() });
        merged.assignments = first.assignments.clone();
        for (index, input) in rest.iter().enumerate() {
            merged.facts.join(&symbols.terms, &input.facts);
            merged.assignments.join(&input.assignments, |is_merged, base| match is_merged {
                true => inputs[..=index].iter().all(|it| it.is_null(symbols, base)),
                false => input.is_null(symbols, base),
            });
        }
        merged.may_have_stopped = inputs.iter().all(|input| input.may_have_stopped);
        inputs.iter().flat_map(|input| &input.provisos).for_each(|&it| merged.add_proviso(it));
        merged.tags = union(inputs.iter().map(|input| &input.tags));
        merged.faulted_tags = union(inputs.iter().map(|input| &input.faulted_tags));
        let is_shared = |it: &&(SVal, u32)| rest.iter().all(|input| input.resources.contains(it));
        merged.resources.extend(first.resources.iter().filter(is_shared));
        Merger { symbols, inputs, merged, definitions: SmallVec::new() }
    }

    /// Merges what the inputs pass, which has these `types`.
    pub fn merge_passed(&mut self, types: impl Iterator<Item = Type>) {
        for (index, ty) in types.enumerate() {
            let values: Values = self.inputs.iter().map(|input| input.passed[index]).collect();
            let value = self.choice(&values, ty);
            self.merged.passed.push(value);
        }
    }

    /// Merges the locals. An input that lacks one has what `table` says.
    pub fn merge_locals(&mut self, table: &[SVal], type_of: impl Fn(Value) -> Type) {
        let inputs = self.inputs;
        let mut all: SmallVec<[Value; 8]> =
            inputs.iter().flat_map(|input| &input.locals).map(|local| local.0).collect();
        all.sort_unstable();
        all.dedup();
        for local in all {
            let values = inputs.iter().map(|it| it.local(local).unwrap_or(table[local.index()]));
            let value = self.choice(&values.collect::<Values>(), type_of(local));
            self.merged.locals.push((local, value));
        }
    }

    pub fn finish<L: Copy>(mut self, paths: &mut PathGraph<L>) -> Box<State> {
        self.merge_store();
        self.merge_deaths();
        let nodes: SmallVec<[PathNode; 4]> = self.inputs.iter().map(|input| input.node).collect();
        self.merged.node = paths.join(&nodes, &self.definitions);
        self.merged
    }

    fn merge_store(&mut self) {
        let (inputs, store) = (self.inputs, &mut self.merged.store);
        store.is_clobbered = inputs.iter().any(|input| input.store.is_clobbered);
        store.has_effects = inputs.iter().any(|input| input.store.has_effects);
        let seen = inputs[0].store.last_seen.iter().enumerate().filter(|&(hint, seen)| {
            let lists = inputs[1..].iter().map(|input| &input.store.last_seen);
            lists.into_iter().all(|list| list.get(hint) == Some(seen) || list.contains(seen))
        });
        store.last_seen.extend(seen.map(|(_, seen)| *seen));
        store.cells.reserve(inputs[0].store.cells.len() + 2);
        for (owner, input) in inputs.iter().enumerate() {
            for (hint, cell) in input.store.cells.iter().enumerate() {
                // The first input in which the object exists speaks for all.
                let is_absent = |earlier: &State| earlier.is_null(self.symbols, cell.at.base);
                let is_first = inputs[..owner].iter().all(|earlier| is_absent(earlier));
                if let Some(common) = is_first.then(|| self.common_cell(cell, hint)).flatten() {
                    self.merged.store.remember(self.symbols, common);
                } else if !self.merged.store.is_clobbered && cell.is_effect(self.symbols) {
                    let kept = self.merged.store.cell_like(cell, hint);
                    self.merged.store.is_clobbered = kept.is_none();
                }
            }
        }
    }

    fn common_cell(&mut self, cell: &Cell, hint: usize) -> Option<Cell> {
        let (mut values, mut written) = (Values::new(), cell.written);
        for input in self.inputs {
            let theirs = match input.store.cell_like(cell, hint) {
                Some(theirs) => {
                    written = written.or(theirs.written);
                    theirs.content
                }
                None if input.is_null(self.symbols, cell.at.base) => cell.content,
                None => self.part_of_zeros(input, cell)?,
            };
            match (cell.content, theirs) {
                (Content::Scalar(_, a), Content::Scalar(value, b)) if a == b => values.push(value),
                (own, theirs) if own == theirs => {}
                _ => return None,
            }
        }
        let content = match cell.content {
            Content::Scalar(_, ty) => Content::Scalar(self.choice(&values, ty), ty),
            other => other,
        };
        Some(Cell { content, written, ..*cell })
    }

    /// What `input` has in the place of the scalar `cell`, if that lies among zeros.
    fn part_of_zeros(&mut self, input: &State, cell: &Cell) -> Option<Content> {
        let Content::Scalar(_, ty) = cell.content else { return None };
        let (zeros, _) = input.store.cell_with(cell.at, cell.size)?;
        (zeros.content == Content::Repeated(0)).then(|| match ty {
            Type::Ptr => {
                Content::Scalar(self.symbols.null_from(zeros.written.unwrap_or_default()), ty)
            }
            _ => Content::Scalar(0.into(), ty),
        })
    }

    fn merge_deaths(&mut self) {
        let mut seen = SmallVec::<[Symbol; 8]>::new();
        for &(address, death, place) in self.inputs.iter().flat_map(|input| &input.deaths) {
            if seen.len() == MAX_DEATHS || seen.contains(&address) {
                continue;
            }
            seen.push(address);
            let agrees = |input: &State| match input.fate_of(address) {
                Some((theirs, _)) => theirs == death,
                None => input.is_null(self.symbols, address),
            };
            if self.inputs.iter().all(|it| agrees(it)) {
                self.merged.deaths.push((address, death, place));
            }
        }
    }

    /// A value that is one of `values`, by the input.
    fn choice(&mut self, values: &[SVal], ty: Type) -> SVal {
        if values.iter().all(|value| *value == values[0]) {
            values[0]
        } else if values.iter().any(|value| value.unassigned_if().is_some()) {
            values.iter().for_each(|&value| self.merged.escape(self.symbols, value));
            let flags = values.iter().map(|it| it.unassigned_if().map_or(1.into(), |it| it.term));
            let is_assigned = self.symbols.number(Interval::between(0, 1));
            self.definitions.extend(flags.map(|flag| (is_assigned, flag)));
            SVal { term: is_assigned.into(), ..SVal::unassigned() }
        } else if ty == Type::Ptr {
            self.choice_of_pointers(values)
        } else {
            self.choice_of_numbers(values, ty).into()
        }
    }

    /// The bounds of the chosen one of the terms of `values`, less `origin`.
    fn spread(&mut self, values: &[SVal], origin: Term) -> Interval {
        let bounds = self.inputs.iter().zip(values).map(|(input, value)| {
            let difference = self.symbols.terms.subtract(value.term, origin);
            difference.map_or(Interval::ALL, |it| input.bounds(self.symbols, it))
        });
        bounds.fold(Interval::EMPTY, Interval::hull)
    }

    fn choice_of_pointers(&mut self, values: &[SVal]) -> SVal {
        let cases = || self.inputs.iter().zip(values);
        let is_null = |input: &State, value: SVal| {
            value.term == Term::default() && input.is_null(self.symbols, value.base)
        };
        let likeliest = cases().find(|&(input, &value)| !is_null(input, value));
        let likeliest = *likeliest.map_or(&values[0], |case| case.1);
        let is_it = |input: &State, value| {
            value == likeliest || is_null(input, value) && is_null(input, likeliest)
        };
        if cases().all(|(input, &value)| is_it(input, value)) {
            return likeliest;
        }
        if values.iter().all(|value| value.base == likeliest.base) {
            let bounds = self.spread(values, 0.into());
            let offset = self.symbols.number(bounds);
            self.definitions.extend(values.iter().map(|value| (offset, value.term)));
            let window = if values.iter().all(|it| it.window == likeliest.window) {
                likeliest.window
            } else {
                0
            };
            return SVal { term: offset.into(), window, ..likeliest };
        }
        let addresses =
            cases().map(|(it, value)| it.facts.of_symbol(&self.symbols.terms, value.base));
        let addresses = addresses.fold(Interval::EMPTY, Interval::hull);
        let pointer = self.symbols.pointer(Storage::Unknown);
        self.symbols.terms.set_bounds(pointer.base, addresses);
        if addresses.max() == 0 {
            let test = self.inputs[0].facts.find(Term::from(values[0].base).direction);
            let span = test.map_or(Span::NONE, |fact| fact.span);
            self.merged.facts.replace(
                &self.symbols.terms,
                Term::from(pointer.base).direction,
                addresses,
                span,
            );
        }
        for &value in values {
            self.merged.escape(self.symbols, value);
            let address = self.symbols.flatten(value).unwrap_or(pointer.base.into());
            self.definitions.push((pointer.base, address));
        }
        pointer
    }

    fn choice_of_numbers(&mut self, values: &[SVal], ty: Type) -> Term {
        let bounds = self.spread(values, 0.into());
        let fits = [true, false].iter().any(|&it| bounds.is_within(values_of(ty, it)));
        // The sum for a counter is bounded by its type alone.
        let is_counter = ty.bits() >= 32 && bounds.min() >= 0;
        let number = match fits || is_counter || ty.is_float() {
            true => self.symbols.number(bounds),
            false => self.symbols.unknown(ty).term.as_symbol().expect("a number is one symbol"),
        };
        if fits || is_counter {
            self.keep_relation(values, number);
        }
        self.definitions.extend(values.iter().map(|value| (number, value.term)));
        number.into()
    }

    /// Relates `number`, the chosen one of `values`, to what one of them was last compared with.
    fn keep_relation(&mut self, values: &[SVal], number: Symbol) -> Option<()> {
        let terms = &self.symbols.terms;
        let partner = self.inputs.iter().zip(values).rev().find_map(|(input, value)| {
            let own = terms.parts(value.term).last()?.0;
            let relations =
                input.facts.iter().rev().filter(|it| it.direction.as_symbol().is_none());
            let mut sums = relations.map(|it| terms.parts(it.direction.into()).map(|part| part.0));
            sums.find(|sum| sum.clone().any(|it| it == own))?.filter(|&it| it != own).last()
        })?;
        let difference = self.symbols.terms.subtract(number.into(), partner.into())?;
        let bounds = self.spread(values, partner.into());
        let is_near = |bound: i128| bound.abs() < 1 << 16;
        (is_near(bounds.min()) || is_near(bounds.max())).then(|| {
            self.merged.facts.replace(
                &self.symbols.terms,
                difference.direction,
                bounds,
                Span::NONE,
            );
        })
    }
}

fn union<'a>(lists: impl Iterator<Item = &'a Tags>) -> Tags {
    let mut all: Tags = lists.flatten().copied().collect();
    all.sort_unstable_by_key(|tag| tag.id);
    all.dedup_by_key(|tag| tag.id);
    all
}
