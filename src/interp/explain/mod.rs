//! Turns a stop into a diagnostic, from the state in which it left the machine.

mod access;

use super::CallFrame;
use super::fault::{Fault, FaultKind, Stop};
use super::machine::{Machine, Site};
use super::memory::{Memory, Origin};
use crate::diagnostics::{Code, Diagnostic, Label};
use crate::ir::{Op, Value};
use crate::limits;
use crate::source::Span;

/// The most calls that a diagnostic shows at each end of the stack.
const SHOWN_CALLS: usize = 8;
/// The most instructions through which a value is traced back.
const LONGEST_TRACE: usize = 100;

type Explanation = (FaultKind, Diagnostic);

/// A symbol's name without what makes it unique.
fn source_name(name: &str) -> &str {
    name.split('.').next().filter(|stem| !stem.is_empty()).unwrap_or(name)
}

impl Machine<'_> {
    pub(super) fn explain(&mut self, stop: Stop) -> Fault {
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
        // A deep stack takes memory to describe, and the run may have used up the system's.
        (self.memory, self.registers) = (Memory::new(), Vec::new());
        let callers = self.frames.iter().rev().filter_map(|frame| frame.resume.checked_sub(1));
        let places = std::iter::once(self.pc).chain(callers);
        let stack: Vec<_> = places.filter_map(|pc| self.program.sources[pc as usize]).collect();
        diagnostic = self.with_calls(diagnostic, &stack);
        match kind {
            FaultKind::NoMain => diagnostic.code = Code::InvalidMain,
            FaultKind::Undefined => diagnostic.code = Code::UndefinedSymbol,
            FaultKind::StackOverflow => diagnostic.notes.push(format!(
                "the limits are {} calls, {} MiB of their values, {} MiB of local objects and what the system has",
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
