//! No proved assertion fails when its program is run, and none that "always fails" holds.
//!
//! The assertions are made to fit a few runs of a random program, so they are true or nearly so.
//! `SEEDS=N` tries more programs.

mod programs;
mod scale;

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use minicopt_core::diagnostics::{Code, Diagnostic, Level};
use minicopt_core::dialect::Dialect;
use minicopt_core::frontend;
use minicopt_core::interp::{self, Event, FaultKind};
use minicopt_core::ir::{Module, Op};
use minicopt_core::source::{SourceMap, Span};

use self::programs::Sketch;
use crate::analysis::prover::Aim;
use crate::manager::{ModuleContext, Pass, PassKind, Pipeline, Registry, Runner, Settings};

struct Program {
    sources: SourceMap,
    module: Module,
}

impl Program {
    fn compile(text: &str, is_c: bool) -> Program {
        let (mut sources, dialect) =
            (SourceMap::new(), Dialect::from_name(if is_c { "c" } else { "ens" }));
        let file = sources.add_file("random", text);
        let compiled =
            frontend::compile(&mut sources, file, &dialect.unwrap(), &Default::default());
        let module =
            compiled.module.unwrap_or_else(|| panic!("{:?} in\n{text}", compiled.diagnostics));
        Program { sources, module: module.with_claims().unwrap_or(module) }
    }

    fn line(&self, span: Span) -> u32 {
        self.sources.location(span).unwrap().line
    }

    /// Makes one run, and gives the line of the assertion that stopped it.
    fn run(&self, seed: u64, observer: impl FnMut(Event)) -> Option<u32> {
        let mut options = interp::Options::default();
        (options.seed, options.max_steps) = (seed, Some(300));
        let mut input = [0; 200];
        Rng::with_seed(seed).fill(&mut input);
        let fault = interp::observe(&self.module, &options, &input, observer).outcome.fault?;
        (fault.kind == FaultKind::AssertionFailed).then(|| self.line(fault.diagnostic.span))
    }

