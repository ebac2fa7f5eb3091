//! `assertions`: assertions that always fail, and those that are not proved.
//!
//! Ranges give the first answer. What they leave open goes to the prover.

mod calls;
mod explain;
mod find;
#[cfg(test)]
mod tests;

use minicopt_core::diagnostics::Code;
use minicopt_core::ir::{Conventions, Module};

use self::find::Assertion;
use crate::analysis::prover::{self, Aim, Verdict};
use crate::framework::ModuleContext;

pub(crate) fn run(module: &Module, cx: &ModuleContext<'_>) {
    check(
        module,
        cx,
        if cx.is_on(Code::AssertUnproved) { Aim::Proofs } else { Aim::CertainFailures },
    );
}

fn check(module: &Module, cx: &ModuleContext<'_>, aim: Aim) {
    let wants_proofs = aim != Aim::CertainFailures;
    let has_habits = module.decls.conventions.contains(Conventions::DEFENSIVE_HABITS);
    // In a whole program, a function's ranges leave out the calls that certainly fault in it, though
    // such a call may break an assertion first. So they only hold where nothing calls.
    let main = cx.settings.whole_program.then(|| module.decls.func_named("main")).flatten();
    let start = main.filter(|&main| cx.summaries().graph().call_count(main) == 0);
    let (mut open, mut total) = (Vec::new(), 0);
    for (id, func) in module.functions() {
        let cx = cx.for_function(&module.decls, id);
        let assertions =
            find::assertions(func, &cx, !cx.settings.whole_program || start == Some(id));
        total += assertions.len();
        open.extend(assertions.into_iter().filter(|it| it.may_fail));
    }
    // `assert(0)` is how C says that a place is not meant to be reached.
    let may_blame = |it: &Assertion| !(it.is_spoiled || has_habits && it.is_literal);
    open.retain(|it| wants_proofs || may_blame(it));
    let goals: Vec<_> = open.iter().map(|it| it.goal.clone()).collect();

    let verdicts = prover::decide(module, cx, &goals, aim);
    let unproved: Vec<_> = open.iter().zip(&verdicts).filter(|(_, it)| it.may_fail).collect();
    let may_accuse = |it: &Assertion| cx.is_on(Code::AssertFails) && may_blame(it);
    let undecided = unproved.iter().filter(|it| may_accuse(it.0) && !always_fails(it.0, it.1));
    let explained = calls::report(module, cx, &undecided.map(|it| it.0).collect::<Vec<_>>());
    for &(assertion, verdict) in &unproved {
        let code = if may_accuse(assertion) && always_fails(assertion, verdict) {
            Code::AssertFails
        } else if wants_proofs && !explained.contains(&(assertion.goal.func, assertion.goal.anchor))
        {
            Code::AssertUnproved
        } else {
            continue;
        };
        cx.report(explain::finding(code, assertion, verdict, module, cx.sources));
    }
    if wants_proofs {
        cx.count("assertions checked", total);
        cx.count("assertions proved", total - unproved.len());
    }
}

/// A literal condition only asks whether its place is reached, so a run must have shown that.
fn always_fails(assertion: &Assertion, verdict: &Verdict) -> bool {
    !(verdict.may_hold && assertion.may_hold) && (verdict.has_failed || !assertion.is_literal)
}
