//! What the transforms across functions may assume of a function's callers.

use minicopt_core::ir::{Declarations, FuncId, Linkage};

use crate::analysis::CallGraph;

/// Whether the module defines the function `id`, and `graph` has every call of it.
pub(crate) fn are_all_known(decls: &Declarations, graph: &CallGraph, id: FuncId) -> bool {
    let decl = &decls.funcs[id];
    decl.is_defined
        && decl.linkage == Linkage::Internal
        && !decl.is_root()
        && !graph.is_address_taken(id)
}
