//! What all checks share.

mod cause;
mod consequences;
mod context;
mod explain;

pub(crate) use self::consequences::drop_consequences;
pub(crate) use self::context::CheckContext;
pub(crate) use self::explain::{quote, with_label};
