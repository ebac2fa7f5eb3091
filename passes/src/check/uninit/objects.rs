//! Reads of local objects: fields, elements, fresh heap blocks and variables in memory.
//!
//! A read is a fault if none of its bytes can have been written on the way. An address that
//! escapes counts as a write of the whole object, so nothing is reported on a guess.

use std::sync::Arc;

use minicopt_core::ir::{FuncId, Op, Value};
use rustc_hash::FxHashSet;

use super::UNDECIDED;
use super::explain::Fault;
use crate::analysis::memory::{MemorySsa, ObjectId, ObjectKind};
use crate::analysis::paths::{Paths, Quest, Start, Step, Turn, Verdict};
use crate::analysis::touches::{Bytes, Deed, Touch, Touches};
use crate::check::support::{Scene, quote};
use crate::manager::Context;

/// How many calls deep, and among how many touches, the reads of an argument are sought.
const MAX_DEPTH: usize = 3;
const MAX_TOUCHES: usize = 192;

pub(super) fn check<'a>(scene: &Scene<'a>, paths: &mut Option<Paths<'a>>) {
    let (func, cx) = (scene.func, scene.cx);
    let memory = cx.get::<MemorySsa>(func);
    if !memory.objects.iter().any(|it| it.kind.is_local()) {
        return;
    }
    let touches = cx.get::<Touches>(func);
    let mut reported = FxHashSet::default();
    for touch in touches.iter() {
        if touches.param_index(touch.object).is_some() || reported.contains(&touch.object) {
            continue;
        }
        for doubt in doubts(cx, &touches, touch) {
            let paths = paths.get_or_insert_with(|| Paths::new(func, cx));
            let quest = |seeks_write| Unwritten { cx, own: &touches, seeks_write };
            let state = (doubt.read.object, doubt.read.bytes);
            let start = Start { calls: &doubt.calls, ..Start::before(doubt.read.inst, state) };
            match paths.find(&quest(false), start) {
                Verdict::Feasible(path) => {
                    let write = paths.find(&quest(true), Start { is_blind: true, ..start });
                    let story = Story { scene, memory: &memory, touches: &touches, touch };
                    cx.report(
                        story.tell(&doubt, path, write == Verdict::Refuted).into_finding(scene),
                    );
                    reported.insert(touch.object);
                    break;
                }
                Verdict::Refuted => {}
                Verdict::Undecided => cx.count(UNDECIDED, 1),
            }
        }
    }
}

/// A read that no dominating write settles.
struct Doubt {
    /// The calls that lead to it.
    calls: Vec<Value>,
    /// The function that has it.
    reader: FuncId,
    read: Touch,
    /// Its bytes, as the function at hand counts them.
    bytes: Bytes,
}

/// The reads in doubt that `touch` makes, itself or in the functions that it calls.
fn doubts(cx: &Context<'_>, touches: &Touches, touch: &Touch) -> Vec<Doubt> {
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
        match touch.deed {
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

/// Follows some bytes back to where their object starts, through copies and calls.
struct Unwritten<'a> {
    cx: &'a Context<'a>,
    own: &'a Arc<Touches>,
    /// Whether it looks for a path with a write instead.
    seeks_write: bool,
}

type Place = (ObjectId, Bytes);

impl Unwritten<'_> {
    fn touches(&self, func: FuncId) -> Option<&Touches> {
        let touches =
            if func == self.cx.id { Some(self.own) } else { Touches::of_callee(self.cx, func) };
        touches.map(|it| &**it)
    }

    fn ends(&self, is_written: bool) -> Turn<Place> {
        if is_written == self.seeks_write { Turn::Found } else { Turn::Stop }
    }
}

impl Quest for Unwritten<'_> {
    type State = Place;

    fn before(&self, (object, bytes): Place, func: FuncId, inst: Value) -> Turn<Place> {
        let touches = self.touches(func).into_iter().flat_map(|it| it.of_inst(inst));
        for touch in touches.rev().filter(|touch| touch.object == object) {
            match touch.deed {
                Deed::Start => return self.ends(false),
                Deed::Read if !self.seeks_write && bytes.covers(touch.bytes) => return Turn::Stop,
                _ if !touch.may_write(self.cx, bytes) => {}
                Deed::CopyFrom(source, offset) if touch.bytes.covers(bytes) => {
                    return Turn::Go((source, bytes.shifted(offset)));
                }
                Deed::Pass { callee, index } => {
                    let (inner, bytes) = touch.inside(self.cx, callee, bytes);
                    return inner
                        .param_object(index)
                        .map_or(self.ends(true), |it| Turn::Enter((it, bytes)));
                }
                _ => return self.ends(true),
            }
        }
        Turn::Go((object, bytes))
    }

    fn leave(&self, place: Place, func: FuncId, call: Option<(FuncId, Value)>) -> Turn<Place> {
        let (object, bytes) = place;
        let Some(index) = self.touches(func).and_then(|it| it.param_index(object)) else {
            return self.ends(false);
        };
        let deed = Deed::Pass { callee: func, index };
        let pass = call.and_then(|it| self.touches(it.0)?.of_inst(it.1).find(|it| it.deed == deed));
        pass.map_or(self.ends(true), |it| Turn::Go((it.object, bytes.shifted(it.bytes.first))))
    }
}

/// Words the fault that a touch of the function at hand has.
struct Story<'a> {
    scene: &'a Scene<'a>,
    memory: &'a MemorySsa,
    touches: &'a Touches,
    touch: &'a Touch,
}

impl Story<'_> {
    fn tell(&self, doubt: &Doubt, path: Vec<Step>, is_certain: bool) -> Fault {
        let (func, cx, touch) = (self.scene.func, self.scene.cx, self.touch);
        let object = &self.memory.objects[touch.object];
        let (name, origin) = match object.kind {
            ObjectKind::Slot(slot) => {
                let span = func.slot(slot).span;
                (quote(cx.sources, span), (span, "declared here without a value"))
            }
            _ => (None, (func.span(object.origin), "allocated here, with nothing in it")),
        };
        let argument = match func.op(touch.inst) {
            Op::Call { site, .. } => {
                func.call(site).args.iter().position(|&it| it == touch.pointer)
            }
            _ => None,
        };
        let span = argument.and_then(|index| func.origins()?.operand_span(touch.inst, index));
        let text = match func.op(touch.inst) {
            Op::Load { .. } => quote(cx.sources, func.span(touch.inst)),
            _ => None,
        };
        let is_whole = object.size == Some(doubt.bytes.width as u64) || touch.deed == Deed::Read;
        let name = name.map(|name| if is_whole { name } else { format!("a part of {name}") });
        let writes = self.touches.iter().filter(|it| it.object == touch.object);
        let reader = cx.summaries.body(doubt.reader).filter(|_| !doubt.calls.is_empty());
        Fault {
            what: text.or(name).unwrap_or_else(|| "this memory".to_owned()),
            span: span.unwrap_or(func.span(touch.inst)),
            block: touch.block,
            is_certain,
            origin,
            assignments: writes
                .filter(|it| it.may_write(cx, doubt.bytes))
                .map(|it| it.block)
                .collect(),
            path,
            reader: reader.map(|body| (doubt.reader, body.span(doubt.read.inst))),
        }
    }
}
