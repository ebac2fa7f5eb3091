//! What `--trace=ranges` says of the parameters of loop headers.

use cranelift_entity::EntityRef;
use minicopt_core::ir::Value;
use minicopt_core::ir::text::block_name;

use super::Solver;
use crate::analysis::Range;
use crate::framework::TraceKind;

impl Solver<'_> {
    /// Tells what has become of `param`, to which the edges have `passed` this.
    #[inline]
    pub(super) fn trace_widening(&self, param: Value, passed: Range) {
        self.trace(param, |from, show| match self.carried.get(&param) {
            Some(carried) if !passed.is_within(&from) => {
                TraceKind::Widen { from: show(from), passed: show(passed), to: show(carried.range) }
            }
            _ => TraceKind::Stable(show(from)),
        });
    }

    /// Tells that `param` is about to be narrowed `to` this, if that gains anything.
    #[inline]
    pub(super) fn trace_narrowing(&self, param: Value, to: Range) {
        if self.tracer.is_some() && !self.values[param.index()].is_within(&to) {
            self.trace(param, |from, show| TraceKind::Narrow { from: show(from), to: show(to) });
        }
    }

    #[inline]
    fn trace(&self, param: Value, kind: impl FnOnce(Range, &dyn Fn(Range) -> String) -> TraceKind) {
        let Some(tracer) = self.tracer else { return };
        let (func, ty) = (self.body.func, self.body.ty(param));
        let name = match self.body.contents.is_virtual(param) {
            true => "a value in memory".to_owned(),
            false => tracer.name(func, param),
        };
        let block = self.body.block_of(param).map(|block| block_name(func, block));
        let kind = kind(self.values[param.index()], &|range| range.describe(ty, false));
        tracer.named(block, Some(name), kind);
    }
}
