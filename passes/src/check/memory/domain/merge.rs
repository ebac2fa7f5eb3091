//! One state for several paths.

use minicopt_core::ir::Type;
use smallvec::SmallVec;

use super::{Atom, Atoms, Bounds, Cell, Content, Death, Home, Linear, Passed, State};

/// A state that describes all the runs of several others.
pub(crate) struct Merged {
    pub state: State,
    /// Each atom about which one input, given by its index, knew something that could show a
    /// fault: that it is null, dead, one object or one number.
    pub losses: SmallVec<[(usize, Atom); 4]>,
}

/// Merges `inputs`, of which there is at least one. Losses are only listed on request.
pub(crate) fn merge(atoms: &mut Atoms, inputs: &[&State], lists_losses: bool) -> Merged {
    let mut state = State { facts: inputs[0].facts.clone(), ..State::default() };
    inputs[1..].iter().for_each(|input| state.facts.join(&input.facts));
    state.may_have_stopped = inputs.iter().all(|input| input.may_have_stopped);
    state.has_faulted = inputs.iter().all(|input| input.has_faulted);
    let mut merger =
        Merger { atoms, inputs, lists_losses, merged: Merged { state, losses: SmallVec::new() } };
    merger.merge_values();
    merger.merge_cells();
    merger.merge_deaths();
    if lists_losses {
        merger.list_lost_nulls();
    }
    merger.merged
}

struct Merger<'a> {
    atoms: &'a mut Atoms,
    inputs: &'a [&'a State],
    lists_losses: bool,
    merged: Merged,
}

/// One value for each input.
type Values = SmallVec<[Linear; 4]>;

