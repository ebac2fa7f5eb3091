//! Errors and findings: as data, and as text for people.

mod code;
mod diagnostic;
mod excerpt;
mod human;
mod levels;
mod macros;
mod names;
mod pragmas;
mod printable;
mod short;
mod suggest;
mod topic;

pub use code::{AddedCode, Code};
pub use diagnostic::{Diagnostic, Edit, Fix, Label};
pub use levels::{Level, Levels};
#[doc(hidden)]
pub use names::Findings;
#[doc(hidden)]
pub use pragmas::PragmaLevels;
#[doc(hidden)]
pub use printable::printable;
#[doc(hidden)]
pub use suggest::nearest_name;
#[doc(hidden)]
pub use topic::Topic;
