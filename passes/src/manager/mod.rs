//! The pass manager: what a pass is, which there are, and how a pipeline of them runs.

mod exec;
mod groups;
mod guard;
mod meter;
mod observer;
mod pass;
mod pipeline;
mod registry;
mod report;
mod run_checks;
mod run_transforms;
mod runner;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use crate::framework::Log;
pub use crate::framework::{Analysis, Change, Context, ModuleContext, Remark, Settings};
pub use crate::framework::{Trace, TraceEvent, TraceKind, Tracer};
pub(crate) use groups::GROUPS;
pub use groups::Group;
pub(crate) use meter::Meter;
pub use meter::{PassPanic, Timing};
pub use observer::{Observer, Step};
pub use pass::{Pass, PassKind};
pub use pipeline::{Pipeline, PipelineError};
pub use registry::Registry;
pub use report::{Counter, Report};
pub use runner::{BrokenIr, PassFault, Runner};
pub use table::PASSES;
