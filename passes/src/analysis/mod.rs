//! Read-only facts about functions and modules, which checks and transforms share.

pub(crate) mod available_expressions;
mod call_graph;
pub mod dataflow;
pub(crate) mod definedness;
pub(crate) mod graph;
mod liveness;
mod loop_view;
pub(crate) mod memory;
mod postdom;
pub(crate) mod print;
pub(crate) mod prover;
pub(crate) mod ranges;
pub(crate) mod reaching_definitions;
pub(crate) mod scalar_evolution;
pub(crate) mod sccp;
pub(crate) mod summary;
mod uses;

pub use call_graph::CallGraph;
pub(crate) use call_graph::arguments_of;
pub use liveness::Liveness;
pub(crate) use loop_view::LoopView;
pub use minicopt_core::ir::{Loop, Loops};
pub use postdom::PostDomTree;
pub use ranges::notes::RangeNote;
pub use ranges::{Range, Ranges};
pub use sccp::Sccp;
pub use uses::{Use, Uses};

/// The names under which the built-in algorithms can be traced, each with a pass that runs it.
#[doc(hidden)]
pub const TRACEABLE: &[(&str, &str)] = &[
    ("domtree", "print<domtree>"),
    ("mem2reg", "mem2reg"),
    ("sroa", "sroa"),
    ("sccp", "sccp"),
    ("ranges", "print<ranges>"),
    ("liveness", "print<liveness>"),
    ("reaching-definitions", "print<reaching-definitions>"),
    ("available-expressions", "print<available-expressions>"),
    (dataflow::ANY, "print<liveness>"),
];
