//! Makes the parameters of a loop's header stable: widening to thresholds, then narrowing.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{EdgeRef, Op, Type, Value};
use smallvec::SmallVec;

use super::{Open, Solver};
use crate::analysis::Range;

/// From this many widenings on, a parameter skips the thresholds.
const THRESHOLD_ROUNDS: u32 = 3;
/// After this many repeats of a loop, a parameter that still changes may hold anything.
const REPEAT_LIMIT: u32 = 12;

/// What a loop's back edges have passed to one parameter so far, widened.
#[derive(Clone, Copy)]
pub(super) struct Carried {
    pub(super) range: Range,
    widenings: u32,
}

impl Solver<'_> {
    /// Widens the header's parameters to hold what the back edges pass, unless they already do.
    pub(super) fn settle(&mut self, open: &mut Open) -> bool {
        let header = self.loops.header(open.id);
        let gives_up = self.repeats[open.id.index()] >= REPEAT_LIMIT || self.budget.is_spent();
        let mut is_stable = true;
        for (index, param) in self.body.params(header).enumerate() {
            let (current, passed) = (self.values[param.index()], self.passed(header, index, true));
            if passed.is_within(&current) && !gives_up {
                open.may_narrow |= is_much_narrower(self.body.ty(param), passed, current);
            } else if gives_up {
                let range = Range::full(self.body.ty(param));
                self.carried.insert(param, Carried { range, widenings: 0 });
                is_stable &= passed.is_within(&current);
            } else {
                self.widen(param, current, passed);
                is_stable = false;
            }
            self.trace_widening(param, passed);
        }
        self.repeats[open.id.index()] += u32::from(!is_stable);
        is_stable
    }

    fn widen(&mut self, param: Value, current: Range, passed: Range) {
        let widenings = self.carried.get(&param).map_or(0, |carried| carried.widenings);
        let full = Range::full(self.body.ty(param));
        let range = if current.is_empty() || (widenings == 0 && self.is_chosen(param)) {
            current.join(passed)
        } else if widenings < THRESHOLD_ROUNDS {
            let (floor, ceiling) = self.forms.thresholds(param, passed);
            let floor = floor.max((passed.min() >= 0).then_some(0)).unwrap_or(i64::MIN);
            current.widen(passed, floor, ceiling.unwrap_or(i64::MAX))
        } else {
            current.widen(passed, i64::MIN, i64::MAX)
        };
        self.carried.insert(param, Carried { range: range.meet(full), widenings: widenings + 1 });
    }

    /// Whether the loop seems only to choose among values for `param`, as for a flag, so that
    /// one plain join may be all that it needs.
    fn is_chosen(&self, param: Value) -> bool {
        let mut seen: SmallVec<[Value; 8]> = SmallVec::from_slice(&[param]);
        for next in 0..seen.inline_size() {
            let Some(&merge) = seen.get(next) else { break };
            let is_entry = |edge: EdgeRef| {
                let header = self.body.block_of(param).map(|block| self.loops.position(block));
                Some(self.loops.position(edge.from)) < header
            };
            let inside = self.body.incoming(merge).filter(|&(edge, _)| !is_entry(edge));
            for source in inside.take(16).filter_map(|(_, arg)| arg) {
                let source = self.body.strip_copies(source);
                match self.body.op(source) {
                    Op::Param(_) if !seen.contains(&source) => seen.push(source),
                    Op::Binary { .. } if self.body.literal(source).is_none() => return false,
                    _ => {}
                }
            }
        }
        true
    }

    /// One more round, from what the back edges really passed. Its start is sound, so its end is.
    pub(super) fn narrow(&mut self, outermost: &Open) {
        self.cursor.forget_after(outermost.mark);
        self.is_narrowing = true;
        self.loops.blocks(outermost.id).iter().for_each(|&block| self.visit(block));
        self.is_narrowing = false;
    }
}

/// Whether `passed` takes back a widening that went to the type's edge or past a threshold.
fn is_much_narrower(ty: Type, passed: Range, current: Range) -> bool {
    let full = Range::full(ty);
    !passed.is_empty()
        && (passed.max() < current.max() && passed.max() < full.max() / 4
            || passed.min() > current.min() && passed.min() > full.min() / 4)
}
