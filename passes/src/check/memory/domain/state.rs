//! All that is known at one place, for the paths that have got there.

use minicopt_core::ir::{Type, Value};
use smallvec::SmallVec;

use super::facts::Facts;
use super::{Atom, Atoms, Cell, Linear, Place};

/// The oldest entry gives way when there are more than this.
const MAX_DEATHS: usize = 24;
const MAX_REGISTERS: usize = 16;

/// How an object has died.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Death {
    Freed,
    /// It was freed if `successor`, the result of `realloc`, is not null. Until a test has
    /// `is_questioned` that, the program counts on it.
    Moved {
        successor: Atom,
        is_questioned: bool,
    },
    OutOfScope,
}

/// A value that is passed along an edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Passed {
    pub value: Linear,
    pub ty: Type,
}

/// Names a value of the function that runs at some depth of calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Register {
    pub depth: usize,
    pub value: Value,
}

/// All that is known at one place. It describes every run that gets there, and maybe others.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub facts: Facts,
    pub cells: Vec<Cell>,
    /// The objects that are dead, unless their address is null.
    pub(super) deaths: Vec<(Atom, Death, Place)>,
    /// What the values of a loop were when it was left. Each round has values of its own.
    pub(super) registers: Vec<(Register, Passed)>,
    /// The arguments for the next block, or the result of a function.
    pub passed: SmallVec<[Passed; 2]>,
    /// Whether a function was called since the last test that, for all we know, never returns.
    pub may_have_stopped: bool,
    /// Whether every one of its paths has had a fault since they parted from the others.
    pub has_faulted: bool,
}

impl State {
    pub(super) fn entry_of(&self, address: Atom) -> Option<(Death, Place)> {
        self.deaths.iter().find(|it| it.0 == address).map(|&(_, death, place)| (death, place))
    }

    /// How and where the object at `address` has died, if it has.
    pub(crate) fn death_of(&self, atoms: &Atoms, address: Atom) -> Option<(Death, Place)> {
        self.entry_of(address).filter(|&(death, _)| match death {
            Death::Moved { successor, is_questioned } => {
                let bounds = self.facts.of_atom(atoms, successor);
                bounds.low > 0 || (bounds.high > 0 && !is_questioned)
            }
            Death::Freed | Death::OutOfScope => true,
        })
    }

    pub(crate) fn kill(&mut self, address: Atom, death: Death, place: Place) {
        self.revive(address);
        if self.deaths.len() >= MAX_DEATHS {
            let oldest = self.deaths.iter().position(|it| it.1 == Death::OutOfScope);
            self.deaths.remove(oldest.unwrap_or(0));
        }
        self.deaths.push((address, death, place));
    }

    /// Makes the object at `address` alive, with unknown contents.
    pub(crate) fn revive(&mut self, address: Atom) {
        self.deaths.retain(|it| it.0 != address);
        self.forget_object(address);
    }

    /// Notes that a test may go either way.
    pub(crate) fn fork(&mut self) {
        self.may_have_stopped = false;
        for (_, death, _) in &mut self.deaths {
            if let Death::Moved { is_questioned, .. } = death {
                *is_questioned = true;
            }
        }
    }

    pub(crate) fn register(&self, register: Register) -> Option<Passed> {
        self.registers.iter().find(|it| it.0 == register).map(|it| it.1)
    }

    pub(crate) fn set_register(&mut self, atoms: &mut Atoms, register: Register, passed: Passed) {
        self.registers.retain(|it| it.0 != register);
        if self.registers.len() >= MAX_REGISTERS {
            atoms.expose(&self.registers.remove(0).1.value);
        }
        self.registers.push((register, passed));
    }

    /// Forgets the registers of the functions that run at `depth` or deeper.
    pub(crate) fn forget_registers(&mut self, depth: usize) {
        self.registers.retain(|it| it.0.depth < depth);
    }

    /// Forgets all that any code at all could change.
    pub(crate) fn forget_all(&mut self, atoms: &mut Atoms) {
        atoms.expose_all();
        self.cells.clear();
        self.deaths.retain(|it| it.1 == Death::Freed);
    }
}
