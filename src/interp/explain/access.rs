//! Says what is wrong with an access or a `free`, in terms of the object that it concerns.

use super::{Explanation, name_of, source_name};
use crate::diagnostics::Diagnostic;
use crate::interp::fault::FaultKind;
use crate::interp::machine::Machine;
use crate::interp::memory::{BadAccess, Object, Origin, Purpose};
use crate::ir::{GlobalFlags, Op};
use crate::source::Span;

/// An address nearer than this to zero, or to an object, is taken to come from it.
const NEAR: u64 = 1 << 24;

/// An object in the user's terms.
struct Description {
    name: String,
    /// Where it came to be, and the words for that.
    birth: (Span, &'static str),
    element_size: u64,
}

fn bytes(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

fn labelled(diagnostic: Diagnostic, (span, message): (Span, impl Into<String>)) -> Diagnostic {
    if span.is_none() { diagnostic } else { diagnostic.with_label(span, message) }
}

impl Machine<'_> {
    fn describe(&self, object: &Object) -> Description {
        let decls = &self.module.decls;
        let plain = |name: &str, birth| Description { name: name.into(), birth, element_size: 0 };
        let declared = |name: &str, span, element_size| Description {
            element_size,
            ..plain(&format!("`{}`", source_name(name)), (span, "declared here"))
        };
        match object.origin {
            Origin::Global(id) if decls.globals[id].flags.contains(GlobalFlags::STRING) => {
                Description {
                    element_size: decls.globals[id].element_size,
                    ..plain("a string literal", (Span::NONE, ""))
                }
            }
            Origin::Global(id) | Origin::Undefined(id) => {
                let global = &decls.globals[id];
                declared(&global.name, global.span, global.element_size)
            }
            Origin::Function(id) => {
                plain(&format!("the function `{}`", decls.funcs[id].name), (Span::NONE, ""))
            }
            Origin::Slot(id, slot) => {
                let func = self.module.body(id).expect("a slot belongs to a body");
                let slot = func.slot(slot);
                declared(func.stem_text(slot.label.stem), slot.span, slot.element_size)
            }
            Origin::Alloca(pc) => {
                match self.site_at(pc).and_then(|site| name_of(site, site.inst)) {
                    Some(name) => declared(name, self.span_at(pc), 0),
                    None => plain("a block from `alloca`", (self.span_at(pc), "allocated here")),
                }
            }
            Origin::Arguments(pc) => plain("a call's arguments", (self.span_at(pc), "passed here")),
            Origin::Heap(pc) => plain("a heap block", (self.span_at(pc), "allocated here")),
            Origin::Library | Origin::Nothing => plain("the C library's data", (Span::NONE, "")),
        }
    }

    /// The pointer from which the present load or store has counted, and the index and scale of
    /// each step, outermost first. A pointer that comes from elsewhere is taken as it is.
    fn derivation(&self, address: u64) -> Option<(u64, Vec<(i128, u32)>)> {
        let site = self.site_at(self.pc)?;
        let (Op::Load { mut addr, .. } | Op::Store { mut addr, .. }) = site.func.op(site.inst)
        else {
            return None;
        };
        let mut steps = Vec::new();
        while let Op::PtrAdd { base, index, scale } = site.func.op(addr) {
            let index = self.read(site, index);
            steps.push((index.ty.to_signed(index.bits), scale));
            addr = base;
        }
        let root = self.read(site, addr).bits as u64;
        let step = |sum: u64, &(index, scale): &(i128, u32)| {
            sum.wrapping_add((index as u64).wrapping_mul(scale.into()))
        };
        // A loop's next value may have replaced an index in its register.
        let is_intact = steps.iter().fold(root, step) == address || address >> 63 == 1;
        is_intact.then_some((root, steps))
    }

    pub(super) fn bad_access(
        &self,
        BadAccess { address, size, purpose }: BadAccess,
    ) -> Explanation {
        let (root, steps) = self.derivation(address).unwrap_or((address, Vec::new()));
        let is_near =
            |start: u64, size| root.wrapping_sub(start).wrapping_add(NEAR) < size + 2 * NEAR;
        let by = self.callee().map(|name| format!(" in {name}")).unwrap_or_default();
        let verb = if purpose == Purpose::Write { "write" } else { "read" };
        if is_near(0, 0) {
            return self
                .error(FaultKind::NullPointer, format!("{verb} through a null pointer{by}"));
        }
        let Some(object) =
            self.memory.object(root).filter(|it| is_near(it.address, it.size.into()))
        else {
            let message = format!("{verb}{by} through a pointer to no live object");
            let (kind, error) = self.error(FaultKind::InvalidPointer, message);
            return (kind, error.with_note("it is made up, or what it pointed to is long gone"));
        };
        let Description { name, birth, element_size } = self.describe(object);
        let step = |sum: i128, &(index, scale): &(i128, u32)| {
            sum.saturating_add(index.saturating_mul(scale.into()))
        };
        let offset = steps.iter().fold((root.wrapping_sub(object.address) as i64).into(), step);
        let (kind, message) = match object.origin {
            _ if purpose == Purpose::Inspect => (
                FaultKind::Unassigned,
                format!("use{by} of byte {offset} of {name}, which is unassigned"),
            ),
            Origin::Undefined(_) => (FaultKind::Undefined, format!("{name} is defined nowhere")),
            Origin::Function(_) => {
                (FaultKind::InvalidPointer, format!("{verb}{by} of {name} as data"))
            }
            Origin::Heap(_) if !object.is_live => {
                (FaultKind::UseAfterFree, format!("{verb}{by} of {name} that has been freed"))
            }
            _ if !object.is_live => {
                (FaultKind::UseAfterScope, format!("{verb}{by} of {name} after its life has ended"))
            }
            _ if object.is_constant && purpose == Purpose::Write => {
                (FaultKind::WriteToConstant, format!("write{by} to {name}, which is constant"))
            }
            _ => {
                let indexed =
                    steps.iter().map(|&(_, scale)| u64::from(scale)).find(|&it| it >= size);
                let unit = if element_size > 0 { Some(element_size) } else { indexed };
                let place = outside(&name, object.size.into(), offset, size, unit);
                (FaultKind::OutOfBounds, format!("out-of-bounds {verb}{by}: {place}"))
            }
        };
        let (kind, error) = self.error(kind, message);
        (kind, self.with_history(error, object, birth))
    }

    fn with_history(&self, error: Diagnostic, object: &Object, birth: (Span, &str)) -> Diagnostic {
        let was_freed = !object.is_live && matches!(object.origin, Origin::Heap(_));
        let freed = if was_freed { self.span_at(object.freed_at) } else { Span::NONE };
        labelled(labelled(error, birth), (freed, "freed here"))
    }

    pub(super) fn bad_free(&self, address: u64) -> Explanation {
        let free = self.callee().unwrap_or("`free`".into());
        let is_inside = |it: &&Object| address.wrapping_sub(it.address) <= it.size.into();
        let Some(object) = self.memory.object(address).filter(is_inside) else {
            return self
                .error(FaultKind::InvalidFree, format!("{free} of a pointer to no live block"));
        };
        let Description { name, birth, .. } = self.describe(object);
        let (kind, what) = match (object.origin, address - object.address) {
            (Origin::Heap(_), 0) => {
                (FaultKind::DoubleFree, format!("{name} that is already freed"))
            }
            (Origin::Heap(_), offset) => {
                (FaultKind::InvalidFree, format!("a pointer {} into {name}", bytes(offset)))
            }
            _ => (FaultKind::InvalidFree, format!("{name}, which is not on the heap")),
        };
        let (kind, error) = self.error(kind, format!("{free} of {what}"));
        (kind, self.with_history(error, object, birth))
    }
}

/// Says where an access lies, by an index if the object is an array of `unit`.
fn outside(name: &str, extent: u64, offset: i128, size: u64, unit: Option<u64>) -> String {
    let index = unit
        .filter(|&unit| size <= unit)
        .map(|unit| (offset.div_euclid(unit.into()), extent / unit));
    match index {
        Some((index, length)) if !(0..length.into()).contains(&index) => {
            let plural = if length == 1 { "" } else { "s" };
            format!("index {index} of {name}, which has {length} element{plural}")
        }
        _ => format!("{} at offset {offset} of {name}, which has {}", bytes(size), bytes(extent)),
    }
}
