//! What the machine knows at one place. Nothing here reads instructions.
//!
//! | Module | Holds |
//! |---|---|
//! | `linear`, `bounds` | values as sums of unknowns, and intervals |
//! | `atoms` | the unknowns, and the objects that those of pointers stand for |
//! | `facts` | what the tests so far have shown |
//! | `cells`, `state` | what memory holds, and which objects have died |
//! | `merge`, `forecast` | one state for several paths, and for all rounds of a loop |

mod atoms;
mod bounds;
mod cells;
mod facts;
mod forecast;
mod linear;
mod merge;
mod state;

pub(super) use self::atoms::{Atoms, Home, Object, Place, Recipe, Window};
pub(super) use self::bounds::Bounds;
pub(super) use self::cells::{Cell, Content};
pub(super) use self::facts::{Claim, Facts, Relation};
pub(super) use self::forecast::Forecast;
pub(super) use self::linear::{Atom, Linear};
pub(super) use self::merge::{Merged, merge};
pub(super) use self::state::{Death, Passed, Register, State};
