//! What each instruction does to the objects that a function makes or is given.
//!
//! The memory SSA says which accesses may matter to each other. This says it object by object,
//! with the place where an address escapes, so that a path can be read as the story of one object.
//! A function's summary keeps it, and so tells which bytes are read or written through a pointer
//! parameter, and on which paths.

mod build;
mod bytes;

use std::sync::Arc;

use minicopt_core::diagnostics::Code;
use minicopt_core::ir::{Block, FuncId, Function, Type, Value};

pub(crate) use self::bytes::Bytes;
use super::memory::ObjectId;
use super::{Loop, Loops};
use crate::framework::Context;

/// How many dominating touches are looked at before a question is left to the path search.
const MAX_LINKS: usize = 48;
/// How many calls deep a quick answer looks.
const MAX_DEPTH: u32 = 3;

/// What happens to an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deed {
    /// It comes to life, unassigned.
    Start,
    /// The bytes are read.
    Read,
    /// The bytes may be written. So may all, from where the address escapes.
    Write,
    /// The bytes get what another object has this much further on.
    CopyFrom(ObjectId, i64),
    /// A function with a summary gets, at this index, a pointer to the bytes or a copy of them.
    Pass { callee: FuncId, index: u32 },
    /// It is the block that this function allocates and returns.
    Make(FuncId),
    /// The function returns, and the object is a parameter's.
    Exit,
}

/// What one instruction does to one object.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Touch {
    pub inst: Value,
    pub block: Block,
    pub object: ObjectId,
    pub deed: Deed,
    pub bytes: Bytes,
    /// The pointer that leads there.
    pub pointer: Value,
    /// Whether it happens in every call of its function that returns.
    pub is_certain: bool,
    /// The index of the nearest touch of the object that dominates this one and may settle it.
    link: Option<u32>,
}

/// The touches of one function.
#[derive(Debug, Default)]
pub(crate) struct Touches {
    /// In dominator preorder.
    list: Vec<Touch>,
    /// The indices of the touches, by ascending instruction.
    by_inst: Vec<u32>,
    /// For each parameter its object, and the indices of its touches if all are listed.
    params: Vec<(ObjectId, Option<Vec<u32>>)>,
    /// The block that the function allocates, if it returns nothing else but null.
    pub made: Option<ObjectId>,
    /// The loops that write element after element, in ascending order, with what they write.
    fills: Vec<(Loop, ObjectId, Bytes)>,
    /// The loop forest, if there are fills.
    loops: Option<Arc<Loops>>,
}

impl Touches {
    /// Those of `func`, if its callers will have a use for them.
    pub(crate) fn summarize(func: &Function, cx: &Context<'_>) -> Option<Arc<Touches>> {
        let signature = &cx.decl().signature;
        let has_pointer = signature.result == Type::Ptr || signature.params.contains(&Type::Ptr);
        let is_wanted = cx.is_on(Code::Uninit) || cx.is_on(Code::MaybeUninit);
        (has_pointer && is_wanted).then(|| cx.get::<Touches>(func))
    }

