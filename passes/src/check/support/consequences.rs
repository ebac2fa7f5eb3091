//! Keeps one fault from giving findings in several checks.

use minicopt_core::diagnostics::{Code, Diagnostic};
use rustc_hash::FxHashSet;

/// Drops what is said of the contents of memory where the access itself is at fault.
pub(crate) fn drop_consequences(findings: &mut Vec<Diagnostic>) {
    use Code::*;
    let is_bad_access = |it: &&Diagnostic| {
        matches!(it.code, OutOfBounds | NullDeref | UseAfterFree | DanglingPointer)
    };
    let places: FxHashSet<u32> =
        findings.iter().filter(is_bad_access).map(|it| it.span.start).collect();
    findings.retain(|it| {
        !(matches!(it.code, Uninit | MaybeUninit | DeadStore) && places.contains(&it.span.start))
    });
}
