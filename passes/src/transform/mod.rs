//! The transforms.
//!
//! A transform may assume that the program does not fault. It never adds a fault to a program
//! that had none, and never removes an assertion that may fail or a loop that may not end.

pub(crate) mod const_globals;
pub(crate) mod copy_forward;
pub(crate) mod copy_prop;
pub(crate) mod dce;
pub(crate) mod dead_args;
pub(crate) mod dse;
pub(crate) mod function_attrs;
pub(crate) mod global_dce;
pub(crate) mod gvn;
pub(crate) mod if_convert;
pub(crate) mod inline;
pub(crate) mod instcombine;
pub(crate) mod ipcp;
pub(crate) mod jump_thread;
pub(crate) mod libcalls;
pub(crate) mod licm;
pub(crate) mod load_elim;
pub(crate) mod loop_forward;
pub(crate) mod loop_idiom;
pub(crate) mod loop_rotate;
pub(crate) mod loop_simplify;
pub(crate) mod mem2reg;
pub(crate) mod merge_tests;
pub(crate) mod partial_unroll;
pub(crate) mod promote;
pub(crate) mod range_prop;
pub(crate) mod reg2mem;
pub(crate) mod sccp;
pub(crate) mod simplify_cfg;
pub(crate) mod sink;
mod slots;
pub(crate) mod sroa;
pub(crate) mod strength_reduce;
mod support;
pub(crate) mod switch_index;
pub(crate) mod switch_table;
pub(crate) mod tail_recursion;
pub(crate) mod unroll;
pub(crate) mod widen_counters;
