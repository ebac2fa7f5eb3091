//! What is known at one place, for a set of the paths that get there. Nothing here reads the IR.
//!
//! | Module | Holds |
//! |---|---|
//! | `store` | what memory holds |
//! | `assignments` | which bytes of new objects have been assigned |
//! | `merge` | one state for several |
//! | `loop_summary` | one state for all later iterations of a loop |

mod assignments;
mod loop_summary;
mod merge;
mod store;

use minicopt_core::ir::{EdgeRef, Value};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

pub(crate) use self::assignments::Assignment;
pub(super) use self::assignments::{Assignments, Bytes};
pub(super) use self::loop_summary::LoopSummary;
pub(super) use self::merge::Merger;
pub(super) use self::store::{Cell, Content, Store, is_presumed_apart};
use super::symbols::Symbols;
use super::value::{Location, SVal};
use crate::logic::{Constraint, Facts, Interval, PathNode, Symbol, Term};

/// The oldest entry gives way when there are more than this.
const MAX_DEATHS: usize = 24;
const MAX_RESOURCES: usize = 16;
const MAX_PROVISOS: usize = 6;

/// How an object has died.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Death {
    Freed,
    /// It was freed if `successor`, the result of `realloc`, is not null. Until a test has
    /// `is_questioned` that, the program counts on it.
    Moved {
        successor: Symbol,
        is_questioned: bool,
    },
    OutOfScope,
}

/// Marks the paths that have taken one edge, or started one iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tag {
    /// The edge's number; those of iterations come after all edges.
    pub id: u32,
    pub edge: Option<EdgeRef>,
    /// Up to which position its paths are kept apart from others.
    pub until: u32,
    /// How many loops were running when it was made.
    pub depth: u32,
}

pub(super) type Tags = SmallVec<[Tag; 2]>;

/// It describes every run that takes one of its paths, and maybe others.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub facts: Facts,
    pub node: PathNode,
    pub store: Store,
    pub assignments: Assignments,
    /// The objects that are dead, unless their address is null.
    pub deaths: Vec<(Symbol, Death, Location)>,
    /// What the checker has noted of each resource.
    pub resources: Vec<(SVal, u32)>,
    /// The values that are otherwise here than in the executor's table.
    pub locals: Vec<(Value, SVal)>,
    /// The arguments for the next block, or the function's result.
    pub passed: SmallVec<[SVal; 2]>,
    /// The tags that some of its paths have, and have had no fault since.
    pub tags: Tags,
    /// The tags that it had at a fault, until the next test.
    pub faulted_tags: Tags,
    /// Whether a function was called since the last test that, for all we know, never returns.
    pub may_have_stopped: bool,
    /// Tests of the inputs whose other side leads to such a function.
    pub provisos: Vec<Constraint>,
}

impl State {
    #[inline]
    pub fn bounds(&self, symbols: &Symbols, term: Term) -> Interval {
        self.facts.bounds(&symbols.terms, term)
    }

    #[inline]
    pub fn decide(&self, symbols: &Symbols, constraint: Constraint) -> Option<bool> {
        self.facts.decide(&symbols.terms, constraint)
    }

    #[inline]
    pub fn is_null(&self, symbols: &Symbols, address: Symbol) -> bool {
        self.facts.of_symbol(&symbols.terms, address).max() == 0
    }

    #[inline]
    pub fn is_non_null(&self, symbols: &Symbols, address: Symbol) -> bool {
        self.facts.of_symbol(&symbols.terms, address).min() > 0
    }

    #[inline]
    pub fn local(&self, value: Value) -> Option<SVal> {
        self.locals.iter().find(|local| local.0 == value).map(|local| local.1)
    }

    /// How and where the object at `address` dies if it is not null, or has been moved.
    pub fn fate_of(&self, address: Symbol) -> Option<(Death, Location)> {
        self.deaths.iter().find(|it| it.0 == address).map(|&(_, death, place)| (death, place))
    }

    /// How and where the object at `address` has died, if it has.
    pub fn death_of(&self, symbols: &Symbols, address: Symbol) -> Option<(Death, Location)> {
        self.fate_of(address).filter(|&(death, _)| match death {
            Death::Moved { successor, is_questioned } => {
                self.is_non_null(symbols, successor)
                    || !is_questioned && !self.is_null(symbols, successor)
            }
            Death::Freed | Death::OutOfScope => true,
        })
    }

    pub fn kill(&mut self, address: Symbol, death: Death, place: Location) {
        self.revive(address);
        if self.deaths.len() >= MAX_DEATHS {
            let oldest = self.deaths.iter().position(|it| it.1 == Death::OutOfScope);
            self.deaths.remove(oldest.unwrap_or(0));
        }
        self.deaths.push((address, death, place));
    }

    /// Makes the object at `address` alive, with unknown contents.
    pub fn revive(&mut self, address: Symbol) {
        self.deaths.retain(|it| it.0 != address);
        self.store.forget_object(address);
        self.assignments.forget(address);
    }

    pub fn resource(&self, handle: SVal) -> Option<u32> {
        self.resources.iter().find(|it| it.0 == handle).map(|it| it.1)
    }

    pub fn set_resource(&mut self, handle: SVal, status: u32) {
        let old = self.resources.iter().position(|it| it.0 == handle);
        if let Some(index) = old.or((self.resources.len() >= MAX_RESOURCES).then_some(0)) {
            self.resources.remove(index);
        }
        self.resources.push((handle, status));
    }

    pub fn add_proviso(&mut self, proviso: Constraint) {
        if !self.provisos.contains(&proviso) {
            self.provisos.drain(..self.provisos.len().saturating_sub(MAX_PROVISOS - 1));
            self.provisos.push(proviso);
        }
    }

    /// Notes that a test may go either way.
    pub fn fork(&mut self) {
        self.faulted_tags.clear();
        for (_, death, _) in &mut self.deaths {
            if let Death::Moved { is_questioned, .. } = death {
                *is_questioned = true;
            }
        }
    }

    /// Notes that code which is not followed gets `pointer`, and so may assign its object.
    #[inline]
    pub fn escape(&mut self, symbols: &mut Symbols, pointer: SVal) {
        if let Some(base) = pointer.object() {
            symbols.expose(pointer);
            self.assignments.forget(base);
        }
    }

    /// Forgets all that any code at all could change.
    pub fn forget_all(&mut self, symbols: &mut Symbols) {
        symbols.expose_all();
        self.store = Store::unknown();
        self.assignments = Assignments::default();
        self.deaths.retain(|it| it.1 == Death::Freed);
        self.resources.clear();
    }
}
