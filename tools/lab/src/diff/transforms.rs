//! Transforms must keep a program's behaviour and its volatile accesses, and their IR must
//! survive being saved.

use anyhow::{Context, Result, anyhow, ensure};
use fastrand::Rng;
use minicopt_core::ir::{Module, text};
use minicopt_passes::manager::{Observer, PASSES, PassKind, Step};

use super::program::{Program, Run};

/// How many times more steps a transformed program may take.
const SLACK: u64 = 8;

/// The name of each transform.
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    let is_transform = |kind: PassKind| !kind.is_check() && !matches!(kind, PassKind::Print(_));
    PASSES.iter().filter(move |pass| is_transform(pass.kind)).map(|pass| pass.name)
}

/// Half start from cleaned-up IR, in which most passes find more to do.
pub(super) fn random_pipeline(rng: &mut Rng) -> String {
    let names: Vec<_> = names().collect();
    let start = rng.bool().then_some("O1");
    let rest = (0..rng.usize(2..24)).map(|_| names[rng.usize(..names.len())]);
    start.into_iter().chain(rest).collect::<Vec<_>>().join(",")
}

/// Fails unless the program behaves as `wanted` after `passes`, and names the first guilty pass.
pub(super) fn compare(program: &Program<'_>, passes: &str, wanted: &Run) -> Result<Module> {
    let behaves = |module: &Module| {
        let run = program.interpret(module, SLACK);
        let fault = run.fault.as_ref().map(|it| it.diagnostic.message.as_str());
        let because = || fault.map_or("wrong result".to_owned(), |it| format!("fault: {it}"));
        run.behaviour.must_be(&wanted.behaviour).with_context(because)?;
        run.trace.must_be(&wanted.trace)
    };
    let whole = || {
        let module = program.transform(program.module.clone(), passes, &mut ())?;
        if behaves(&module).is_ok() {
            return Ok(module);
        }
        watch(program, passes, |_, module| behaves(module))?;
        Err(anyhow!("wrong result, but not when watched step by step"))
    };
    whole().with_context(|| format!("--passes={passes}"))
}

/// After each step of `passes`, the IR's text must read back as it is. Resuming from the text of
/// one step, chosen by `rng`, must give the same final IR.
pub(super) fn round_trip(program: &Program<'_>, passes: &str, rng: &mut Rng) -> Result<()> {
    let read_back = |module: &Module| {
        let printed = text::print_module(module);
        let parsed =
            text::parse_str(&printed).map_err(|errors| anyhow!("{}", errors[0].message))?;
        ensure!(text::print_module(&parsed) == printed, "its text reads back as other text");
        Ok(parsed)
    };
    let mut saved = vec![(read_back(&program.module).context("as lowered")?, passes.to_owned())];
    let last = watch(program, passes, |step, module| {
        saved.push((read_back(module)?, step.remaining()));
        Ok(())
    })?;
    let (module, remaining) = saved.swap_remove(rng.usize(..saved.len()));
    let resumed = program.transform(module, &remaining, &mut ())?;
    let is_same = text::print_module(&resumed) == text::print_module(&last);
    ensure!(is_same, "resuming with --passes={remaining} gives other IR than --passes={passes}");
    Ok(())
}

/// Runs `passes`, and has `judge` look at the module after each step that changes it.
pub(super) fn watch(
    program: &Program<'_>,
    passes: &str,
    judge: impl FnMut(Step<'_>, &Module) -> Result<()>,
) -> Result<Module> {
    struct Watcher<F>(F, Result<()>);
    impl<F: FnMut(Step<'_>, &Module) -> Result<()>> Observer for Watcher<F> {
        fn after(&mut self, step: Step<'_>, module: &Module, has_changed: bool) {
            if has_changed && self.1.is_ok() {
                let blame = || format!("after `{}` (step {})", step.pass().name, step.number());
                self.1 = self.0(step, module).with_context(blame);
            }
        }
    }
    let mut watcher = Watcher(judge, Ok(()));
    let module = program.transform(program.module.clone(), passes, &mut watcher)?;
    watcher.1.map(|()| module)
}
