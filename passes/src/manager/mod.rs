//! The pass manager: what a pass is, which there are, and how a pipeline of them runs.

mod context;
mod groups;
mod pass;
mod table;

pub use context::{Analysis, Context, Log, ModuleContext, Remark, Settings};
pub use groups::{GROUPS, Group};
pub use pass::{Change, Pass, PassKind};
pub use table::PASSES;
