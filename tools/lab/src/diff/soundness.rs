//! What the analyses and checks claim of every run must hold in the run that we can watch.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail, ensure};
use minicopt_core::diagnostics::{Code, Diagnostic, Level};
use minicopt_core::interp::{self, Event, Fault, FaultKind};
use minicopt_core::ir::{Conventions, FuncId, Function, Module, Op, Value, text};
use minicopt_core::source::Span;
use minicopt_passes::analysis::{Range, Ranges};
use minicopt_passes::manager::{
    ModuleContext, Pass, PassKind, Pipeline, Registry, Runner, Settings,
};

use super::program::{Program, run_options};

/// The code under which a value outside its range is reported. No check uses it.
const UNSOUND: Code = Code::RuntimeFault;

/// Checks the program, as a whole or function by function, and holds the result against a run.
pub(super) fn check(program: &Program<'_>, whole_program: bool) -> Result<()> {
    let (module, mut settings) = (&program.module, Settings::default());
    settings.whole_program = whole_program;
    for code in [Code::MaybeDivByZero, Code::MaybeOverflow, Code::AssertUnproved] {
        settings.levels.set(code, Level::Warning);
    }
    // Only a check sees the ranges that the other checks see.
    let ranges = Pass::new("ranges-hold", PassKind::ModuleCheck(ranges_hold), "");
    let pipeline = Pipeline::parse(Registry::CHECK, &Registry::new().with_pass(ranges))?;
    let findings = Runner::new(&program.sources, &settings).check(&pipeline, module);

    let mut finished = HashSet::new();
    let run = interp::observe(module, &run_options(1), b"", |event| {
        finished.insert((event.func, event.value));
    });
    let describe = |it: &Diagnostic| it.render_short(&program.sources, false);
    // The ranges of a whole program leave out the calls that are reported as certain faults.
    let is_certain = |it: &Diagnostic| matches!(it.code, Code::DivByZero | Code::Overflow);
    let is_partial = whole_program && findings.iter().any(is_certain);
    for finding in &findings {
        ensure!(finding.code != UNSOUND || is_partial, "{}", describe(finding));
        for (id, func) in module.functions() {
            let is_refuted = denied(func, finding).iter().any(|&it| finished.contains(&(id, it)));
            ensure!(!is_refuted, "a run refutes {}", describe(finding));
        }
    }
    match run.outcome.fault {
        Some(fault) if is_unforeseen(program, &fault, &findings) => {
            bail!("no finding foresaw {}", describe(&fault.diagnostic))
        }
        _ => Ok(()),
    }
}

/// The instructions of `func` that no run finishes, if `finding` is right.
fn denied(func: &Function, finding: &Diagnostic) -> Vec<Value> {
    let Some(origins) = func.origins() else { return Vec::new() };
    let is_here = |span: Option<Span>| span == Some(finding.span);
    let faults = |&inst: &Value| match (finding.code, func.op(inst)) {
        (Code::DivByZero, Op::Binary { op, .. }) if !op.is_float() => {
            is_here(origins.operand_span(inst, 1))
        }
        (Code::Overflow, Op::Binary { .. }) => is_here(Some(func.span(inst))),
        (Code::AssertFails, Op::Assert(_)) => {
            is_here(Some(func.span(inst))) || is_here(origins.operand_span(inst, 0))
        }
        (Code::DivByZero | Code::Overflow | Code::AssertFails, Op::Call { .. }) => {
            is_here(Some(func.span(inst)))
        }
        _ => false,
    };
    if finding.code != Code::Unreachable {
        return func.all_insts().filter(faults).collect();
    }
    let dead = origins.statements.iter().filter(|it| it.span.start == finding.span.start);
    dead.map(|it| it.at.inst(func)).collect()
}

/// Whether `fault` is of a kind that the checks promise to doubt, and no line on its stack got a
/// finding of that kind.
fn is_unforeseen(program: &Program<'_>, fault: &Fault, findings: &[Diagnostic]) -> bool {
    let is_lenient = program.module.decls.conventions.contains(Conventions::DEFENSIVE_HABITS);
    let (Some(dialect), false) = (&program.dialect, is_lenient) else { return false };
    let codes = match fault.kind {
        FaultKind::AssertionFailed => [Code::AssertFails, Code::AssertUnproved],
        FaultKind::DivisionByZero => [Code::DivByZero, Code::MaybeDivByZero],
        FaultKind::Overflow
            if dialect.rules.overflow == minicopt_core::dialect::Overflow::Faults =>
        {
            [Code::Overflow, Code::MaybeOverflow]
        }
        _ => return false,
    };
    let line = |span| program.sources.location(span).map(|at| at.line);
    let frames =
        fault.stack.iter().filter_map(|it| Some(program.module.body(it.func)?.span(it.inst)));
    let lines: Vec<_> = frames.chain([fault.diagnostic.span]).map(line).collect();
    !findings.iter().any(|it| codes.contains(&it.code) && lines.contains(&line(it.span)))
}

/// Runs the module, and reports the first value that is outside its range, where it is defined or
/// where it is used.
fn ranges_hold(module: &Module, cx: &ModuleContext<'_>) {
    let of_function = |(id, func)| (id, cx.for_function(&module.decls, id).get::<Ranges>(func));
    let ranges: HashMap<FuncId, _> = module.functions().map(of_function).collect();
    let (mut latest, mut first) = (HashMap::new(), None);
    interp::observe(module, &run_options(1), b"", |event| {
        let Event { func: id, value, result, depth, .. } = event;
        let (Some(func), None) = (module.body(id), &first) else { return };
        let mut hold = |subject, bits: Option<u128>, range: Range| {
            let ty = func.ty(subject);
            let seen = bits.filter(|_| !ty.is_float()).map(|bits| Range::of_bits(ty, bits));
            if let Some(seen) = seen.filter(|seen| !seen.overlaps(&range)) {
                let name = text::value_name(&module.decls, func, subject);
                let message = format!("{name} is {seen:?}, outside {range:?}");
                first = Some(Diagnostic::finding(UNSOUND, func.span(value), message));
            }
        };
        hold(value, result, ranges[&id].of(value));
        if !matches!(func.op(value), Op::Param(_)) {
            func.for_each_operand(value, |operand| {
                let bits =
                    func.as_const(operand).or(latest.get(&(depth, id, operand)).copied().flatten());
                hold(operand, bits, ranges[&id].at(operand, value));
            });
        }
        latest.insert((depth, id, value), result);
    });
    first.into_iter().for_each(|finding| cx.report(finding));
}
