//! The globals that have their first contents: all when a whole program starts, and always those
//! that nothing changes.

use minicopt_core::ir::{Declarations, FuncId, Function, Linkage, Op};

use super::Summaries;
use super::cells::Cell;
use crate::analysis::Range;
use crate::analysis::memory::constant;
use crate::framework::Context;

impl Summaries {
    /// Takes the module for the whole program, which starts at `main`.
    pub(crate) fn close_world(&mut self, decls: &Declarations, main: FuncId) {
        self.first = self.graph().runs_first(decls, main).then_some(main);
    }

    /// Whether `func`, the function at hand, may load a global that still has its first contents.
    pub(crate) fn knows_globals(&self, func: &Function, cx: &Context<'_>) -> bool {
        let is_known = |op| matches!(op, Op::GlobalAddr(id) if self.is_unchanging(id));
        self.first == Some(cx.id) || func.floating_ops().any(is_known)
    }

    pub(super) fn is_never_written(&self, cell: Cell) -> bool {
        cell.global().is_some_and(|id| self.is_unchanging(id))
    }

    /// What `cell` holds when the function at hand starts, if that is its first contents.
    pub(crate) fn at_start(&self, cx: &Context<'_>, cell: Cell) -> Option<Range> {
        let id = cell.global()?;
        let global = &cx.decls.globals[id];
        let is_known = (self.first == Some(cx.id) || self.is_unchanging(id))
            && global.linkage != Linkage::Weak
            && cell.ty.is_int();
        match is_known.then(|| constant::read_initial(global, cell.offset, cell.ty))?? {
            Op::Const(bits) => Some(Range::of_bits(cell.ty, bits.get())),
            _ => None,
        }
    }
}
