//! Errors and findings, as data.

mod code;
mod diagnostic;
mod levels;
mod suggest;

pub use code::Code;
pub use diagnostic::{Diagnostic, Edit, Fix, Label};
pub use levels::{Level, Levels};
pub use suggest::nearest_name;
