//! What a caller needs to know of a function, in place of its body.
//!
//! A summary owns its data, has a limited size, and can be stored. Its values are written over
//! symbols of its own, which a call replaces by what they stand for there.

mod export;

use std::sync::{Arc, OnceLock};

use cranelift_entity::EntityRef;
use minicopt_core::ir::{self, Declarations, FuncId, GlobalId, Type};
use minicopt_core::source::Span;
use serde::{Deserialize, Serialize};

use super::checker::{Decision, Event, Iteration};
use super::state::{Bytes, Cell, Death};
use super::symbols::{Object, Origin};
use super::value::{Location, SVal};
use crate::logic::{Constraint, Interval, Symbol};

/// What a symbol of a summary stands for. It names only earlier ones.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Definition {
    Sum(Vec<(Symbol, i64)>),
    Symbol {
        origin: Origin,
        ty: Type,
        /// None for an integer that is read neither as signed nor as unsigned.
        bounds: Option<Interval>,
        /// The block that the function allocates, or the null pointer that it makes.
        object: Option<Object>,
    },
}

/// An event that waits for a caller to say whether it is a fault.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct LatentFault {
    /// Every call that meets these comes to the event.
    pub guards: Vec<Constraint>,
    /// A call that is known to fail one of these may end before it.
    pub provisos: Vec<Constraint>,
    pub event: Event,
    /// Each function on the way, with its call of the next or its event.
    pub calls: Vec<(FuncId, Span)>,
    pub iteration: Option<Iteration>,
}

/// One way in which a call may end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Case {
    /// The precondition: the tests of its inputs that lead here.
    pub guards: Vec<Constraint>,
    /// Whether every call that meets them ends so.
    pub is_exact: bool,
    /// What else holds of the inputs and the result.
    pub facts: Vec<Constraint>,
    /// The last tests on the way, for a message.
    pub decisions: Vec<Decision>,
    pub result: Option<SVal>,
    /// What it leaves in memory.
    pub cells: Vec<Cell>,
    /// Whether it may change more than those cells.
    pub is_clobbered: bool,
    /// For each parameter the bytes that it may assign there, unless that may be all.
    pub assigned: Vec<Option<Vec<Bytes>>>,
    /// The same for each block that it allocates and hands out.
    pub blocks: Vec<(SVal, Vec<Bytes>)>,
    pub deaths: Vec<(Symbol, Death, Location)>,
    /// The status in which it leaves each resource that the checker has touched.
    pub resources: Vec<(SVal, u32)>,
    /// Whether it ends in a call that, for all we know, never returns.
    pub may_have_stopped: bool,
    /// A call that fails one of these comes to such a call on the way.
    pub provisos: Vec<Constraint>,
}

impl Case {
    /// Visits the values that its effects and its result are made of.
    pub(super) fn for_each_value(&self, mut visit: impl FnMut(SVal)) {
        for cell in &self.cells {
            visit(cell.at);
            cell.content.map(|value| Some(value).inspect(|&value| visit(value)));
        }
        let dead = self.deaths.iter().map(|death| SVal::address(death.0));
        dead.chain(self.resources.iter().map(|it| it.0)).chain(self.result).for_each(visit);
    }
}

/// What the executor has found out about one function, for all arguments.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub(super) definitions: Vec<Definition>,
    pub(super) latent: Vec<LatentFault>,
    /// How many of the definitions the latent faults need.
    latent_definitions: usize,
    /// None if it never returns. Of several, the first covers all the others.
    pub(super) cases: Vec<Case>,
    /// Whether some call may end the program.
    pub(super) may_stop: bool,
}

impl Summary {
    fn origins(definitions: &[Definition]) -> impl Iterator<Item = Origin> {
        definitions.iter().filter_map(|definition| match *definition {
            Definition::Symbol { origin, .. } => Some(origin),
            Definition::Sum(_) => None,
        })
    }

    /// Whether a latent fault depends on the argument at `index`.
    pub(crate) fn may_fault_by(&self, index: usize) -> bool {
        let needed = &self.definitions[..self.latent_definitions];
        Summary::origins(needed).any(|origin| origin == Origin::Argument(index as u32))
    }

    pub(crate) fn latent_events(&self) -> impl Iterator<Item = &Event> {
        self.latent.iter().map(|it| &it.event)
    }

    /// The globals that it mentions.
    pub(super) fn globals(&self) -> impl Iterator<Item = GlobalId> {
        Summary::origins(&self.definitions).filter_map(|origin| match origin {
            Origin::Named(ir::Symbol::Global(id)) => Some(id),
            _ => None,
        })
    }
}

/// The summaries of a module's functions, for one checker.
///
/// Each slot is written once, in an earlier wave of the call graph than any that reads it.
/// Functions that call each other do without each other's.
#[derive(Debug)]
pub(crate) struct Summaries(Vec<OnceLock<Arc<Summary>>>);

impl Summaries {
    pub(crate) fn new(decls: &Declarations) -> Summaries {
        Summaries(decls.funcs.keys().map(|_| OnceLock::new()).collect())
    }

    #[inline]
    pub(crate) fn get(&self, id: FuncId) -> Option<&Summary> {
        self.0[id.index()].get().map(|summary| &**summary)
    }

    pub(crate) fn set(&self, id: FuncId, summary: Arc<Summary>) {
        self.0[id.index()].get_or_init(|| summary);
    }
}
