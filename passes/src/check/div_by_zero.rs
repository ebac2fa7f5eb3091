//! `div-by-zero`: divisors that are zero, or are not shown to be anything else.
//!
//! Ranges settle nearly all. The executor finds the zeros of one path, iteration or call. Where
//! doubts are reported, the rest go to the prover, which in a whole program knows each call's
//! arguments and the globals.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{Block, DomTree, Function, Module, Op, Value};
use rustc_hash::FxHashMap;

use super::engine::{Faults, Problem};
use super::support::{CheckContext, quote};
use crate::analysis::Range;
use crate::analysis::prover::{self, Aim, Claim, Goal};
use crate::analysis::ranges::divisor_of;
use crate::framework::{Context, Doubt, ModuleContext};
use crate::logic::Relation;
use crate::symbolic::{Cause, IterationKind, Path, Report, SVal, Verdict};

/// The steps of the prover for one function, and how many of its divisors they are spread over.
const PROOF_STEPS: u64 = 500_000;
const MOST_PROOFS: usize = 64;
/// A function with more values is left to the ranges.
const MAX_PROVED_SIZE: usize = 4000;

pub(super) fn judge(divisor: SVal, path: &Path<'_>) -> Verdict<()> {
    let is_tested = || divisor.term.direction.as_symbol().and_then(|it| path.test_of(it)).is_some();
    match path.decide(Relation::Zero.of(divisor.term)) {
        Some(true) => {
            Verdict::Inevitable(if is_tested() { Cause::Tested } else { Cause::Value }, ())
        }
        Some(false) => Verdict::Fine,
        None => Verdict::Doubt,
    }
}

pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    let (check, faults) = (CheckContext::new(func, cx), cx.get::<Faults>(func));
    let reports = faults.of(|problem| matches!(problem, Problem::ZeroDivisor).then_some(()));
    let (own, calls): (Vec<_>, Vec<_>) = reports.map(|it| it.1).partition(|it| it.calls.is_empty());
    // For each divisor that is certainly zero, the block that has its finding.
    let mut reported: FxHashMap<Value, Block> = FxHashMap::default();
    for inst in func.all_insts() {
        if let Some(divisor) = divisor_of(func.op(inst))
            && check.ranges.of(divisor).contains(0)
            && check.ranges.at(divisor, inst).contains(0)
        {
            let (Some(block), name) = (func.block_of(inst), identity(&check, divisor)) else {
                continue;
            };
            let dominates = |&earlier: &Block| cx.get::<DomTree>(func).dominates(earlier, block);
            if reported.get(&name).is_some_and(dominates) {
                continue;
            }
            let report = own.binary_search_by_key(&inst, |it| it.inst).ok().map(|index| own[index]);
            if let Some(finding) = (Division { check: &check, inst, divisor }).finding(report) {
                if finding.code == Code::MaybeDivByZero {
                    cx.defer(Doubt { func: cx.id, inst, finding });
                    continue;
                }
                if !func.op(divisor).is_floating() {
                    reported.insert(name, block);
                }
                cx.report(finding);
            }
        }
    }
    for report in calls.into_iter().filter(|it| is_reported(&check, it) && check.may_blame(it.inst))
    {
        let finding =
            check.fatal_call(Code::DivByZero, report.inst, "divide by zero", &report.calls);
        cx.report(check.with_circumstances(finding, report));
    }
}

fn is_reported(check: &CheckContext<'_>, report: &Report<Problem>) -> bool {
    report.is_immediate() || check.reports_paths(Code::MaybeDivByZero)
}

/// Reports the divisors in doubt that the prover cannot show to be other than zero.
pub(crate) fn settle_doubts(module: &Module, cx: &ModuleContext<'_>) {
    let mut doubts = cx.take_doubts(Code::MaybeDivByZero);
    doubts.sort_by_key(|doubt| doubt.func);
    let is_provable = |doubt: &Doubt| {
        let is_fit =
            |func: &Function| func.value_count() <= MAX_PROVED_SIZE && func.ty(doubt.inst).is_int();
        module.body(doubt.func).is_some_and(is_fit)
    };
    let mut counts: FxHashMap<_, usize> = FxHashMap::default();
    let (tried, rest): (Vec<_>, Vec<_>) = doubts.into_iter().partition(|doubt| {
        let count = counts.entry(doubt.func).or_default();
        *count += usize::from(is_provable(doubt));
        is_provable(doubt) && *count <= MOST_PROOFS
    });
    let goal = |it: &Doubt| Goal {
        func: it.func,
        anchor: it.inst,
        claim: Claim::Instruction,
        subjects: Vec::new(),
    };
    let goals: Vec<_> = tried.iter().map(goal).collect();
    let verdicts = prover::decide(module, cx, &goals, Aim::ProofsWithin(PROOF_STEPS));
    let open = tried.into_iter().zip(verdicts).filter(|(_, verdict)| verdict.may_fail);
    open.map(|it| it.0).chain(rest).for_each(|doubt| cx.report(doubt.finding));
}

