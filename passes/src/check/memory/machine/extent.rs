//! Judges whether an access stays inside its array and its object.

use minicopt_core::ir::origins::Subscript;
use minicopt_core::ir::{Op, Value};
use smallvec::SmallVec;

use super::Machine;
use crate::check::memory::domain::{Atom, Bounds, Home, Linear, Place, State, Window};
use crate::check::memory::fault::{Container, Index, Overrun, Problem, Use};

/// How many fields and subscripts of one address are looked at.
const MAX_STEPS: usize = 12;

/// Whether an access stays inside something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Inside,
    Unknown,
    Before,
    Past,
}

/// The room from `0` to `length`, and the part of it that an access asks for.
#[derive(Clone, Copy)]
struct Request {
    start: Linear,
    size: Linear,
    length: Linear,
}

impl Machine<'_> {
    /// The steps that gave `pointer`, innermost first, as far as the source has them in one
    /// expression: each `ptradd` with its index, and with its array if it is a subscript.
    fn steps_to(
        &self,
        pointer: Value,
    ) -> impl Iterator<Item = (Value, Value, Option<Subscript>)> + use<'_> {
        let (func, mut next) = (self.func(), Some(pointer));
        std::iter::from_fn(move || {
            let address = next.take()?;
            let Op::PtrAdd { base, index, scale } = func.op(address) else { return None };
            let subscript = func.origins().and_then(|it| it.subscript(address)).copied();
            let is_field = scale == 1 && func.as_signed(index).is_some_and(|offset| offset >= 0);
            next = (subscript.is_some() || is_field).then_some(base);
            let frame = self.frame();
            let is_current = !frame.outline.has_left_loop(func.block_of(address)?, frame.block);
            is_current.then_some((address, index, subscript))
        })
        .take(MAX_STEPS)
    }

    /// The index of an access through `pointer` in the function being checked, if it varies.
    pub(super) fn index_of(&self, pointer: Value) -> Option<Index> {
        let func = self.func();
        let varies = |step: &(Value, Value, _)| func.as_const(step.1).is_none();
        let steps: SmallVec<_> = self.steps_to(pointer).filter(varies).map(|step| step.0).collect();
        let is_wanted = !steps.is_empty() && !self.is_in_callee() && !self.is_speculating();
        let (inst, container) = (self.frame().inst, Place::default());
        is_wanted.then_some(Index { inst, steps, is_shown: false, container })
    }

    /// Judges each subscript of `pointer` against the length that its array's type states.
    pub(super) fn check_subscripts(
        &mut self,
        state: &mut State,
        pointer: Value,
        how: Use,
    ) -> Option<Fit> {
        if self.func().origins().is_none_or(|origins| origins.subscripts.is_empty()) {
            return None;
        }
        let subscripts = self.steps_to(pointer).filter_map(|(_, index, it)| Some((index, it?)));
        let mut worst = None;
        for (index, subscript) in subscripts.collect::<SmallVec<[_; 2]>>() {
            let at = self.operand(state, pointer);
            if self.may_be_flexible(at, subscript.is_last_member) {
                continue;
            }
            let (start, length) = (self.operand(state, index), (subscript.length as i64).into());
            let request = Request { start, size: 1.into(), length };
            let fit = self.fit(state, request);
            if let Fit::Before | Fit::Past = fit {
                let base = at.base()?;
                let container =
                    Container::Array { array: subscript.array_span, index: subscript.index_span };
                self.raise_overrun(state, base, request, fit, container, how);
                return Some(fit);
            }
            worst = worst.max(Some(fit));
        }
        worst
    }

    /// Whether an array at `at` may be longer than its type says: old code ends a struct with a
    /// short array, and allocates more.
    pub(super) fn may_be_flexible(&self, at: Linear, is_last_member: bool) -> bool {
        is_last_member && at.base().is_some_and(|base| self.atoms.home(base) == Home::Heap)
    }

    /// Judges an access against the size of its object, if that is known.
    pub(super) fn check_extent(
        &mut self,
        state: &State,
        at: Linear,
        size: Linear,
        how: Use,
    ) -> Option<Fit> {
        let base = at.base()?;
        let object = *self.atoms.object(base);
        let request = Request { start: at.without(base), size, length: object.size? };
        let fit = self.fit(state, request);
        if let Fit::Before | Fit::Past = fit {
            let container = match object.home {
                Home::Heap => Container::Block,
                _ => Container::Variable { element_size: object.element_size },
            };
            self.raise_overrun(state, base, request, fit, container, how);
        }
        Some(fit)
    }

    /// Judges an access of `size` bytes at `at` by a library function. Says whether it may be fine.
    pub(super) fn check_bytes(
        &mut self,
        state: &State,
        at: Linear,
        size: Linear,
        how: Use,
    ) -> bool {
        !matches!(self.check_extent(state, at, size, how), Some(Fit::Before | Fit::Past))
    }

    /// Judges an access to an array inside a struct. Says whether it may be fine.
    pub(super) fn check_member(
        &mut self,
        state: &State,
        at: Linear,
        size: Linear,
        window: Window,
        how: Use,
    ) -> bool {
        let (Some(start), Some(base)) = (at.minus(window.start), at.base()) else { return true };
        let request = Request { start, size, length: window.size.into() };
        // What lies before the array is how programs find the struct around it.
        let is_past = self.fit(state, request) == Fit::Past;
        if is_past {
            self.raise_overrun(
                state,
                base,
                request,
                Fit::Past,
                Container::Member(window.member),
                how,
            );
        }
        !is_past
    }

    /// `pointer`, confined to the array inside a struct that `inst` is given at `index`, if it is.
    pub(super) fn confine(&mut self, pointer: Linear, inst: Value, index: usize) -> Linear {
        match self.func().origins().and_then(|origins| origins.member_array(inst, index)) {
            Some(member) if !self.may_be_flexible(pointer, member.is_last) => {
                self.atoms.confined(pointer, member.span, member.size as i64)
            }
            _ => pointer,
        }
    }

    fn fit(&mut self, state: &State, Request { start, size, length }: Request) -> Fit {
        let bounds = |sum: Option<Linear>| {
            sum.map_or(Bounds::ANY, |it| state.facts.bounds(&self.atoms, &it))
        };
        let (first, count) = (bounds(Some(start)), bounds(Some(size)));
        let excess = start.plus(size).and_then(|end| end.minus(length));
        let fit = match bounds(excess) {
            // A negative size is a huge one.
            _ if count.high == 0 || bounds(Some(length)).high < 0 => Fit::Inside,
            _ if count.high < 0 => Fit::Past,
            _ if first.high < 0 && count.low > 0 => Fit::Before,
            excess if excess.low > 0 && (count.low > 0 || first.high == 0) => Fit::Past,
            excess if excess.high <= 0 && first.low >= 0 => Fit::Inside,
            _ if first == Bounds::exactly(0) && is_multiple(size, length) => Fit::Past,
            _ => Fit::Unknown,
        };
        if fit == Fit::Unknown {
            self.doubts += 1;
            excess.into_iter().for_each(|excess| self.wonder_about(&excess));
        }
        fit
    }

    fn raise_overrun(
        &mut self,
        state: &State,
        base: Atom,
        request: Request,
        fit: Fit,
        container: Container,
        how: Use,
    ) {
        let Request { start, size, length } = request;
        let bounds = |sum: Linear| state.facts.bounds(&self.atoms, &sum);
        let excess = start.plus(size).and_then(|end| bounds(end.minus(length)?).as_constant());
        self.raise(Problem::OutOfBounds(Overrun {
            how,
            container,
            origin: self.atoms.object(base).origin,
            is_before: fit == Fit::Before,
            is_of_one_byte: self.func().ty(self.frame().inst).bytes() == 1,
            start: bounds(start),
            size: bounds(size).as_constant(),
            length: bounds(length).as_constant(),
            excess,
        }));
    }
}

/// Whether `size` is several times `length`, so that only no bytes at all would fit.
fn is_multiple(size: Linear, length: Linear) -> bool {
    let Some(&(atom, factor)) = length.terms().first() else { return false };
    let times = size.factor(atom).checked_div(factor).unwrap_or(0);
    times > 1 && length.times(times.into()) == Some(size)
}
