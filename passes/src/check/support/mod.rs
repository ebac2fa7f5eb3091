//! What all checks share.

mod explain;
mod scene;

pub(crate) use self::explain::quote;
pub(crate) use self::scene::Scene;
