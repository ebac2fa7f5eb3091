//! Reads of local objects: fields, elements, fresh heap blocks and variables in memory.
//!
//! A read is a fault if none of its bytes can have been written on the way. An address that
//! escapes counts as a write of the whole object, so nothing is reported on a guess.

use minicopt_core::ir::Op;

use super::doubts::{Doubt, doubts};
use super::explain::{Fault, Reader};
use super::unwritten::Unwritten;
use super::{MOST_UNDECIDED, UNDECIDED, literals, sweeps};
use crate::analysis::arguments_of;
use crate::analysis::memory::{MemorySsa, Object, ObjectKind};
use crate::analysis::paths::{Paths, Start, Step, Verdict};
use crate::analysis::touches::{Deed, Touch, Touches};
use crate::check::support::{Scene, quote};

pub(super) fn check<'a>(scene: &Scene<'a>, paths: &mut Option<Paths<'a>>) {
    let (func, cx) = (scene.func, scene.cx);
    let memory = cx.get::<MemorySsa>(func);
    if memory.is_empty() {
        return;
    }
    let touches = cx.get::<Touches>(func);
    let mut own: Vec<&Touch> =
        touches.iter().filter(|it| touches.param_index(it.object).is_none()).collect();
    own.sort_by_key(|touch| touch.object);
    for all in own.chunk_by(|a, b| a.object == b.object) {
        let object = &memory.objects[all[0].object];
        let mut check = ObjectCheck { scene, touches: &touches, object, all, undecided: 0 };
        if let Some(fault) = all.iter().find_map(|touch| check.fault_of(touch, paths)) {
            cx.report(fault.into_finding(scene));
        }
    }
}

/// The check of one object.
struct ObjectCheck<'a, 'b> {
    scene: &'b Scene<'a>,
    touches: &'b Touches,
    object: &'b Object,
    /// Its touches.
    all: &'b [&'b Touch],
    /// How many of its questions have run out of budget.
    undecided: usize,
}

impl<'a> ObjectCheck<'a, '_> {
    fn fault_of(&mut self, touch: &Touch, paths: &mut Option<Paths<'a>>) -> Option<Fault> {
        let (func, cx) = (self.scene.func, self.scene.cx);
        for doubt in doubts(cx, self.touches, touch) {
            // Nothing assigns what lies outside the object. Such a read is for `memory` to judge.
            if doubt.bytes.miss(self.object.size) {
                continue;
            }
            if self.undecided >= MOST_UNDECIDED {
                cx.count(UNDECIDED, 1);
                continue;
            }
            let paths = paths.get_or_insert_with(|| Paths::new(func, cx));
            let quest =
                |seeks_write| Unwritten { scene: self.scene, own: self.touches, seeks_write };
            let start = Start {
                calls: &doubt.calls,
                not_null: Some(self.object.origin).filter(|_| !self.object.kind.is_on_stack()),
                ..Start::before(doubt.read.inst, (doubt.read.object, doubt.read.bytes))
            };
            match paths.find(&quest(false), start) {
                Verdict::Feasible(path) if !literals::guesses_at_text(self.scene, &path) => {
                    let write = paths.find(&quest(true), Start { is_blind: true, ..start });
                    return Some(self.describe(touch, &doubt, path, write == Verdict::Refuted));
                }
                Verdict::Refuted => {}
                Verdict::Feasible(_) | Verdict::Undecided => {
                    self.undecided += 1;
                    cx.count(UNDECIDED, 1);
                }
            }
        }
        let bytes = sweeps::unwritten_end(self.scene, touch, self.all, self.object.size?)?;
        let doubt = Doubt { calls: Vec::new(), reader: cx.id, read: *touch, bytes };
        let fault = self.describe(touch, &doubt, Vec::new(), true);
        let ObjectKind::Slot(slot) = self.object.kind else { return Some(fault) };
        let index = (bytes.first as u64).checked_div(func.slot(slot).element_size);
        Some(Fault {
            note: index.map(|it| format!("the loop gets to index {it}, where nothing assigns it")),
            ..fault
        })
    }

    fn describe(&self, touch: &Touch, doubt: &Doubt, path: Vec<Step>, is_certain: bool) -> Fault {
        let (func, cx, object) = (self.scene.func, self.scene.cx, self.object);
        let (name, origin) = match object.kind {
            ObjectKind::Slot(slot) => {
                let span = func.slot(slot).span;
                (quote(cx.sources, span), (span, "declared here without a value"))
            }
            _ => (None, (func.span(object.origin), "allocated here, with nothing in it")),
        };
        let argument = arguments_of(func, touch.inst).iter().position(|&it| it == touch.pointer);
        let span = argument.and_then(|index| func.origins()?.operand_span(touch.inst, index));
        let text = match func.op(touch.inst) {
            Op::Load { .. } => quote(cx.sources, func.span(touch.inst)),
            _ => None,
        };
        let is_whole = object.size == Some(doubt.bytes.width as u64) || touch.deed == Deed::Read;
        let name = name.map(|name| if is_whole { name } else { format!("a part of {name}") });
        let writes = self.all.iter();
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
            reader: reader.map(|body| Reader {
                call: touch.inst,
                func: doubt.reader,
                span: body.span(doubt.read.inst),
            }),
            note: None,
        }
    }
}