impl Merger<'_> {
    fn merge_values(&mut self) {
        let inputs = self.inputs;
        for (index, &Passed { ty, .. }) in inputs[0].passed.iter().enumerate() {
            let values: Values = inputs.iter().map(|input| input.passed[index].value).collect();
            let value = self.choice(&values, ty);
            self.merged.state.passed.push(Passed { value, ty });
        }
        for &(register, Passed { ty, .. }) in &inputs[0].registers {
            let values = inputs.iter().map(|input| Some(input.register(register)?.value));
            if let Some(values) = values.collect::<Option<Values>>() {
                let value = self.choice(&values, ty);
                self.merged.state.registers.push((register, Passed { value, ty }));
            }
        }
    }

    fn is_null(&self, input: usize, address: Atom) -> bool {
        self.inputs[input].facts.is_null(self.atoms, address)
    }

    fn merge_cells(&mut self) {
        self.merged.state.cells.reserve(self.inputs[0].cells.len() + 2);
        for (owner, input) in self.inputs.iter().enumerate() {
            for (hint, cell) in input.cells.iter().enumerate() {
                let Some(base) = cell.at.base() else { continue };
                // The first input in which the object exists speaks for all.
                let is_first = (0..owner).all(|earlier| self.is_null(earlier, base));
                let is_telling = self.lists_losses && self.is_telling(owner, cell);
                if !is_first && (!is_telling || self.merged.state.cell_like(cell, hint).is_some()) {
                    continue;
                }
                if let Some(content) = self.common_content(cell, hint) {
                    self.merged.state.remember(Cell { content, ..*cell });
                } else if is_telling {
                    let stand_in = self.atoms.pointer(Home::Unknown);
                    self.atoms[stand_in].hides_object =
                        cell.pointer().is_some_and(|it| self.points_to_known(owner, &it));
                    self.merged.losses.push((owner, stand_in));
                    let content = Content::Scalar(stand_in.into(), Type::Ptr);
                    self.merged.state.remember(Cell { content, ..*cell });
                }
            }
        }
    }

    /// Whether `cell` holds a pointer that is null, dead or a local's address.
    fn is_telling(&self, input: usize, cell: &Cell) -> bool {
        cell.pointer().and_then(|pointer| pointer.base()).is_some_and(|base| {
            self.is_null(input, base)
                || self.atoms.home(base) == Home::Stack
                || self.inputs[input].entry_of(base).is_some()
        })
    }

    /// Whether `pointer` points to an object that is dead or whose size is known.
    fn points_to_known(&self, input: usize, pointer: &Linear) -> bool {
        pointer.base().is_some_and(|base| {
            self.atoms.object(self.atoms.whole_of(base)).size.is_some()
                || self.inputs[input].entry_of(base).is_some()
        })
    }

    fn common_content(&mut self, cell: &Cell, hint: usize) -> Option<Content> {
        let base = cell.at.base()?;
        let mut values = Values::new();
        for (index, input) in self.inputs.iter().enumerate() {
            let theirs = match input.cell_like(cell, hint) {
                Some(theirs) => theirs.content,
                None if self.is_null(index, base) => cell.content,
                None => self.part_of_zeros(input, cell)?,
            };
            match (cell.content, theirs) {
                (Content::Scalar(_, a), Content::Scalar(value, b)) if a == b => values.push(value),
                (own, theirs) if own == theirs => {}
                _ => return None,
            }
        }
        Some(match cell.content {
            Content::Scalar(_, ty) => Content::Scalar(self.choice(&values, ty), ty),
            other => other,
        })
    }

    /// What `input` has in the place of the scalar `cell`, if that lies among zeros.
    fn part_of_zeros(&mut self, input: &State, cell: &Cell) -> Option<Content> {
        let Content::Scalar(_, ty) = cell.content else { return None };
        let (zeros, _) = input.cell_with(&cell.at, cell.size)?;
        (zeros.content == Content::Repeated(0)).then(|| match ty {
            Type::Ptr => Content::Scalar(self.atoms.null_from(zeros.written).into(), ty),
            _ => Content::Scalar(0.into(), ty),
        })
    }

    fn merge_deaths(&mut self) {
        for (owner, input) in self.inputs.iter().enumerate() {
            for &(address, death, place) in &input.deaths {
                if self.merged.state.entry_of(address).is_some() {
                    continue;
                }
                let agrees = |(index, other): (usize, &&State)| match other.entry_of(address) {
                    Some((theirs, _)) => theirs == death,
                    None => self.is_null(index, address),
                };
                if self.inputs.iter().enumerate().all(agrees) {
                    self.merged.state.deaths.push((address, death, place));
                } else if self.lists_losses && death != Death::OutOfScope {
                    self.atoms[address].hides_object = true;
                    self.merged.losses.push((owner, address));
                }
            }
        }
    }

    fn list_lost_nulls(&mut self) {
        for (owner, input) in self.inputs.iter().enumerate() {
            let zeros = input.facts.0.iter().filter(|fact| fact.bounds.low == fact.bounds.high);
            for atom in zeros.filter_map(|fact| fact.key.as_atom()) {
                if self.merged.state.facts.of_atom(self.atoms, atom).as_constant().is_none() {
                    self.merged.losses.push((owner, atom));
                }
            }
        }
    }

    /// A value that is one of `values`, by the input.
    fn choice(&mut self, values: &[Linear], ty: Type) -> Linear {
        if values.iter().all(|value| *value == values[0]) {
            return values[0];
        }
        if ty == Type::Ptr {
            self.choice_of_pointers(values)
        } else {
            self.choice_of_numbers(values, ty)
        }
    }

    /// The bounds of the chosen one of `values`, less `origin`.
    fn spread(&self, values: &[Linear], origin: Linear) -> Bounds {
        let bounds = self.inputs.iter().zip(values).map(|(input, value)| {
            value.minus(origin).map_or(Bounds::ANY, |it| input.facts.bounds(self.atoms, &it))
        });
        bounds.fold(Bounds::EMPTY, Bounds::join)
    }

    fn choice_of_pointers(&mut self, values: &[Linear]) -> Linear {
        let is_null = |index: usize| values[index].base().is_some_and(|it| self.is_null(index, it));
        let Some(likeliest) = (0..values.len()).find(|&it| !is_null(it)).map(|it| values[it])
        else {
            return self.choice_of_nulls(values);
        };
        if (0..values.len()).any(is_null) && self.spread(values, likeliest) == Bounds::exactly(0) {
            return likeliest;
        }
        let shared = likeliest.base().filter(|&it| values.iter().all(|own| own.base() == Some(it)));
        if let Some(base) = shared {
            let offset = self.atoms.number(self.spread(values, base.into()));
            self.note_constants(values, base.into(), offset);
            return Linear::from(base).plus(offset.into()).unwrap_or(likeliest);
        }
        let pointer = self.atoms.pointer(Home::Unknown);
        let is_valid = |(input, value): (&&State, &Linear)| {
            value.base().is_some_and(|base| input.facts.of_atom(self.atoms, base).low > 0)
        };
        self.atoms[pointer].bounds.low = self.inputs.iter().zip(values).all(is_valid).into();
        values.iter().for_each(|value| self.atoms.expose(value));
        let listed = if self.lists_losses { values.len() } else { 0 };
        for (index, value) in values.iter().enumerate().take(listed) {
            let is_known = self.points_to_known(index, value);
            self.atoms[pointer].hides_object |= is_known;
            if is_known || value.base().is_some_and(|base| self.is_null(index, base)) {
                self.merged.losses.push((index, pointer));
            }
        }
        pointer.into()
    }

    /// A pointer that is null as the first of `values` is.
    fn choice_of_nulls(&mut self, values: &[Linear]) -> Linear {
        let own = values[0].base().filter(|&base| self.atoms.home(base) != Home::Null);
        if self.spread(values, 0.into()) != Bounds::exactly(0) {
            return self.atoms.unknown(Type::Ptr);
        }
        let Some(test) = own.and_then(|base| self.inputs[0].facts.test_of(base)) else {
            return values[0];
        };
        let pointer = self.atoms.pointer(Home::Unknown);
        self.merged.state.facts.set_bounds(self.atoms, pointer, Bounds::exactly(0), test);
        pointer.into()
    }

    fn choice_of_numbers(&mut self, values: &[Linear], ty: Type) -> Linear {
        let bounds = self.spread(values, 0.into());
        let fits = [true, false].iter().any(|&it| bounds.is_within(Bounds::of_type(ty, it)));
        // The sum for a counter is bounded by its type alone.
        let is_counter = ty.bits() >= 32 && bounds.low >= 0;
        let number = match fits || is_counter {
            true => self.atoms.number(bounds),
            false => self.atoms.signless(ty),
        };
        if fits || is_counter {
            self.keep_relation(values, number);
        }
        self.note_constants(values, 0.into(), number);
        number.into()
    }

    /// Relates `number`, the chosen one of `values`, to what one of them was last compared with.
    fn keep_relation(&mut self, values: &[Linear], number: Atom) {
        let partner = self.inputs.iter().zip(values).rev().find_map(|(input, value)| {
            let atom = value.terms().first().filter(|term| self.atoms[term.0].is_related)?.0;
            let related = input.facts.0.iter().rev().filter(|fact| fact.key.factor(atom) != 0);
            related.filter_map(|fact| fact.key.without(atom).terms().first().copied()).next()
        });
        let Some((partner, _)) = partner else { return };
        let Some(difference) = Linear::from(number).minus(partner.into()) else { return };
        let (bounds, facts) = (self.spread(values, partner.into()), &mut self.merged.state.facts);
        let is_near = |bound: i128| bound.abs() < 1 << 16;
        if is_near(bounds.low) || is_near(bounds.high) {
            facts.relate(self.atoms, difference, bounds);
        }
    }

    /// Lists the inputs whose one of `values` lies a constant above `origin`.
    fn note_constants(&mut self, values: &[Linear], origin: Linear, stand_in: Atom) {
        for (index, value) in values.iter().enumerate() {
            if self.lists_losses && value.distance_from(&origin).is_some() {
                self.merged.losses.push((index, stand_in));
            }
        }
    }
}
