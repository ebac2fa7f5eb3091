//! What analyses and passes are built on. It knows none of them.

mod change;
mod context;
pub(crate) mod phrase;
mod trace;

pub use self::change::Change;
pub use self::context::{Analysis, Context, ModuleContext, Remark, Settings};
pub(crate) use self::context::{Doubt, Log, Table};
pub use self::trace::{Trace, TraceEvent, TraceKind, Tracer};
pub(crate) use crate::logic::Budget;
