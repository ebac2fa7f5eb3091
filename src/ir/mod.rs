//! The SSA intermediate representation, which every language lowers to and every pass works on.
//!
//! A [`Module`] holds declarations and one [`Function`] body for each defined function. A body is
//! a graph of [`Block`]s, which take parameters in place of phi nodes. Every constant, parameter
//! and instruction is a [`Value`], and its [`Op`] says what it computes.
//!
//! This layer knows nothing of syntax trees, source types or dialects.

mod abi;
mod audit;
mod cfg;
mod claims;
mod compact;
mod domtree;
mod edit;
mod entities;
pub mod eval;
mod frontier;
mod function;
mod infer_origins;
pub mod json;
mod label;
mod link;
mod loops;
mod module;
mod op;
#[doc(hidden)]
pub mod origins;
mod ssa;
pub mod text;
mod types;
pub mod verify;

pub use abi::{Abi, Aggregate, Eightbyte, Passing, Signature};
pub use cfg::{Cfg, EdgeRef};
pub use domtree::{DomStep, DomTree};
pub use entities::{Block, CallSite, CaseTable, FuncId, GlobalId, Slot, Value};
pub use frontier::Frontiers;
pub use function::{Call, Edge, Function, SlotData};
pub use label::{Label, Stem};
pub use link::link;
pub use loops::{Loop, Loops};
pub use module::{
    Conventions, Declarations, FuncDecl, FuncFlags, Global, GlobalFlags, Initializer, Linkage,
    Module, Relocation, Symbol,
};
pub use op::{Access, BinaryOp, Bits, CastOp, Op, Overflow, Predicate, RmwOp, UnaryOp};
pub use ssa::{SsaBuilder, SsaVariable};
pub use types::Type;
