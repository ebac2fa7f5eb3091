//! The reads of an object that are in doubt: its function's own, and those of its callees.

use minicopt_core::ir::{FuncId, Value};

use crate::analysis::paths::is_small;
use crate::analysis::touches::{Bytes, Deed, Touch, Touches};
use crate::framework::Context;

/// How many calls deep, and among how many touches, the reads of an argument are sought.
const MAX_DEPTH: usize = 3;
const MAX_TOUCHES: usize = 192;

/// A read that no dominating write settles.
pub(super) struct Doubt {
    /// The calls that lead to it.
    pub calls: Vec<Value>,
    /// The function that has it.
    pub reader: FuncId,
    pub read: Touch,
    /// Its bytes, as the function at hand counts them.
    pub bytes: Bytes,
}

/// The reads in doubt that `touch` makes, itself or in the functions that it calls.
pub(super) fn doubts(cx: &Context<'_>, touches: &Touches, touch: &Touch) -> Vec<Doubt> {
    let mut finder = DoubtFinder { cx, passes: Vec::new(), found: Vec::new(), steps: MAX_TOUCHES };
    finder.visit(cx.id, touches, touch);
    finder.found
}

struct DoubtFinder<'a> {
    cx: &'a Context<'a>,
    /// The calls around the touch at hand, outermost first.
    passes: Vec<(&'a Touches, &'a Touch)>,
    found: Vec<Doubt>,
    steps: usize,
}

impl<'a> DoubtFinder<'a> {
    fn visit(&mut self, reader: FuncId, touches: &'a Touches, touch: &'a Touch) {
        self.steps = self.steps.saturating_sub(1);
        // Whether a large or distant callee gets to a read mostly depends on more than is known.
        let is_near =
            || self.passes.len() == 1 && self.cx.summaries.body(reader).is_some_and(is_small);
        let is_credible = self.passes.is_empty()
            || is_near()
            || touch.is_certain && self.passes[1..].iter().all(|pass| pass.1.is_certain);
        match touch.deed {
            _ if !is_credible => {}
            Deed::Read if !touches.is_settled(self.cx, touch, touch.bytes) => {
                let mut bytes = touch.bytes;
                for &(outer, pass) in self.passes.iter().rev() {
                    bytes = bytes.shifted(pass.bytes.first);
                    if outer.is_settled(self.cx, pass, bytes) {
                        return;
                    }
                }
                let calls = self.passes.iter().map(|pass| pass.1.inst).collect();
                self.found.push(Doubt { calls, reader, read: *touch, bytes });
            }
            Deed::Pass { callee, index } if self.passes.len() < MAX_DEPTH => {
                let (inner, _) = touch.inside(self.cx, callee, touch.bytes);
                self.passes.push((touches, touch));
                for next in inner.of_param(index) {
                    if self.steps > 0 {
                        self.visit(callee, inner, next);
                    }
                }
                self.passes.pop();
            }
            _ => {}
        }
    }
}
