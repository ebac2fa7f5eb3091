//! The calls that a search is inside.

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use minicopt_core::ir::{Cfg, FuncId, Function, Value};
use rustc_hash::FxHashMap;

use crate::framework::Context;

/// How many calls deep a search goes.
const MAX_DEPTH: u32 = 4;

/// Whether `func` is a helper that can be taken in at a glance.
pub(crate) fn is_small(func: &Function) -> bool {
    func.block_count() <= 24 && func.value_count() <= 200
}

/// One chain of calls from the function at hand.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct FrameId(u32);
entity_impl!(FrameId, "frame");

impl FrameId {
    /// The function at hand.
    pub(super) const ROOT: FrameId = FrameId(0);
}

pub(super) struct Frame<'a> {
    pub id: FuncId,
    pub func: &'a Function,
    pub cfg: Arc<Cfg>,
    /// The frame and the instruction that made the call.
    pub caller: Option<(FrameId, Value)>,
    pub depth: u32,
}

pub(super) struct Frames<'a> {
    pub cx: &'a Context<'a>,
    frames: PrimaryMap<FrameId, Frame<'a>>,
    of_call: FxHashMap<(FrameId, Value), FrameId>,
    graphs: FxHashMap<FuncId, Arc<Cfg>>,
}

impl<'a> std::ops::Index<FrameId> for Frames<'a> {
    type Output = Frame<'a>;

    fn index(&self, id: FrameId) -> &Frame<'a> {
        &self.frames[id]
    }
}

impl<'a> Frames<'a> {
    pub(super) fn new(func: &'a Function, cx: &'a Context<'a>) -> Frames<'a> {
        let mut frames = PrimaryMap::new();
        frames.push(Frame { id: cx.id, func, cfg: cx.get::<Cfg>(func), caller: None, depth: 0 });
        Frames { cx, frames, of_call: FxHashMap::default(), graphs: FxHashMap::default() }
    }

    /// The function that `call` certainly runs, with its body.
    pub(super) fn callee(&self, frame: FrameId, call: Value) -> Option<(FuncId, &'a Function)> {
        let id = self.cx.decls.direct_callee(self[frame].func, call)?;
        Some((id, self.cx.summaries.body(id)?))
    }

    /// The frame that `call` opens, unless its callee is unknown or lies too deep.
    pub(super) fn enter(&mut self, frame: FrameId, call: Value) -> Option<FrameId> {
        let (id, func) = self.callee(frame, call).filter(|_| self[frame].depth < MAX_DEPTH)?;
        let depth = self[frame].depth + 1;
        Some(*self.of_call.entry((frame, call)).or_insert_with(|| {
            let cfg = self.graphs.entry(id).or_insert_with(|| Arc::new(Cfg::new(func))).clone();
            self.frames.push(Frame { id, func, cfg, caller: Some((frame, call)), depth })
        }))
    }
}
