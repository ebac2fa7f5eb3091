//! What several transforms need. Nothing here is a pass.

pub(super) mod accesses;
pub(super) mod callers;
pub(super) mod clean_up;
pub(super) mod duplicate;
pub(super) mod effects;
pub(super) mod expand;
pub(super) mod graph;
pub(super) mod known_bits;
pub(super) mod size;
pub(super) mod use_counts;
