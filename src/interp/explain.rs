//! Turns a stop into a diagnostic, from the state in which it left the machine.

use super::CallFrame;
use super::fault::{Fault, FaultKind, Stop};
use super::machine::{Machine, Site};
use super::memory::{BadAccess, Object, Origin, Purpose};
use crate::diagnostics::{Code, Diagnostic, Label};
use crate::ir::{GlobalFlags, Op, Value};
use crate::limits;
use crate::source::Span;

/// The most calls that a diagnostic shows at each end of the stack.
const SHOWN_CALLS: usize = 8;
/// An address nearer than this to zero, or to an object, is taken to come from it.
const NEAR: u64 = 1 << 24;
/// The most instructions through which a value is traced back.
const LONGEST_TRACE: usize = 100;

type Explanation = (FaultKind, Diagnostic);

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

/// A symbol's name without what makes it unique.
fn source_name(name: &str) -> &str {
    name.split('.').next().filter(|stem| !stem.is_empty()).unwrap_or(name)
}

fn labelled(diagnostic: Diagnostic, (span, message): (Span, impl Into<String>)) -> Diagnostic {
    if span.is_none() { diagnostic } else { diagnostic.with_label(span, message) }
}

impl Machine<'_> {
    pub(super) fn explain(&self, stop: Stop) -> Fault {
        let (kind, mut diagnostic) = match stop {
            Stop::Access(access) => self.bad_access(access),
            Stop::Free(address) => self.bad_free(address),
            Stop::Unassigned(value, role) => self.unassigned(Some(value), role),
            Stop::UnassignedArgument(index) => {
                let role = format!("is passed to {}", self.callee().unwrap_or("a function".into()));
                self.unassigned(self.argument(index), &role)
            }
            Stop::Fault(kind, message) => self.error(kind, message),
            stop => unreachable!("{stop:?} is no fault"),
        };
        let callers = self.frames.iter().rev().filter_map(|frame| frame.resume.checked_sub(1));
        let places = std::iter::once(self.pc).chain(callers);
        let stack: Vec<_> = places.filter_map(|pc| self.program.sources[pc as usize]).collect();
        diagnostic = self.with_calls(diagnostic, &stack);
        match kind {
            FaultKind::NoMain => diagnostic.code = Code::InvalidMain,
            FaultKind::Undefined => diagnostic.code = Code::UndefinedSymbol,
            FaultKind::StackOverflow => diagnostic.notes.push(format!(
                "the limits are {} calls, {} MiB of their values and {} MiB of local objects",
                limits::RUN_CALL_DEPTH,
                limits::RUN_VALUES >> 20,
                limits::RUN_STACK >> 20
            )),
            _ => {}
        }
        Fault { kind, stack, diagnostic }
    }

    fn span_at(&self, pc: u32) -> Span {
        self.site_at(pc)
            .map_or(Span::NONE, |site| self.span_of(CallFrame { func: site.id, inst: site.inst }))
    }

    /// The place of an instruction. A jump without one stands for the test that it leads to.
    fn span_of(&self, CallFrame { func: id, inst }: CallFrame) -> Span {
        let func = self.module.body(id).expect("a function that runs has a body");
        let block = func.block_of(inst).unwrap_or(func.entry());
        let tests = func.successors(block).filter(|_| func.op(inst) == Op::Jump);
        let tests = tests.map(|target| func.terminator(target));
        let neighbours = [inst].into_iter().chain(tests).chain(func.insts(block).iter().copied());
        let found = neighbours.map(|inst| func.span(inst)).find(|span| !span.is_none());
        found.unwrap_or(self.module.decls.funcs[id].span)
    }

    fn error(&self, kind: FaultKind, message: impl Into<String>) -> Explanation {
        (kind, Diagnostic::error(Code::RuntimeFault, self.span_at(self.pc), message))
    }

    /// Adds the call stack. Calls in a row from one place are shown once.
    fn with_calls(&self, mut diagnostic: Diagnostic, stack: &[CallFrame]) -> Diagnostic {
        let calls: Vec<_> = stack.windows(2).map(|pair| (pair[0].func, pair[1])).collect();
        let runs: Vec<_> = calls.chunk_by(|a, b| a == b).collect();
        let hidden = SHOWN_CALLS..runs.len().saturating_sub(SHOWN_CALLS);
        let name = |id| source_name(&self.module.decls.funcs[id].name);
        for (index, run) in runs.iter().enumerate().filter(|(index, _)| !hidden.contains(index)) {
            let (callee, caller) = run[0];
            let mut text = format!("`{}` is called here, in `{}`", name(callee), name(caller.func));
            if run.len() > 1 {
                text += &format!(" ({} times)", run.len());
            }
            let is_shown =
                |label: &Label| label.message == text && label.span == self.span_of(caller);
            if index == 0 || !diagnostic.labels.iter().any(is_shown) {
                diagnostic = diagnostic.with_label(self.span_of(caller), text);
            }
        }
        if runs.len() > 1 {
            let mut names: Vec<_> = runs.iter().map(|run| name(run[0].0)).collect();
            if !hidden.is_empty() {
                names.splice(hidden, ["..."]);
            }
            names.extend(stack.last().map(|frame| name(frame.func)));
            let (depth, names) = (stack.len(), names.join(" < "));
            diagnostic.notes.push(format!("the call stack is {depth} deep: {names}"));
        }
        diagnostic
    }

    /// The name of the function that the present instruction calls, in backticks.
    fn callee(&self) -> Option<String> {
        let site = self.site_at(self.pc)?;
        let Op::Call { callee, .. } = site.func.op(site.inst) else { return None };
        let object = self.memory.object(self.read(site, callee).bits as u64)?;
        let Origin::Function(id) = object.origin else { return None };
        Some(format!("`{}`", super::library::public_name(&self.module.decls.funcs[id].name)))
    }

    fn argument(&self, index: usize) -> Option<Value> {
        let Site { func, inst, .. } = self.site_at(self.pc)?;
        let Op::Call { site, .. } = func.op(inst) else { return None };
        func.call(site).args.get(index).copied()
    }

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

    fn bad_access(&self, BadAccess { address, size, purpose }: BadAccess) -> Explanation {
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

    fn bad_free(&self, address: u64) -> Explanation {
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

    fn unassigned(&self, value: Option<Value>, role: &str) -> Explanation {
        let (kind, mut error) =
            self.error(FaultKind::Unassigned, format!("an unassigned value {role}"));
        if let Some((site, value)) = self.site_at(self.pc).zip(value)
            && let Some((span, source)) = self.trace(site, value)
        {
            error = if span.is_none() {
                error.with_note(source)
            } else {
                error.with_label(span, source)
            };
        }
        (kind, error)
    }

    /// Follows an unassigned value back to where it entered the function's computation.
    fn trace(&self, site: Site<'_>, value: Value) -> Option<(Span, String)> {
        let func = site.func;
        let earlier = |&value: &Value| {
            let mut found = None;
            if func.op(value).is_pure() {
                func.for_each_operand(value, |operand| {
                    let is_culprit = self.read(site, operand).unassigned != 0;
                    found = found
                        .or(Some(operand).filter(|&it| is_culprit && func.op(it) != Op::Undef));
                });
            }
            found
        };
        let source = std::iter::successors(Some(value), earlier).take(LONGEST_TRACE).last()?;
        let text = match (func.op(source), name_of(site, source)) {
            (Op::Load { .. }, _) => "this memory holds no assigned value".into(),
            (Op::Call { .. }, _) => "this call gives no assigned value".into(),
            (Op::Copy(_), Some(name)) => format!("`{name}` gets no value here"),
            (Op::Param(_), Some(name)) => format!("`{name}` holds no assigned value"),
            _ => return None,
        };
        Some((func.span(source), text))
    }
}

/// The variable after which `value` is named.
fn name_of<'a>(site: Site<'a>, value: Value) -> Option<&'a str> {
    Some(site.func.stem_text(site.func.label(value).stem)).filter(|name| !name.is_empty())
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
