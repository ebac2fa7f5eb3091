//! Keeps one fault from giving findings in several checks.

use minicopt_core::diagnostics::{Code, Diagnostic};
use rustc_hash::FxHashSet;

/// Drops what is said of the contents of memory where the access itself is at fault.
pub(crate) fn drop_consequences(findings: &mut Vec<Diagnostic>) {
    use Code::*;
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
