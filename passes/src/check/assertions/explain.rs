//! Words the finding on an assertion: the ranges known there, and the inputs that break it.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{Module, Op, Type};
use minicopt_core::source::{SourceMap, Span};

use super::find::Assertion;
use crate::analysis::Range;
use crate::analysis::prover::{Input, Inputs, Interval, Subject, Verdict};
use crate::check::support::quote;

/// How many places of input a finding shows.
const MAX_INPUTS: usize = 8;
/// How many runs of equal values it shows for each.
const MAX_VALUES: usize = 6;

pub(super) fn finding(
    code: Code,
    assertion: &Assertion,
    verdict: &Verdict,
    module: &Module,
    sources: &SourceMap,
) -> Diagnostic {
    let subject = quote(sources, assertion.span)
        .map_or("this assertion".to_owned(), |it| format!("assertion {it}"));
    let predicate = match (code, &verdict.witness) {
        (Code::AssertFails, _) => "is false whenever it is reached",
        (_, Some(_)) => "can fail",
        (_, None) => "is not proved",
    };
    let mut finding = Diagnostic::finding(code, assertion.span, format!("{subject} {predicate}"));
    let func = module.body(assertion.goal.func).expect("an assertion stands in a body");
    let mut known = Vec::new();
    for (index, (&subject, (name, range))) in
        assertion.goal.subjects.iter().zip(&assertion.subjects).enumerate()
    {
        let proved = verdict.ranges.as_ref().map_or(Interval::ALL, |it| it[index]);
        known.extend(
            describe(func.ty(subject.value), subject, *range, proved)
                .map(|it| format!("`{name}` is {it}")),
        );
    }
    if !known.is_empty() {
        finding = finding.with_note(format!("here {}", known.join("; ")));
    }
    match &verdict.witness {
        Some(inputs) if code == Code::AssertUnproved => {
            with_inputs(finding, inputs, module, sources)
        }
        _ => finding,
    }
}

/// What two analyses together say of a number, unless that is nothing.
fn describe(ty: Type, subject: Subject, range: Range, proved: Interval) -> Option<String> {
    let is_wide = ty.bits() > 64;
    let full = match subject.is_unsigned {
        _ if is_wide => Interval::ALL,
        true => Interval::between(0, ty.mask() as i128),
        false => Interval::between(ty.signed_min(), ty.signed_max()),
    };
    let end =
        |it: i64| Some(i128::from(it)).filter(|_| !is_wide || it != i64::MIN && it != i64::MAX);
    let reads_alike = !range.is_empty() && (!subject.is_unsigned || range.min() >= 0);
    let coarse = if reads_alike { Interval::new(end(range.min()), end(range.max())) } else { full };
    let known = proved.meet(coarse).meet(full);
    let tighter = |end: Option<i128>, edge| end.filter(|_| end != edge);
    match (tighter(known.low(), full.low()), tighter(known.high(), full.high()), known.ends()) {
        (.., Some((low, high))) if low == high => Some(low.to_string()),
        (None, None, _) => None,
        (Some(low), None, _) => Some(format!("at least {low}")),
        (None, Some(high), _) if !subject.is_unsigned => Some(format!("at most {high}")),
        (.., ends) => ends.map(|(low, high)| format!("in [{low}, {high}]")),
    }
}

fn with_inputs(
    mut finding: Diagnostic,
    inputs: &Inputs,
    module: &Module,
    sources: &SourceMap,
) -> Diagnostic {
    let mut places: Vec<(Input, Vec<i128>)> = Vec::new();
    for &(input, value) in inputs {
        match places.iter().position(|it| it.0 == input) {
            Some(index) => places[index].1.push(value),
            None if places.len() < MAX_INPUTS => places.push((input, vec![value])),
            None => {
                return finding
                    .with_note(format!("a run with more than {MAX_INPUTS} inputs breaks it"));
            }
        }
    }
    if places.is_empty() {
        return finding.with_note("it fails on a run that needs no particular input");
    }
    for (input, values) in places {
        let (span, subject, is_truth) = name(input, module, sources);
        let message = format!("when {subject} {}", list(&values, is_truth));
        finding = if span.is_none() {
            finding.with_note(message)
        } else {
            finding.with_step(span, message)
        };
    }
    finding
}

/// Where `input` stands, the start of a sentence about it, and whether it is a truth value.
fn name(input: Input, module: &Module, sources: &SourceMap) -> (Span, String, bool) {
    let (func, value) = match input {
        Input::Global(id) => {
            let global = &module.decls.globals[id];
            return (global.span, format!("`{}` starts as", global.name), false);
        }
        Input::Value(id, value) => (module.body(id).expect("an input stands in a body"), value),
    };
    let (span, variable) = (func.span(value), func.stem_text(func.label(value).stem));
    let text = quote(sources, span).unwrap_or("this".to_owned());
    // The random numbers of a program have its own type, and a coin has a narrower one.
    let is_coin = matches!(func.op(value), Op::Random { .. })
        && func.ty(value) == Type::I32
        && !span.is_none();
    let subject = match func.op(value) {
        Op::Call { .. } | Op::Random { .. } => format!("{text} gives"),
        Op::Param(_) => format!("`{variable}` is"),
        _ => format!("`{variable}` starts as"),
    };
    (span, subject, is_coin || func.ty(value) == Type::I1)
}

/// `1, then 0 (12 times), then 4`.
fn list(values: &[i128], is_truth: bool) -> String {
    let word = |run: &[i128]| {
        let value = if is_truth { (run[0] != 0).to_string() } else { run[0].to_string() };
        if run.len() == 1 { value } else { format!("{value} ({} times)", run.len()) }
    };
    let runs: Vec<_> = values.chunk_by(|a, b| a == b).collect();
    let shown =
        runs.iter().take(MAX_VALUES).map(|run| word(run)).collect::<Vec<_>>().join(", then ");
    match runs.iter().skip(MAX_VALUES).map(|run| run.len()).sum() {
        0 => shown,
        rest => format!("{shown}, and {rest} more"),
    }
}
