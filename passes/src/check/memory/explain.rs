//! The words and labels of each finding.

use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::source::Span;

use super::Report;
use super::judge::{Container, Overrun, Problem};
use crate::check::support::{CheckContext, quote, with_label};
use crate::logic::Interval;
use crate::symbolic::{Argument, IterationKind, Location, Use};

pub(super) fn finding(check: &CheckContext<'_>, problem: Problem, report: &Report) -> Diagnostic {
    let explainer = Explainer { check, problem, report };
    let name = |id| &check.cx.decls.funcs[id].name;
    let mut message = explainer.message();
    let span = match problem {
        Problem::LeftBehind { store, .. } => outer_span(store),
        _ => check.func.span(report.inst),
    };
    if let Some(&(callee, _)) = report.calls.first() {
        message = format!("in this call of `{}`, {message}", name(callee));
    }
    let finding = explainer.with_cause(Diagnostic::finding(problem.code(), span, message));
    let mut finding = check.with_circumstances(finding, report);
    for (index, &(callee, span)) in report.calls.iter().enumerate() {
        let does = if index + 1 < report.calls.len() { "passes it on" } else { "faults" };
        finding = with_label(finding, span, format!("`{}` {does} here", name(callee)));
    }
    finding
}

/// Where the function at hand has `place`, or the call that leads to it.
fn outer_span(place: Location) -> Span {
    if place.call.is_none() { place.span } else { place.call }
}

/// Labels `place`, and the call that leads there.
pub(super) fn with_place(
    finding: Diagnostic,
    place: Location,
    message: impl Into<String>,
) -> Diagnostic {
    let call = if place.call == finding.span { Span::NONE } else { place.call };
    with_label(with_label(finding, place.span, message), call, "during this call")
}

fn plural(count: i128, unit: &str) -> String {
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}

struct Explainer<'a> {
    check: &'a CheckContext<'a>,
    problem: Problem,
    report: &'a Report,
}

impl Explainer<'_> {
    fn quoted(&self, span: Span, otherwise: &str) -> String {
        quote(self.check.cx.sources, span).unwrap_or_else(|| otherwise.to_owned())
    }

    /// The name of the variable declared at `place`.
    fn variable(&self, place: Location, otherwise: &str) -> String {
        let text = self.check.cx.sources.text(place.span);
        let is_name =
            text.chars().all(|it| it.is_alphanumeric() || it == '_') || text.starts_with('"');
        self.quoted(if is_name { place.span } else { Span::NONE }, otherwise)
    }

    /// The function that is given `argument`.
    fn callee(&self, argument: Argument) -> String {
        match argument.callee.map(|id| &*self.check.cx.decls.funcs[id].name) {
            Some("__minicopt_scan_i128") => "`scanf`".to_owned(),
            Some(name) => format!("`{}`", name.trim_start_matches("__isoc99_")),
            None => "this call".to_owned(),
        }
    }

    /// A sentence that says how a pointer to `what` is used.
    fn usage(&self, how: Use, what: &str) -> String {
        let own = self.check.func.span(self.report.inst);
        let access = self.quoted(self.report.calls.last().map_or(own, |it| it.1), "this access");
        match how {
            Use::Read => format!("{access} reads {what}"),
            Use::Write => format!("{access} writes {what}"),
            Use::Call => format!("{access} calls {what}"),
            Use::Return => format!("this returns a pointer to {what}"),
            Use::Free(argument) | Use::Argument(argument) | Use::String(argument) => {
                format!("{} is given a pointer to {what}", self.callee(argument))
            }
        }
    }

    fn message(&self) -> String {
        let local = |place| self.variable(place, "a local variable");
        match self.problem {
            Problem::OutOfBounds(overrun) => self.overrun(&overrun),
            Problem::Null { how: Use::Argument(argument) | Use::String(argument), .. } => {
                format!(
                    "{} is given {}, which is null",
                    self.callee(argument),
                    self.quoted(argument.text, "a pointer")
                )
            }
            Problem::Null { how, .. } => self.usage(how, "through a null pointer"),
            Problem::Freed { how: Use::Free(argument), .. } => {
                format!("{} is freed a second time", self.quoted(argument.text, "this block"))
            }
            Problem::Freed { how, .. } => self.usage(how, "a block that has been freed"),
            Problem::InvalidFree { how: Use::Free(argument), is_block: true, .. } => {
                format!(
                    "{} is given a pointer that is not the start of its block",
                    self.callee(argument)
                )
            }
            Problem::InvalidFree { how, origin, .. } => {
                let name = self.variable(origin, "an object");
                self.usage(how, &format!("{name}, which is not on the heap"))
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
        let is_endless = self.report.iteration.is_some_and(|it| it.kind == IterationKind::Endless);
        let start = if is_endless { Interval::ALL } else { start };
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
            (Use::String(argument), _) => {
                let text = self.quoted(argument.text, "a string");
                format!(
                    "{} reads past the end of {text}, which has no terminator",
                    self.callee(argument)
                )
            }
            (Use::Argument(argument), start) => {
                let amount = size.filter(|&it| it > 0).map(|it| plural(it.into(), "byte"));
                match (amount, start) {
                    (Some(amount), Some(0)) => {
                        format!("{} needs {amount} of {name}{room}", self.callee(argument))
                    }
                    _ => format!("{} reaches {side} of {name}{room}", self.callee(argument)),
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
        let declared = |finding, place: Location| {
            with_label(
                finding,
                place.span,
                format!("{} is declared here", self.variable(place, "it")),
            )
        };
        match self.problem {
            Problem::OutOfBounds(Overrun { container: Container::Block, origin, .. })
            | Problem::InvalidFree { origin, is_block: true, .. } => {
                with_place(finding, origin, "the block is allocated here")
            }
            Problem::OutOfBounds(Overrun { container, origin, start, is_before, .. }) => {
                let finding = declared(finding, origin);
                match container {
                    Container::Array { index, .. } if start.as_constant().is_none() => {
                        let limit =
                            if is_before { ("most", start.max()) } else { ("least", start.min()) };
                        with_label(finding, index, format!("this is at {} {}", limit.0, limit.1))
                    }
                    _ => finding,
                }
            }
            Problem::Null { origin, is_tested: true, .. } => {
                with_place(finding, origin, "on the way there, this test finds the pointer null")
            }
            Problem::Null { origin, how: Use::Argument(it) | Use::String(it), .. }
                if origin.span == it.text =>
            {
                finding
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
                    self.check.func.span(self.report.inst),
                    "it is still there when the function returns",
                )
            }
        }
    }
}