    /// The code of the finding on each line that has one.
    fn check(
        &self,
        check: fn(&Module, &ModuleContext<'_>),
        whole_program: bool,
    ) -> BTreeMap<u32, Code> {
        let pass = Pass::new("tested", PassKind::ModuleCheck(check), "");
        let registry =
            Registry::new().with_pass(pass.reporting(&[Code::AssertFails, Code::AssertUnproved]));
        let mut settings = Settings { whole_program, ..Settings::default() };
        settings.levels.set(Code::AssertUnproved, Level::Warning);
        let pipeline = Pipeline::parse("tested", &registry).unwrap();
        let findings = Runner::new(&self.sources, &settings).check(&pipeline, &self.module);
        // A finding at a call stands for one on the assertion that its last step points to.
        let place = |it: &Diagnostic| match it.labels.last() {
            Some(step) if it.code == Code::AssertFails => {
                (self.line(step.span), Code::AssertUnproved)
            }
            _ => (self.line(it.span), it.code),
        };
        findings.iter().map(place).collect()
    }
}

/// The text of `sketch`, with `statement(number)` at each probe.
fn fill(sketch: &Sketch, mut statement: impl FnMut(usize) -> String) -> String {
    let line = |line: &str| match line.strip_prefix('@') {
        Some(number) => statement(number.parse().unwrap()) + "\n",
        None => format!("{line}\n"),
    };
    sketch.text.lines().map(line).collect()
}

/// The values that each probe has in a few runs.
fn measure(sketch: &Sketch, is_c: bool) -> Vec<BTreeSet<i128>> {
    let text = fill(sketch, |number| {
        let probe = &sketch.probes[number];
        let test = probe.condition.as_ref().map_or(String::new(), |it| format!("if ({it}) "));
        format!("{test}probe({number}, {});", probe.expression)
    });
    let program = Program::compile(&text, is_c);
    let id = program.module.decls.func_named("probe").unwrap();
    let func = program.module.body(id).unwrap();
    let (mut values, mut number) = (vec![BTreeSet::new(); sketch.probes.len()], 0);
    for seed in 0..6 {
        program.run(seed, |event| {
            match event.result.filter(|_| event.func == id).map(|it| (func.op(event.value), it)) {
                Some((Op::Param(0), bits)) => number = bits as usize,
                Some((Op::Param(1), bits)) => {
                    _ = values[number].insert(func.ty(event.value).to_signed(bits))
                }
                _ => {}
            }
        });
    }
    values
}

/// A claim on `subject` that all of `values` meet, or all but an extreme one.
fn claim(rng: &mut Rng, subject: &str, values: &BTreeSet<i128>) -> String {
    let (&low, &high) = values.first().zip(values.last()).unwrap_or((&1, &0));
    let (low, high) = (low.clamp(-1 << 60, 1 << 60), high.clamp(-1 << 60, 1 << 60));
    let stride = (2..8)
        .rev()
        .find(|it| values.iter().all(|value| value.rem_euclid(*it) == low.rem_euclid(*it)));
    let gap = (low..high).take(50).find(|it| !values.contains(it));
    let slack = [0, 0, 0, 0, 1, -1][rng.usize(..6)];
    match (rng.u32(..8), stride, gap) {
        (0..3, ..) if low == high => format!("{subject} == {low}"),
        (0..3, Some(stride), _) => format!("({subject} - {low}) % {stride} == 0"),
        (0..2, _, Some(gap)) => format!("{subject} != {gap}"),
        (kind, ..) if kind % 2 == 0 => format!("{subject} >= {}", low - slack),
        _ => format!("{subject} <= {}", high + slack),
    }
}

/// How many assertions were proved, and how many failed in a run.
fn try_seed(seed: u64, check: fn(&Module, &ModuleContext<'_>)) -> (usize, usize) {
    let (is_c, mut rng) = (seed % 2 == 1, Rng::with_seed(!seed));
    let sketch = programs::sketch(seed, is_c);
    let values = measure(&sketch, is_c);
    let text = fill(&sketch, |number| {
        let probe = &sketch.probes[number];
        let subject = format!("{}{}", if is_c { "(long) " } else { "" }, probe.expression);
        let unless = probe.condition.as_ref().map_or(String::new(), |it| format!("!({it}) || "));
        format!("assert({unless}{});", claim(&mut rng, &subject, &values[number]))
    });
    let program = Program::compile(&text, is_c);
    let findings = program.check(check, !is_c || seed % 4 == 1);
    let (mut held, mut failed) = (BTreeSet::new(), BTreeSet::new());
    for seed in 0..if std::env::var_os("SEEDS").is_some() { 60 } else { 16 } {
        failed.extend(program.run(seed, |event| {
            let func = program.module.body(event.func).unwrap();
            if let Op::Assert(_) = func.op(event.value) {
                held.insert(func.span(event.value));
            }
        }));
    }
    for line in &failed {
        assert!(
            findings.contains_key(line),
            "seed {seed}: line {line} is proved, and fails:\n{text}"
        );
    }
    for line in held.into_iter().map(|span| program.line(span)) {
        assert!(
            findings.get(&line) != Some(&Code::AssertFails),
            "seed {seed}: line {line} holds:\n{text}"
        );
    }
    (sketch.probes.len() - findings.len(), failed.len())
}

fn try_seeds(count: u64, check: fn(&Module, &ModuleContext<'_>)) {
    let number = |name| std::env::var(name).ok().map(|it| it.parse().unwrap());
    let (first, count) = (number("FIRST_SEED").unwrap_or(0), number("SEEDS").unwrap_or(count));
    let results = (first..first + count).map(|seed| try_seed(seed, check));
    let (proved, failed) = results.fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
    println!("{count} programs: {proved} assertions proved, {failed} failed in a run");
    assert!(proved.min(failed) as u64 > count / 4, "the programs test too little");
}

/// Runs refute most false assertions before a proof is tried, so here they are not heeded.
#[test]
fn no_false_assertion_has_a_proof() {
    const STEPS: u64 = if cfg!(debug_assertions) { 300_000 } else { 2_000_000 };
    try_seeds(120, |module, cx| super::check(module, cx, Aim::Audit(STEPS)));
}

#[test]
#[ignore = "needs an optimised build"]
fn the_check_agrees_with_runs() {
    try_seeds(200, super::run);
}
