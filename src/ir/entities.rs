//! The indices by which parts of the IR name each other.

use cranelift_entity::entity_impl;

macro_rules! entities {
    ($($(#[$doc:meta])* $name:ident $prefix:literal,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

entities! {
    /// A constant, block parameter or instruction of a function. An instruction is its result.
    Value "v",
    /// A basic block of a function.
    Block "b",
    /// A piece of a function's stack frame.
    Slot "slot",
    /// The arguments of one call.
    CallSite "site",
    /// The case values of one switch.
    CaseTable "cases",
    /// A function of a module, defined or only declared.
    FuncId "fn",
    /// A global variable or constant of a module, defined or only declared.
    GlobalId "global",
}
