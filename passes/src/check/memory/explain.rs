//! The words and labels of each finding.

use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::ir::{Function, Op};
use minicopt_core::source::Span;

use super::domain::{Bounds, Place};
use super::fault::{Container, Fault, Overrun, Problem, RoundKind, Site, Use};
use crate::check::support::{Scene, quote};

pub(super) fn finding(scene: &Scene<'_>, fault: &Fault) -> Diagnostic {
    let explainer = Explainer { scene, fault };
    let (outermost, code) = (fault.sites[0], fault.problem.code());
    let mut message = explainer.message();
    let span = match fault.problem {
        Problem::LeftBehind { store, .. } => outer_span(store),
        _ => outermost.span,
    };
    if let Some(callee) = fault.sites.get(1) {
        let name = &scene.cx.decls.funcs[callee.func].name;
        message = format!("in this call of `{name}`, {message}");
    }
    let mut finding = explainer.with_cause(Diagnostic::finding(code, span, message));
    let is_explained = |edge| {
        let test = scene.outcome_of(edge).map(|it| it.0);
        matches!(fault.problem, Problem::Null { origin, .. } if Some(origin.span) == test)
    };
    if let Some(edge) = fault.choice.filter(|&edge| !is_explained(edge)) {
        finding = scene.with_step(finding, edge);
    }
    if let Some(round) = fault.round {
        finding = with_label(
            finding,
            round.span,
            match round.kind {
                RoundKind::First => "in the first round of this loop".to_owned(),
                RoundKind::Numbered(number) => format!("in round {number} of this loop"),
                RoundKind::Later => "when this loop goes round again".to_owned(),
                RoundKind::Last => "in the last round of this loop".to_owned(),
                RoundKind::Endless => "since nothing ends this loop".to_owned(),
            },
        );
    }
    for (index, site) in fault.sites.iter().enumerate().skip(1) {
        let name = &scene.cx.decls.funcs[site.func].name;
        let deed = if index + 1 < fault.sites.len() { "passes it on" } else { "faults" };
        finding = with_label(finding, site.span, format!("`{name}` {deed} here"));
    }
    finding
}

/// Where the function being checked has `place`, or the call that leads to it.
fn outer_span(place: Place) -> Span {
    if place.call.is_none() { place.span } else { place.call }
}

fn with_label(finding: Diagnostic, span: Span, message: impl Into<String>) -> Diagnostic {
    if span.is_none() { finding } else { finding.with_label(span, message) }
}

/// Labels `place`, and the call that leads there.
pub(super) fn with_place(
    finding: Diagnostic,
    place: Place,
    message: impl Into<String>,
) -> Diagnostic {
    let call = if place.call == finding.span { Span::NONE } else { place.call };
    with_label(with_label(finding, place.span, message), call, "during this call")
}

fn plural(count: i128, unit: &str) -> String {
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}

struct Explainer<'a> {
    scene: &'a Scene<'a>,
    fault: &'a Fault,
}

