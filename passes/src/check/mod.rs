//! The checks, which find faults in the IR as lowered and change nothing.
//!
//! One fault gives one finding. So before it reports, each check asks its [`support::CheckContext`]
//! whether the place is dead, or merely uses what an earlier fault has left behind.

pub(crate) mod assertions;
pub(crate) mod constant_condition;
pub(crate) mod dead_code;
pub(crate) mod dead_store;
pub(crate) mod div_by_zero;
pub(crate) mod engine;
pub(crate) mod memory;
pub(crate) mod overflow;
pub(crate) mod return_paths;
pub(crate) mod support;
pub(crate) mod uninit;
