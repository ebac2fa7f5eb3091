//! Turns parts of stack slots into SSA values, for `mem2reg` and `sroa`.

mod missed;
mod rewrite;
mod survey;
mod trace;

pub(super) use missed::may_promote;
pub(super) use rewrite::promote;
pub(super) use survey::{Bulk, Obstacle, Piece, Plan, Survey};
