//! Judges each use of a pointer, and what a function leaves behind when it returns.

use minicopt_core::diagnostics::Code;
use minicopt_core::ir::Type;
use minicopt_core::source::Span;

use super::unproved::Indices;
use crate::logic::{Interval, Relation, Term};
use crate::symbolic::{
    Cause, Checker, Death, Event, Location, Path, SVal, Storage, Use, Verdict, values_of,
};

/// What an access leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    /// An array whose type states its length. The numbers count elements, and not bytes.
    Array {
        array: Span,
        index: Span,
    },
    /// An array in a struct, with this text.
    Member(Span),
    Variable {
        element_size: u64,
    },
    Block,
}

/// An access outside its object.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overrun {
    pub how: Use,
    pub container: Container,
    /// Where the whole object is declared or allocated, if that is known.
    pub origin: Location,
    pub is_before: bool,
    pub start: Interval,
    pub size: Option<i64>,
    pub length: Option<i64>,
    /// How far the access ends past the container's end.
    pub excess: Option<i64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Problem {
    OutOfBounds(Overrun),
    /// The pointer was made null at `origin`, or found to be by a test there.
    Null {
        how: Use,
        origin: Location,
        is_tested: bool,
    },
    /// The block was freed, or else moved by `realloc`.
    Freed {
        how: Use,
        freed: Location,
        is_moved: bool,
    },
    /// What is freed is not on the heap, or else is not the start of its block.
    InvalidFree {
        how: Use,
        origin: Location,
        is_block: bool,
    },
    OutOfScope {
        how: Use,
        local: Location,
        end: Span,
    },
    Returned {
        local: Location,
    },
    /// The function returns while memory that lives on points to a local.
    LeftBehind {
        local: Location,
        store: Location,
    },
}

impl Problem {
    pub(super) fn code(&self) -> Code {
        match self {
            Problem::OutOfBounds(_) => Code::OutOfBounds,
            Problem::Null { .. } => Code::NullDeref,
            Problem::Freed { how: Use::Free(_), .. } => Code::DoubleFree,
            Problem::Freed { .. } => Code::UseAfterFree,
            Problem::InvalidFree { .. } => Code::InvalidFree,
            _ => Code::DanglingPointer,
        }
    }

    fn into_verdict(self) -> Verdict<Problem> {
        let cause = match self {
            Problem::OutOfBounds(_) => Cause::Bound,
            Problem::Null { is_tested: true, .. } => Cause::Tested,
            Problem::Null { .. } | Problem::InvalidFree { .. } => Cause::Value,
            _ => Cause::Lifetime,
        };
        Verdict::Inevitable(cause, self)
    }
}

/// The room from `0` to `length` in `container`, and the part of it that an access asks for.
#[derive(Clone, Copy)]
struct Request {
    container: Container,
    start: Term,
    size: Term,
    length: Term,
}

/// Whether an access stays inside something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fit {
    Inside,
    Unknown,
    Before,
    Past,
}

pub(crate) struct Client {
    /// The accesses to objects of known size, if they are wanted.
    indices: Option<Indices>,
}

impl Checker for Client {
    type Problem = Problem;

    #[inline]
    fn judge(&mut self, event: &Event, path: &mut Path<'_>) -> Verdict<Problem> {
        let problem = match *event {
            Event::Access { pointer, size, how } => {
                return self.access(path, pointer, size.term, how);
            }
            Event::Subscript { pointer, index, length, array, text, how } => {
                let container = Container::Array { array, index: text };
                let request =
                    Request { container, start: index.term, size: 1.into(), length: length.into() };
                return self.extent(path, pointer, request, how);
            }
            Event::Return { result: Some(pointer), .. } if pointer.object().is_some() => {
                let local = local_behind(path, pointer).map(|local| Problem::Returned { local });
                local.or_else(|| death(path, pointer, Use::Return))
            }
            Event::Outlive { pointer, store: span, call } => {
                let store = Location { span, call };
                local_behind(path, pointer).map(|local| Problem::LeftBehind { local, store })
            }
            Event::Arithmetic { exact, ty, .. } => {
                self.note_arithmetic(path, exact.term, ty);
                None
            }
            _ => None,
        };
        problem.map_or(Verdict::Fine, Problem::into_verdict)
    }

    fn is_same(a: &Problem, b: &Problem) -> bool {
        match (a, b) {
            (Problem::LeftBehind { store: a, .. }, Problem::LeftBehind { store: b, .. }) => a == b,
            (Problem::LeftBehind { .. }, _) | (_, Problem::LeftBehind { .. }) => false,
            _ => true,
        }
    }
}

impl Client {
    pub(crate) fn new(lists_indices: bool) -> Client {
        Client { indices: lists_indices.then(Indices::default) }
    }

    pub(crate) fn into_indices(self) -> Indices {
        self.indices.unwrap_or_default()
    }

    /// The executor takes wide sums not to wrap around, which no proof may rest on.
    #[inline]
    fn note_arithmetic(&mut self, path: &Path<'_>, exact: Term, ty: Type) {
        if let Some(indices) = self.indices.as_mut().filter(|_| ty.bits() >= 32) {
            let fits = |is_signed| path.bounds(exact).is_within(values_of(ty, is_signed));
            indices.may_have_wrapped |= !fits(true) && !fits(false);
        }
    }