    /// Those of `callee`, if it has a summary.
    pub(crate) fn of_callee<'a>(cx: &Context<'a>, callee: FuncId) -> Option<&'a Touches> {
        cx.summaries.get(callee)?.touches.as_deref()
    }

    /// Every touch, by ascending instruction.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Touch> {
        self.by_inst.iter().map(|&index| &self.list[index as usize])
    }

    /// The touches of `inst`, reads first.
    pub(crate) fn of_inst(&self, inst: Value) -> impl DoubleEndedIterator<Item = &Touch> {
        let touch = |index: &u32| &self.list[*index as usize];
        let rest = &self.by_inst[self.by_inst.partition_point(|it| touch(it).inst < inst)..];
        rest[..rest.iter().take_while(|it| touch(it).inst == inst).count()].iter().map(touch)
    }

    /// The object of the parameter at `index`, if all its touches are listed.
    pub(crate) fn param_object(&self, index: u32) -> Option<ObjectId> {
        self.params.get(index as usize).filter(|param| param.1.is_some()).map(|param| param.0)
    }

    /// The index of the parameter whose object this is.
    pub(crate) fn param_index(&self, object: ObjectId) -> Option<u32> {
        self.params.iter().position(|param| param.0 == object).map(|index| index as u32)
    }

    /// The touches of the parameter at `index`.
    pub(crate) fn of_param(&self, index: u32) -> impl Iterator<Item = &Touch> {
        let indices = self.params[index as usize].1.iter().flatten();
        indices.map(|&index| &self.list[index as usize])
    }

    /// Whether a step from one block to another leaves a loop that fills some of `bytes`. How often
    /// such a loop runs mostly follows from the data, so it is taken to run.
    pub(crate) fn leaves_fill(
        &self,
        (from, to): (Block, Block),
        object: ObjectId,
        bytes: Bytes,
    ) -> bool {
        let Some(loops) = &self.loops else { return false };
        let around = std::iter::successors(loops.innermost(from), |&inner| loops.parent(inner));
        around.take_while(|&id| !loops.contains(id, to)).any(|id| {
            let first = self.fills.partition_point(|it| (it.0, it.1) < (id, object));
            let own = self.fills[first..].iter().take_while(|it| (it.0, it.1) == (id, object));
            own.take(MAX_LINKS).any(|it| it.2.may_overlap(bytes))
        })
    }

    /// Whether a glance shows that no path gets to `touch` with all of `bytes` unassigned, or only
    /// by way of an earlier read of them.
    pub(crate) fn is_settled(&self, cx: &Context<'_>, touch: &Touch, bytes: Bytes) -> bool {
        self.is_settled_within(cx, touch, bytes, MAX_DEPTH)
    }

    fn is_settled_within(&self, cx: &Context<'_>, touch: &Touch, bytes: Bytes, depth: u32) -> bool {
        let earlier = |touch: &Touch| Some(&self.list[touch.link? as usize]);
        for other in std::iter::successors(earlier(touch), |it| earlier(it)).take(MAX_LINKS) {
            let is_settled = match other.deed {
                Deed::Start | Deed::Make(_) => return false,
                Deed::CopyFrom(..) if bytes.covers(other.bytes) => true,
                Deed::CopyFrom(..) if other.bytes.covers(bytes) => return false,
                Deed::Write | Deed::CopyFrom(..) => other.bytes.may_overlap(bytes),
                Deed::Read => bytes.covers(other.bytes),
                Deed::Pass { callee, index } if depth > 0 && !is_copied(cx, callee, index) => {
                    let (inner, bytes) = other.inside(cx, callee, bytes);
                    let mut exits = inner.of_param(index).filter(|it| it.deed == Deed::Exit);
                    exits.all(|exit| inner.is_settled_within(cx, exit, bytes, depth - 1))
                }
                Deed::Pass { .. } | Deed::Exit => false,
            };
            if is_settled {
                return true;
            }
        }
        false
    }
}

impl Touch {
    /// The touches of the `callee` that this passes to, and `bytes` as it counts them.
    pub(crate) fn inside<'a>(
        &self,
        cx: &Context<'a>,
        callee: FuncId,
        bytes: Bytes,
    ) -> (&'a Touches, Bytes) {
        let inner = Touches::of_callee(cx, callee).expect("only a summarised callee is passed to");
        (inner, bytes.shifted(-self.bytes.first))
    }

    /// Whether this may assign some of `bytes`.
    pub(crate) fn may_write(&self, cx: &Context<'_>, bytes: Bytes) -> bool {
        match self.deed {
            Deed::Write | Deed::CopyFrom(..) => self.bytes.may_overlap(bytes),
            Deed::Make(_) => true,
            Deed::Pass { callee, index } if !is_copied(cx, callee, index) => {
                let (from, to) = (bytes.first, bytes.last + bytes.width);
                let summary = super::memory::summary::of(cx, callee);
                summary.map(|it| &it.params[index as usize]).is_none_or(|param| {
                    let start = self.bytes.first;
                    param.is_captured || param.written.may_overlap(from - start..to - start)
                })
            }
            _ => false,
        }
    }
}

/// Whether `callee` gets a copy of the aggregate at this index.
fn is_copied(cx: &Context<'_>, callee: FuncId, index: u32) -> bool {
    cx.decls.funcs[callee].signature.abi.aggregate(index as usize).is_some()
}
