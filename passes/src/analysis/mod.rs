//! Read-only facts about functions and modules, which checks and transforms share.

mod call_graph;
mod graph;
pub(crate) mod summary;
mod uses;

pub use call_graph::CallGraph;
pub use uses::{Use, Uses};
