//! What a function may do to its caller's memory.

use std::ops::Range;

use minicopt_core::ir::{FuncId, Function, Type};
use minicopt_core::library::Ambient;
use smallvec::SmallVec;

use super::MemorySsa;
use super::alias::Place;
use super::effects::{self, Action, Effect, Effects, Extent};
use super::objects::ObjectKind;
use crate::framework::Context;

/// With more ranges than this, a parameter is taken to reach anywhere.
const MAX_RANGES: usize = 8;

/// The bytes that a function may touch through one parameter.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reach {
    /// Offsets from the parameter. No two ranges touch.
    ranges: SmallVec<[Range<i64>; 1]>,
    is_anywhere: bool,
}

impl Reach {
    /// The bytes, piece by piece.
    pub(crate) fn extents(&self) -> impl Iterator<Item = Extent> + '_ {
        let exact = |range: &Range<i64>| Extent::Exact {
            offset: range.start,
            size: range.end.abs_diff(range.start),
        };
        self.ranges.iter().map(exact).chain(self.is_anywhere.then_some(Extent::Anywhere))
    }

    /// Whether there are no bytes.
    pub(crate) fn is_empty(&self) -> bool {
        self.ranges.is_empty() && !self.is_anywhere
    }

    fn add(&mut self, bytes: Option<Range<i64>>) {
        let is_near =
            |range: &Range<i64>| i32::try_from(range.start).and(i32::try_from(range.end)).is_ok();
        match bytes
            .filter(|range| is_near(range) && !self.is_anywhere && self.ranges.len() < MAX_RANGES)
        {
            Some(mut bytes) => {
                self.ranges.retain(|other| {
                    let is_apart = other.end < bytes.start || bytes.end < other.start;
                    if !is_apart {
                        bytes = bytes.start.min(other.start)..bytes.end.max(other.end);
                    }
                    is_apart
                });
                self.ranges.push(bytes);
            }
            None => *self = Reach { ranges: SmallVec::new(), is_anywhere: true },
        }
    }
}

/// What a function may do with one parameter.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ParamSummary {
    /// What it may read there.
    pub read: Reach,
    /// What it may write or free there.
    pub written: Reach,
    /// Whether it may keep the pointer, pass it on or return it.
    pub is_captured: bool,
}

impl ParamSummary {
    /// Whether the function may read, write or free there.
    pub(crate) fn is_accessed(&self) -> bool {
        !(self.read.is_empty() && self.written.is_empty())
    }
}

/// What a function may do to memory. The default knows nothing.
#[derive(Debug, Default)]
pub(crate) struct MemorySummary {
    is_known: bool,
    /// What it may do with each named parameter.
    pub params: Vec<ParamSummary>,
    /// Whether it may read memory that it does not reach directly through a parameter.
    pub reads_elsewhere: bool,
    /// Whether it may write such memory.
    pub writes_elsewhere: bool,
}

/// The summary of `callee`, if the checks have made one.
pub(crate) fn of<'a>(cx: &Context<'a>, callee: FuncId) -> Option<&'a MemorySummary> {
    cx.summaries().get(callee).map(|summary| &summary.memory).filter(|summary| summary.is_known)
}

/// Summarises `func`, whose callees have been summarised.
pub(crate) fn summarize(func: &Function, cx: &Context<'_>) -> MemorySummary {
    let memory = cx.get::<MemorySsa>(func);
    let params = func.params(func.entry());
    let mut summary = MemorySummary {
        is_known: cx.decl().has_final_body(),
        params: vec![ParamSummary::default(); params.len()],
        ..MemorySummary::default()
    };
    if memory.is_empty() {
        summary.add_calls(func, cx);
    }
    for access in memory.accesses.values() {
        let is_read = access.action == Action::Read;
        let region = match access.place {
            Place::Region(region) => region,
            Place::Ambient(ambient, _) => {
                summary.add_ambient(access.action, ambient);
                continue;
            }
        };
        match memory.object_of(region).kind {
            ObjectKind::Parameter(index) => {
                let bytes =
                    memory.offset_in_object(region).and(region.size()).map(|_| region.bytes());
                let param = &mut summary.params[index as usize];
                if is_read { &mut param.read } else { &mut param.written }.add(bytes);
            }
            ObjectKind::Global(_) | ObjectKind::Unknown => {
                summary.add_ambient(access.action, Ambient::Everything);
            }
            _ => {}
        }
    }
    for (param, &value) in summary.params.iter_mut().zip(params) {
        param.is_captured =
            func.ty(value) != Type::Ptr || memory.objects[memory.objects.of(value)].is_captured();
    }
    summary
}

impl MemorySummary {
    fn add_ambient(&mut self, action: Action, ambient: Ambient) {
        if ambient != Ambient::Caller {
            self.reads_elsewhere |= action == Action::Read;
            self.writes_elsewhere |= action != Action::Read;
        }
    }

    /// Adds the effects of a function that has no pointers, and so no memory SSA.
    fn add_calls(&mut self, func: &Function, cx: &Context<'_>) {
        let mut effects = Effects::new();
        for inst in func.all_insts() {
            effects::collect(func, cx, inst, &mut effects);
            for &effect in &effects {
                if let Effect::Ambient(action, ambient) = effect {
                    self.add_ambient(action, ambient);
                }
            }
        }
    }
}
