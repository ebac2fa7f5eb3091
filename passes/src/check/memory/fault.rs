//! What the machine finds.

use minicopt_core::diagnostics::Code;
use minicopt_core::ir::{EdgeRef, FuncId, Value};
use minicopt_core::source::Span;
use smallvec::SmallVec;

use super::domain::{Bounds, Place};

/// What is done with a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Use {
    Read,
    Write,
    Call,
    Free,
    Return,
    /// It is passed at this index to a function that uses it.
    Argument(usize),
    /// It is passed at this index to a function that reads up to a terminator.
    String(usize),
}

/// What an access leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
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
pub(super) struct Overrun {
    pub how: Use,
    pub container: Container,
    /// Where the whole object is declared or allocated, if that is known.
    pub origin: Place,
    pub is_before: bool,
    pub is_of_one_byte: bool,
    pub start: Bounds,
    pub size: Option<i64>,
    pub length: Option<i64>,
    /// How far the access ends past the container's end.
    pub excess: Option<i64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Problem {
    OutOfBounds(Overrun),
    /// The pointer was made null at `origin`, or found to be by a test there.
    Null {
        how: Use,
        origin: Place,
        is_tested: bool,
    },
    /// The block was freed, or else moved by `realloc`.
    Freed {
        how: Use,
        freed: Place,
        is_moved: bool,
    },
    /// What is freed is not on the heap, or else is not the start of its block.
    InvalidFree {
        origin: Place,
        is_block: bool,
    },
    OutOfScope {
        how: Use,
        local: Place,
        end: Span,
    },
    Returned {
        local: Place,
    },
    /// The function returns while memory that lives on points to a local.
    LeftBehind {
        local: Place,
        store: Place,
    },
}

impl Problem {
    pub(super) fn code(&self) -> Code {
        match self {
            Problem::OutOfBounds(_) => Code::OutOfBounds,
            Problem::Null { .. } => Code::NullDeref,
            Problem::Freed { how: Use::Free, .. } => Code::DoubleFree,
            Problem::Freed { .. } => Code::UseAfterFree,
            Problem::InvalidFree { .. } => Code::InvalidFree,
            _ => Code::DanglingPointer,
        }
    }

    /// Whether it concerns an object that has died.
    pub(super) fn is_of_lifetime(&self) -> bool {
        !matches!(
            self,
            Problem::OutOfBounds(_) | Problem::Null { .. } | Problem::InvalidFree { .. }
        )
    }

    pub(super) fn reads_one_byte(&self) -> bool {
        matches!(self, Problem::OutOfBounds(it) if it.how == Use::Read && it.is_of_one_byte)
    }
}

/// An instruction of some function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Site {
    pub func: FuncId,
    pub inst: Value,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RoundKind {
    First,
    /// Counted from 1.
    Numbered(usize),
    /// Each one after the first.
    Later,
    Last,
    /// Some round of a loop that nothing ends.
    Endless,
}

/// The round of a loop in which a fault happens.
#[derive(Clone, Copy, Debug)]
pub(super) struct Round {
    pub kind: RoundKind,
    /// The loop's test.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub problem: Problem,
    /// The instruction of the function being checked, and then that of each callee on the way.
    pub sites: SmallVec<[Site; 2]>,
    pub round: Option<Round>,
    /// The branch that makes it certain, if it is not on all paths.
    pub choice: Option<EdgeRef>,
}

impl Fault {
    pub(super) fn new(problem: Problem, sites: SmallVec<[Site; 2]>) -> Fault {
        Fault { problem, sites, round: None, choice: None }
    }

    /// The instruction that has the problem.
    pub(super) fn innermost(&self) -> Site {
        self.sites[self.sites.len() - 1]
    }

    pub(super) fn is_at(&self, other: &Fault) -> bool {
        self.sites[0] == other.sites[0]
    }

    /// Says in which round of a loop it happens, unless an inner loop has more to say.
    pub(super) fn note_round(&mut self, round: Round) {
        if round.kind != RoundKind::First && self.round.is_none() {
            self.round = Some(round);
        }
    }
}

/// One visit of an access whose index varies, in an object whose size is known.
#[derive(Clone, Debug)]
pub(super) struct Index {
    pub inst: Value,
    /// The `ptradd`s of its address that add something which varies.
    pub steps: SmallVec<[Value; 2]>,
    /// Whether it stays inside on this visit.
    pub is_shown: bool,
    /// Where the object is declared or allocated, if that is known.
    pub container: Place,
}
