//! Turns parts of stack slots into SSA values, for `mem2reg` and `sroa`.

mod rewrite;
mod survey;

pub(super) use rewrite::promote;
pub(super) use survey::{Bulk, Piece, Plan, Survey};
