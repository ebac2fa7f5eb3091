//! What the globals of a whole program hold when it starts, and which of them never change.

use minicopt_core::ir::{FuncFlags, FuncId, Linkage, Module};

use super::Summaries;
use super::cells::{Cell, Root};
use crate::analysis::{CallGraph, Range};
use crate::manager::Context;

#[derive(Debug)]
pub(super) struct Globals {
    /// The function that runs first and only once, if there is one.
    first: Option<FuncId>,
}

impl Globals {
    pub(super) fn new(module: &Module, graph: &CallGraph, main: FuncId) -> Globals {
        let is_first = graph.call_count(main) == 0
            && !graph.is_address_taken(main)
            && module.decls.funcs.values().all(|it| !it.flags.contains(FuncFlags::CONSTRUCTOR));
        Globals { first: is_first.then_some(main) }
    }
}

impl Summaries<'_> {
    /// Whether the module is the whole program, so that nothing else changes its globals.
    pub(crate) fn knows_globals(&self) -> bool {
        self.globals.is_some()
    }

    pub(super) fn is_never_written(&self, cell: Cell) -> bool {
        self.knows_globals() && cell.global().is_some_and(|id| self.is_unchanging(id))
    }

    /// What `cell` holds when the function at hand starts, if that is its first contents.
    pub(crate) fn at_start(&self, cx: &Context<'_>, cell: Cell) -> Option<Range> {
        let (Root::Global(id), globals) = (cell.root, self.globals.as_ref()?) else { return None };
        let global = &cx.decls.globals[id];
        let init = global.init.as_ref().filter(|init| init.relocations.is_empty())?;
        let start = u64::try_from(cell.offset).ok()?;
        let bytes = start..start + cell.ty.bytes();
        let is_known = (globals.first == Some(cx.id) || self.is_unchanging(id))
            && global.linkage != Linkage::Weak
            && cell.ty.is_int()
            && bytes.end <= global.size;
        let byte = |at: u64| u128::from(init.bytes.get(at as usize).copied().unwrap_or(0));
        let bits = bytes.rev().fold(0, |bits, at| bits << 8 | byte(at));
        is_known.then(|| Range::of_bits(cell.ty, bits & cell.ty.mask()))
    }
}
