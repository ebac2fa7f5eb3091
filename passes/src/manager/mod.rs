//! The pass manager: what a pass is, which there are, and how a pipeline of them runs.

mod context;
mod groups;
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

pub(crate) use context::Doubt;
pub use context::{Analysis, Context, Log, ModuleContext, Remark, Settings};
pub use groups::{GROUPS, Group};
pub(crate) use meter::Meter;
pub use meter::{PassPanic, Timing};
pub use observer::{Observer, Step};
pub use pass::{Change, Pass, PassKind};
pub use pipeline::{Pipeline, PipelineError};
pub use registry::Registry;
pub use report::{Counter, Report};
pub use runner::{BrokenIr, Runner};
pub use table::PASSES;