impl Explainer<'_> {
    fn quoted(&self, span: Span, otherwise: &str) -> String {
        quote(self.scene.cx.sources, span).unwrap_or_else(|| otherwise.to_owned())
    }

    /// The name of the variable declared at `place`.
    fn variable(&self, place: Place, otherwise: &str) -> String {
        let text = self.scene.cx.sources.text(place.span);
        let is_name =
            text.chars().all(|it| it.is_alphanumeric() || it == '_') || text.starts_with('"');
        self.quoted(if is_name { place.span } else { Span::NONE }, otherwise)
    }

    fn body_of(&self, site: Site) -> &Function {
        self.scene.cx.summaries.body(site.func).unwrap_or(self.scene.func)
    }

    /// The function that the faulting instruction calls.
    fn callee(&self) -> String {
        let site = self.fault.innermost();
        let func = self.body_of(site);
        match func.op(site.inst) {
            Op::Call { callee, .. } if let Op::FuncAddr(id) = func.op(callee) => {
                match &*self.scene.cx.decls.funcs[id].name {
                    "__minicopt_scan_i128" | "__minicopt_scan_field" => "`scanf`".to_owned(),
                    "__minicopt_atoi" => "`atoi`".to_owned(),
                    name => format!("`{}`", name.trim_start_matches("__isoc99_")),
                }
            }
            _ => "this call".to_owned(),
        }
    }

    /// The argument at `index` of the faulting call.
    fn argument(&self, index: usize, otherwise: &str) -> String {
        let site = self.fault.innermost();
        let span = self.body_of(site).origins().and_then(|it| it.operand_span(site.inst, index));
        self.quoted(span.unwrap_or(Span::NONE), otherwise)
    }

    /// A sentence that says how a pointer to `what` is used.
    fn usage(&self, how: Use, what: &str) -> String {
        let access = self.quoted(self.fault.innermost().span, "this access");
        match how {
            Use::Read => format!("{access} reads {what}"),
            Use::Write => format!("{access} writes {what}"),
            Use::Call => format!("{access} calls {what}"),
            Use::Return => format!("this returns a pointer to {what}"),
            Use::Free | Use::Argument(_) | Use::String(_) => {
                format!("{} is given a pointer to {what}", self.callee())
            }
        }
    }

    fn message(&self) -> String {
        let local = |place| self.variable(place, "a local variable");
        match self.fault.problem {
            Problem::OutOfBounds(overrun) => self.overrun(&overrun),
            Problem::Null { how: Use::Argument(index) | Use::String(index), .. } => {
                format!(
                    "{} is given {}, which is null",
                    self.callee(),
                    self.argument(index, "a pointer")
                )
            }
            Problem::Null { how, .. } => self.usage(how, "through a null pointer"),
            Problem::Freed { how: Use::Free, .. } => {
                format!("{} is freed a second time", self.argument(0, "this block"))
            }
            Problem::Freed { how, .. } => self.usage(how, "a block that has been freed"),
            Problem::InvalidFree { is_block: true, .. } => {
                format!("{} is given a pointer that is not the start of its block", self.callee())
            }
            Problem::InvalidFree { origin, .. } => {
                let name = self.variable(origin, "an object");
                self.usage(Use::Free, &format!("{name}, which is not on the heap"))
            }
            Problem::OutOfScope { how, local: place, .. } => {
                self.usage(how, &format!("{} after the end of its scope", local(place)))
            }
            Problem::Returned { local: place } => {
                format!(
                    "this returns the address of {}, which dies with the function",
                    local(place)
                )
            }
            Problem::LeftBehind { local: place, .. } => {
                format!("the address of {} is left where it outlives the function", local(place))
            }
        }
    }

    fn overrun(&self, overrun: &Overrun) -> String {
        let Overrun { how, container, origin, is_before, start, size, length, excess, .. } =
            *overrun;
        let (name, unit) = match container {
            Container::Array { array, .. } => (self.quoted(array, "the array"), 1),
            Container::Member(span) => (self.quoted(span, "the array"), 0),
            Container::Variable { element_size } => {
                (self.variable(origin, "its object"), element_size as i64)
            }
            Container::Block => ("its block".to_owned(), 0),
        };
        let is_endless = self.fault.round.is_some_and(|round| round.kind == RoundKind::Endless);
        let start = if is_endless { Bounds::ANY } else { start };
        let side = if is_before { "before the start" } else { "past the end" };
        let is_element = matches!(how, Use::Read | Use::Write)
            && size == Some(unit)
            && start.as_constant().is_none_or(|start| start % unit == 0);
        let is_indexed = is_element || matches!(container, Container::Array { .. });
        let (unit, noun) = if is_indexed { (unit, "element") } else { (1, "byte") };
        let room = length.map(|it| format!(", which has {}", plural((it / unit).into(), noun)));
        let room = room.unwrap_or_default();
        match (how, start.as_constant()) {
            (_, Some(start)) if is_indexed => {
                format!("index {} is {side} of {name}{room}", start / unit)
            }
            (Use::String(index), _) => {
                let text = self.argument(index, "a string");
                format!("{} reads past the end of {text}, which has no terminator", self.callee())
            }
            (Use::Argument(_), start) => {
                let amount = size.filter(|&it| it > 0).map(|it| plural(it.into(), "byte"));
                match (amount, start) {
                    (Some(amount), Some(0)) => {
                        format!("{} needs {amount} of {name}{room}", self.callee())
                    }
                    _ => format!("{} reaches {side} of {name}{room}", self.callee()),
                }
            }
            _ => {
                let amount = excess.filter(|&it| it > 0 && !is_indexed && !is_endless);
                let amount = amount.map(|it| format!("up to {} ", plural(it.into(), "byte")));
                self.usage(how, &format!("{}{side} of {name}{room}", amount.unwrap_or_default()))
            }
        }
    }

    /// Adds the labels that say how the pointer got that way.
    fn with_cause(&self, finding: Diagnostic) -> Diagnostic {
        let declared = |finding, place: Place| {
            with_label(
                finding,
                place.span,
                format!("{} is declared here", self.variable(place, "it")),
            )
        };
        match self.fault.problem {
            Problem::OutOfBounds(Overrun { container: Container::Block, origin, .. })
            | Problem::InvalidFree { origin, is_block: true } => {
                with_place(finding, origin, "the block is allocated here")
            }
            Problem::OutOfBounds(Overrun { container, origin, start, is_before, .. }) => {
                let finding = declared(finding, origin);
                match container {
                    Container::Array { index, .. } if start.as_constant().is_none() => {
                        let limit =
                            if is_before { ("most", start.high) } else { ("least", start.low) };
                        with_label(finding, index, format!("this is at {} {}", limit.0, limit.1))
                    }
                    _ => finding,
                }
            }
            Problem::Null { origin, is_tested: true, .. } => {
                with_place(finding, origin, "on the way there, this test finds the pointer null")
            }
            Problem::Null { origin, .. } => {
                with_place(finding, origin, "the null pointer comes from here")
            }
            Problem::Freed { freed, is_moved: true, .. } => with_place(
                finding,
                freed,
                "the block is freed here, when a new one takes its place",
            ),
            Problem::Freed { freed, .. } => with_place(finding, freed, "the block is freed here"),
            Problem::OutOfScope { local, end, .. } => {
                with_label(declared(finding, local), end, "its scope ends here")
            }
            Problem::Returned { local: origin } | Problem::InvalidFree { origin, .. } => {
                declared(finding, origin)
            }
            Problem::LeftBehind { local, store } => {
                let inner = if store.call.is_none() { Span::NONE } else { store.span };
                let finding =
                    with_label(declared(finding, local), inner, "the address is stored here");
                with_label(
                    finding,
                    self.fault.sites[0].span,
                    "it is still there when the function returns",
                )
            }
        }
    }
}
