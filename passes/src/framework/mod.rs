//! What analyses and passes are built on. It knows none of them.

mod change;
mod context;

pub use self::change::Change;
pub use self::context::{Analysis, Context, ModuleContext, Remark, Settings};
pub(crate) use self::context::{Doubt, Log, Table};
pub(crate) use crate::logic::Budget;
