//! Reads of local objects: fields, elements, fresh heap blocks and variables in memory.
//!
//! A read is a fault if none of its bytes can have been written on the way. An address that
//! escapes counts as a write of the whole object, so nothing is reported on a guess.

use std::sync::Arc;

use minicopt_core::ir::{EdgeRef, FuncId, Function, Op, Type, Value};

use super::explain::{Fault, Reader};
use super::{UNDECIDED, sweeps};
use crate::analysis::memory::{MemorySsa, Object, ObjectId, ObjectKind};
use crate::analysis::paths::{Paths, Quest, Start, Step, Turn, Verdict, is_small};
use crate::analysis::touches::{Bytes, Deed, Touch, Touches};
use crate::check::support::{Scene, quote};
use crate::manager::Context;

/// How many calls deep, and among how many touches, the reads of an argument are sought.
const MAX_DEPTH: usize = 3;
const MAX_TOUCHES: usize = 192;
/// A function with no more blocks than this does little but call others.
const TINY_BLOCKS: usize = 6;

pub(super) fn check<'a>(scene: &Scene<'a>, paths: &mut Option<Paths<'a>>) {
    let (func, cx) = (scene.func, scene.cx);
    let memory = cx.get::<MemorySsa>(func);
    if memory.is_empty() {
        return;
    }
    let touches = cx.get::<Touches>(func);
    let mut own: Vec<&Touch> = touches.iter().filter(|it| touches.param_index(it.object).is_none()).collect();
    own.sort_by_key(|touch| touch.object);
    for all in own.chunk_by(|a, b| a.object == b.object) {
        let object = &memory.objects[all[0].object];
        let check = ObjectCheck { scene, touches: &touches, object, all };
        if let Some(fault) = all.iter().find_map(|touch| check.fault_of(touch, paths)) {
            cx.report(fault.into_finding(scene));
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
        // Whether a large or distant callee gets to a read mostly depends on more than is known.
        let is_near = || self.passes.len() == 1 && self.cx.summaries.body(reader).is_some_and(is_small);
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

/// Follows some bytes back to where their object starts, through copies and calls.
struct Unwritten<'a> {
    cx: &'a Context<'a>,
    func: &'a Function,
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

    fn body(&self, func: FuncId) -> Option<&Function> {
        if func == self.cx.id { Some(self.func) } else { self.cx.summaries.body(func) }
    }

    /// Whether a path through `callee` that writes nothing is to be believed. One that has no way
    /// to report a failure is trusted to do its job, unless it is a plain helper.
    fn may_fail(&self, callee: FuncId) -> bool {
        let decls = self.cx.decls;
        let is_plain = |body: &Function| {
            let mut callees = body.all_insts().filter_map(|inst| decls.direct_callee(body, inst));
            is_small(body) && (body.block_count() <= TINY_BLOCKS || callees.all(|id| !decls.funcs[id].is_defined))
        };
        decls.funcs[callee].signature.result != Type::Void || self.body(callee).is_some_and(is_plain)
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
                Deed::Make(callee) => {
                    let made = self.touches(callee).and_then(|inner| inner.made);
                    return made.map_or(self.ends(true), |it| Turn::Enter((it, bytes)));
                }
                Deed::Pass { callee, index } if self.may_fail(callee) => {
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

    fn across(&self, (object, bytes): Place, func: FuncId, edge: EdgeRef) -> Turn<Place> {
        let is_filled = self.touches(func).zip(self.body(func)).is_some_and(|(touches, body)| {
            touches.leaves_fill((edge.from, edge.get(body).target), object, bytes)
        });
        if is_filled { self.ends(true) } else { Turn::Go((object, bytes)) }
    }

    fn leave(&self, place: Place, func: FuncId, call: Option<(FuncId, Value)>) -> Turn<Place> {
        let (object, bytes) = place;
        let Some(touches) = self.touches(func) else { return Turn::Stop };
        let Some(index) = touches.param_index(object) else {
            // A slot is unassigned on entry. A block that is not allocated yet is no object.
            return if touches.made == Some(object) { Turn::Stop } else { self.ends(false) };
        };
        let deed = Deed::Pass { callee: func, index };
        let pass = call.and_then(|it| self.touches(it.0)?.of_inst(it.1).find(|it| it.deed == deed));
        pass.map_or(self.ends(true), |it| Turn::Go((it.object, bytes.shifted(it.bytes.first))))
    }
}

/// The check of one object.
struct ObjectCheck<'a, 'b> {
    scene: &'b Scene<'a>,
    touches: &'b Arc<Touches>,
    object: &'b Object,
    /// Its touches.
    all: &'b [&'b Touch],
}

impl<'a> ObjectCheck<'a, '_> {
    fn fault_of(&self, touch: &Touch, paths: &mut Option<Paths<'a>>) -> Option<Fault> {
        let (func, cx) = (self.scene.func, self.scene.cx);
        for doubt in doubts(cx, self.touches, touch) {
            let paths = paths.get_or_insert_with(|| Paths::new(func, cx));
            let quest = |seeks_write| Unwritten { cx, func, own: self.touches, seeks_write };
            let start = Start {
                calls: &doubt.calls,
                not_null: Some(self.object.origin).filter(|_| !self.object.kind.is_on_stack()),
                ..Start::before(doubt.read.inst, (doubt.read.object, doubt.read.bytes))
            };
            match paths.find(&quest(false), start) {
                Verdict::Feasible(path) => {
                    let write = paths.find(&quest(true), Start { is_blind: true, ..start });
                    return Some(self.describe(touch, &doubt, path, write == Verdict::Refuted));
                }
                Verdict::Refuted => {}
                Verdict::Undecided => cx.count(UNDECIDED, 1),
            }
        }
        let bytes = sweeps::unwritten_end(self.scene, touch, self.all, self.object.size?)?;
        let doubt = Doubt { calls: Vec::new(), reader: cx.id, read: *touch, bytes };
        let fault = self.describe(touch, &doubt, Vec::new(), true);
        let ObjectKind::Slot(slot) = self.object.kind else { return Some(fault) };
        let index = (bytes.first as u64).checked_div(func.slot(slot).element_size);
        Some(Fault { note: index.map(|it| format!("the loop gets to index {it}, where nothing assigns it")), ..fault })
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
            reader: reader.map(|body| Reader { call: touch.inst, func: doubt.reader, span: body.span(doubt.read.inst) }),
note: None,
        }
    }
}
