//! The quest for a path on which some bytes of an object are never written.

use minicopt_core::ir::{EdgeRef, FuncId, Function, Type, Value};

use crate::analysis::memory::ObjectId;
use crate::analysis::paths::{Quest, Turn, is_small};
use crate::analysis::touches::{Bytes, Deed, Touches};
use crate::check::support::Scene;

/// A function with no more blocks than this does little but call others.
const TINY_BLOCKS: usize = 6;

/// Follows some bytes back to where their object starts, through copies and calls.
pub(super) struct Unwritten<'a> {
    pub scene: &'a Scene<'a>,
    pub own: &'a Touches,
    /// Whether it looks for a path with a write instead.
    pub seeks_write: bool,
}

type Place = (ObjectId, Bytes);

impl Unwritten<'_> {
    fn touches(&self, func: FuncId) -> Option<&Touches> {
        if func == self.scene.cx.id {
            Some(self.own)
        } else {
            Touches::of_callee(self.scene.cx, func)
        }
    }

    /// Whether a path through `callee` that writes nothing is to be believed. One that has no way
    /// to report a failure is trusted to do its job, unless it is a plain helper.
    fn may_fail(&self, callee: FuncId) -> bool {
        let decls = self.scene.cx.decls;
        let is_plain = |body: &Function| {
            let mut callees = body.all_insts().filter_map(|inst| decls.direct_callee(body, inst));
            is_small(body)
                && (body.block_count() <= TINY_BLOCKS
                    || callees.all(|id| !decls.funcs[id].is_defined))
        };
        decls.funcs[callee].signature.result != Type::Void
            || self.scene.function(callee).is_some_and(is_plain)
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
                _ if !touch.may_write(self.scene.cx, bytes) => {}
                Deed::CopyFrom(source, offset) if touch.bytes.covers(bytes) => {
                    return Turn::Go((source, bytes.shifted(offset)));
                }
                Deed::Make(callee) => {
                    let made = self.touches(callee).and_then(|inner| inner.made);
                    return made.map_or(self.ends(true), |it| Turn::Enter((it, bytes)));
                }
                Deed::Pass { callee, index } if self.may_fail(callee) => {
                    let (inner, bytes) = touch.inside(self.scene.cx, callee, bytes);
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
        let is_filled =
            self.touches(func).zip(self.scene.function(func)).is_some_and(|(touches, body)| {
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
