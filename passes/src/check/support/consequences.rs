//! Keeps one fault from giving findings in several checks.

use std::collections::BTreeSet;

use minicopt_core::diagnostics::{Code, Diagnostic};
use rustc_hash::FxHashSet;

/// Drops what is said of the contents of memory where the access itself is at fault.
pub(crate) fn drop_consequences(findings: &mut Vec<Diagnostic>) {
    use Code::*;
    drop_enclosing_accesses(findings);
    let (mut accesses, mut objects) = (FxHashSet::default(), FxHashSet::default());
    for finding in findings.iter() {
        if matches!(finding.code, OutOfBounds | NullDeref | UseAfterFree | DanglingPointer) {
            accesses.insert(finding.span.start);
        }
        // An array looks unread if its only read misses it. A label points at its declaration.
        if finding.code == OutOfBounds {
            objects.extend(finding.labels.iter().map(|label| label.span.start));
        }
    }
    findings.retain(|it| match it.code {
        Uninit | MaybeUninit => !accesses.contains(&it.span.start),
        DeadStore => !accesses.contains(&it.span.start) && !objects.contains(&it.span.start),
        _ => true,
    });
}

/// Drops a faulty access whose operand has the same fault of the same object, as a `scanf` has
/// whose target is cleared first. The first label names the object.
fn drop_enclosing_accesses(findings: &mut Vec<Diagnostic>) {
    let key = |it: &Diagnostic| {
        let is_access = matches!(it.code, Code::OutOfBounds | Code::NullDeref | Code::UseAfterFree);
        let object = it.labels.first().filter(|_| is_access)?;
        Some((it.code, object.span.start))
    };
    let starts: BTreeSet<_> =
        findings.iter().filter_map(|it| Some((key(it)?, it.span.start))).collect();
    findings.retain(|it| {
        let key = key(it).filter(|_| it.span.start < it.span.end);
        key.is_none_or(|key| {
            starts.range((key, it.span.start + 1)..(key, it.span.end)).next().is_none()
        })
    });
}