/// What tells `divisor` from others: the variable's value, or the one that was stored.
fn identity(check: &CheckContext<'_>, divisor: Value) -> Value {
    match (check.func.op(divisor), check.body().op(divisor)) {
        (Op::Load { .. }, Op::Copy(stored)) => stored,
        _ => divisor,
    }
}

/// A live division whose divisor has zero in its range.
struct Division<'a> {
    check: &'a CheckContext<'a>,
    inst: Value,
    divisor: Value,
}

impl Division<'_> {
    /// `report` is what the executor says of it.
    fn finding(&self, report: Option<&Report<Problem>>) -> Option<Diagnostic> {
        let Division { check, inst, divisor } = *self;
        let finding = if check.ranges.at(divisor, inst) == Range::ZERO {
            check.with_cause(self.headline(Code::DivByZero, "is 0"), divisor, inst)
        } else if let Some(report) = report.filter(|it| is_reported(check, it)) {
            let predicate = match report.iteration.map(|it| it.kind) {
                None => "is 0",
                Some(IterationKind::Numbered(1)) => "is 0 in the loop's first iteration",
                Some(_) => "gets to 0 before the loop ends",
            };
            let finding = self.with_source_of_zero(self.headline(Code::DivByZero, predicate));
            check.with_circumstances(finding, report)
        } else {
            (check.cx.is_on(Code::MaybeDivByZero) && self.is_in_doubt()).then(|| self.doubt())?
        };
        (!check.is_spoiled_besides(divisor, Some(inst))).then_some(finding)
    }

    fn headline(&self, code: Code, predicate: &str) -> Diagnostic {
        let func = self.check.func;
        let span = func.origins().and_then(|origins| origins.operand_span(self.inst, 1));
        let name = span.and_then(|span| quote(self.check.cx.sources, span));
        let message = match (code, name.as_deref().unwrap_or("the divisor")) {
            (Code::DivByZero, "`0`") => "division by zero".to_owned(),
            (Code::DivByZero, name) => format!("division by zero: {name} {predicate}"),
            (_, name) => format!("possible division by zero: {name} {predicate}"),
        };
        Diagnostic::finding(code, span.unwrap_or(func.span(self.inst)), message)
    }

    /// Whether a zero is left once the paths are set aside that leave the divisor unassigned.
    fn is_in_doubt(&self) -> bool {
        let (check, body) = (self.check, self.check.body());
        let merge = body.strip_copies(self.divisor);
        let is_merge = matches!(body.op(merge), Op::Param(_))
            && body.block_of(merge) != Some(check.func.entry());
        let may_pass_zero = |(edge, arg): (_, Option<Value>)| {
            arg.is_none_or(|arg| {
                check.ranges.on_edge(arg, edge).contains(0) && !check.is_spoiled(arg)
            })
        };
        !check.cx.summaries().is_never_called(check.cx.id)
            && check.ranges.derived(self.divisor, self.inst).contains(0)
            && (!is_merge || body.incoming(merge).any(may_pass_zero))
    }

    fn doubt(&self) -> Diagnostic {
        let Division { check, inst, divisor } = *self;
        let (ty, range) = (check.func.ty(divisor), check.ranges.at(divisor, inst));
        let mut finding = self.headline(Code::MaybeDivByZero, "may be 0");
        if ty.is_int() && !Range::full(ty).is_within(&range) {
            finding = finding.with_note(format!("its range here is {}", range.describe(ty, false)));
        }
        self.with_source_of_zero(finding).with_help("divide only after a test that rules out zero")
    }

    /// Says where the zero comes from, if the divisor is a merge of that and other values.
    fn with_source_of_zero(&self, finding: Diagnostic) -> Diagnostic {
        let (check, body) = (self.check, self.check.body());
        let zero = body.incoming(body.strip_copies(self.divisor)).find_map(|(edge, arg)| {
            let arg = arg.filter(|&arg| check.ranges.on_edge(arg, edge) == Range::ZERO)?;
            Some((arg, check.func.terminator(edge.from)))
        });
        match zero {
            Some((zero, jump)) => check.with_cause(finding, zero, jump),
            None => finding,
        }
    }
}
