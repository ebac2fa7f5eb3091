//! How arguments and results travel between functions.
//!
//! IR values are scalars, so an aggregate that is passed by value appears as a `ptr` to its
//! bytes, and an [`Abi`] says how the System V convention moves them.

use super::Type;

/// The kind of register that carries eight bytes of an aggregate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Eightbyte {
    /// A general register.
    Integer,
    /// An SSE register.
    Sse,
}

/// Where an aggregate travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Passing {
    /// On the stack, or through a hidden pointer as a result.
    Memory,
    /// In registers while they last. `None` stands for eight bytes that are absent or padding.
    Registers([Option<Eightbyte>; 2]),
    /// A lone `f80`: on the stack, but in `st0` as a result.
    X87,
}

/// The layout of an aggregate that is passed or returned by value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Aggregate {
    /// Its size in bytes.
    pub size: u64,
    /// Its alignment in bytes.
    pub align: u32,
    /// Where it travels.
    pub passing: Passing,
}

/// What a call or a function needs to say beyond the types of its values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Abi {
    /// The `ptr` arguments that stand for aggregates, by ascending index. The callee's
    /// parameter points to a copy of its own.
    pub aggregates: Vec<(u32, Aggregate)>,
    /// If set, argument 0 points to fresh room for a result of this layout, and the scalar
    /// result is `void`.
    pub result: Option<Aggregate>,
    /// For a variadic function, or a call that may reach one, how many arguments are named.
    pub fixed_args: Option<u32>,
}

impl Abi {
    /// Scalars only, and not variadic.
    pub const PLAIN: &Abi = &Abi { aggregates: Vec::new(), result: None, fixed_args: None };

    /// The layout of the argument at `index`, if it stands for an aggregate.
    pub fn aggregate(&self, index: usize) -> Option<Aggregate> {
        let found = self.aggregates.binary_search_by_key(&index, |&(at, _)| at as usize);
        found.ok().map(|at| self.aggregates[at].1)
    }
}

/// The type of a function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Signature {
    /// The types of the named parameters, which are also those of the entry block.
    pub params: Vec<Type>,
    /// The type of the result.
    pub result: Type,
    /// Aggregates and variadic arguments.
    pub abi: Abi,
}

impl Signature {
    /// The type of a function that takes and gives scalars only.
    pub fn new(params: Vec<Type>, result: Type) -> Signature {
        Signature { params, result, abi: Abi::default() }
    }

    /// Whether the function takes further arguments after the named ones.
    pub fn is_variadic(&self) -> bool {
        self.abi.fixed_args.is_some()
    }
}