    #[inline]
    fn access(
        &mut self,
        path: &mut Path<'_>,
        pointer: SVal,
        size: Term,
        how: Use,
    ) -> Verdict<Problem> {
        let is_free = matches!(how, Use::Free(_));
        // Null is fine for no bytes at all.
        let null = || {
            null(path, pointer, how)
                .filter(|_| path.decide(Relation::NonZero.of(size)) == Some(true))
        };
        let invalid = || is_free.then(|| invalid_free(path, pointer, how))?;
        if let Some(problem) = death(path, pointer, how).or_else(null).or_else(invalid) {
            return problem.into_verdict();
        } else if size == 0.into() && !is_free {
            return Verdict::Fine;
        }
        if let Some(window) = path.window(pointer)
            && let Some(start) = path.terms().subtract(pointer.term, window.start)
        {
            let container = Container::Member(window.member);
            let request = Request { container, start, size, length: window.size.into() };
            // What lies before the array is how programs find the struct around it.
            if fit(path, request) == Fit::Past {
                return overrun(path, pointer, request, Fit::Past, how).into_verdict();
            }
        }
        let object = path.object(pointer);
        let container = match object.storage {
            Storage::Heap => Container::Block,
            _ => Container::Variable { element_size: object.element_size },
        };
        match object.size {
            Some(length) => self.extent(
                path,
                pointer,
                Request { container, start: pointer.term, size, length },
                how,
            ),
            None if object.storage == Storage::Caller => Verdict::Doubt,
            None => Verdict::Fine,
        }
    }

    fn extent(
        &mut self,
        path: &mut Path<'_>,
        pointer: SVal,
        request: Request,
        how: Use,
    ) -> Verdict<Problem> {
        let fit = fit(path, request);
        if let Some(indices) = self.indices.as_mut()
            && !path.is_indirect
        {
            indices.note(path.inst, path.object(pointer).origin, fit == Fit::Inside);
        }
        match fit {
            Fit::Inside => Verdict::Fine,
            Fit::Unknown => Verdict::Doubt,
            Fit::Before | Fit::Past => overrun(path, pointer, request, fit, how).into_verdict(),
        }
    }
}

/// The problem of using `pointer`, if its object has died.
#[inline]
fn death(path: &Path<'_>, pointer: SVal, how: Use) -> Option<Problem> {
    let whole = path.whole_of(pointer);
    let (object, death) = (path.object(whole), path.death_of(whole));
    let local = object.origin;
    Some(match (object.storage, death) {
        (Storage::Expired(end), _) => Problem::OutOfScope { how, local, end },
        (_, None) => return None,
        _ if path.is_null(pointer) || path.is_null(whole) => return None,
        (_, Some((Death::OutOfScope, end))) => Problem::OutOfScope { how, local, end: end.span },
        (_, Some((death, freed))) => Problem::Freed { how, freed, is_moved: death != Death::Freed },
    })
}

#[inline]
fn null(path: &Path<'_>, pointer: SVal, how: Use) -> Option<Problem> {
    let object = path.is_null(pointer).then(|| path.object(pointer))?;
    let test = path.test_of(pointer.base).filter(|_| object.storage != Storage::Null);
    Some(Problem::Null {
        how,
        origin: test.map_or(object.origin, Into::into),
        is_tested: test.is_some(),
    })
}

/// Why `pointer` cannot be freed, if it is certainly not the start of a block.
fn invalid_free(path: &Path<'_>, pointer: SVal, how: Use) -> Option<Problem> {
    let object = path.object(pointer);
    let is_block = object.storage == Storage::Heap;
    let is_invalid = match object.storage {
        Storage::Stack | Storage::Global(_) | Storage::Function(_) => true,
        _ => is_block && path.decide(Relation::NonZero.of(pointer.term)) == Some(true),
    };
    is_invalid.then_some(Problem::InvalidFree { how, origin: object.origin, is_block })
}

/// The declaration of the local that `pointer` points into.
fn local_behind(path: &Path<'_>, pointer: SVal) -> Option<Location> {
    let object = path.object(path.whole_of(pointer));
    let is_local = matches!(object.storage, Storage::Stack | Storage::Expired(_));
    (is_local && !path.is_null(pointer)).then_some(object.origin)
}

fn excess(path: &mut Path<'_>, Request { start, size, length, .. }: Request) -> Interval {
    let end = path.terms().add(start, 1, size);
    end.and_then(|end| path.terms().subtract(end, length))
        .map_or(Interval::ALL, |it| path.bounds(it))
}

fn fit(path: &mut Path<'_>, request: Request) -> Fit {
    let Request { start, size, length, .. } = request;
    let (first, count) = (path.bounds(start), path.bounds(size));
    // A size of several times the length only fits if both are zero.
    let times = size.factor.checked_div(length.factor).filter(|&times| times > 1);
    let is_multiple = times.and_then(|times| length.scaled(times.into())) == Some(size);
    match excess(path, request) {
        // An offset so large wraps around.
        _ if first.min() > i64::MAX.into() => Fit::Unknown,
        // A negative size is a huge one.
        _ if count.max() == 0 || path.bounds(length).max() < 0 => Fit::Inside,
        _ if count.max() < 0 => Fit::Past,
        _ if first.max() < 0 && count.min() > 0 => Fit::Before,
        excess if excess.min() > 0 && (count.min() > 0 || first.max() == 0) => Fit::Past,
        excess if excess.max() <= 0 && first.min() >= 0 => Fit::Inside,
        _ if first == Interval::exactly(0) && is_multiple => Fit::Past,
        _ => Fit::Unknown,
    }
}

fn overrun(path: &mut Path<'_>, pointer: SVal, request: Request, fit: Fit, how: Use) -> Problem {
    Problem::OutOfBounds(Overrun {
        how,
        container: request.container,
        origin: path.object(pointer).origin,
        is_before: fit == Fit::Before,
        start: path.bounds(request.start),
        size: path.bounds(request.size).as_constant(),
        length: path.bounds(request.length).as_constant(),
        excess: excess(path, request).as_constant(),
    })
}
