//! The middle-end of minicopt: the pass manager, and the analyses, checks and transforms it runs.
//!
//! Everything here works on the IR alone and never sees a syntax tree. Nothing prints or exits.

pub mod analysis;
mod check;
mod framework;
mod logic;
pub mod manager;
pub mod symbolic;
mod transform;
