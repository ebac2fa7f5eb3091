//! What all checks share.

mod calls;
mod cause;
mod consequences;
mod explain;
mod rounds;
mod scene;

pub(crate) use self::consequences::drop_consequences;
pub(crate) use self::explain::{outcome_in, quote};
pub(crate) use self::rounds::FirstRound;
pub(crate) use self::scene::Scene;
