//! Runs a pipeline on a module.

use std::cmp::Reverse;

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::Module;
use minicopt_core::source::SourceMap;

use super::guard::Slip;
use super::run_checks::{Sweep, run_checks};
use super::run_transforms::run_transforms;
use super::{Meter, Observer, Pass, Pipeline, Registry, Report, Settings};
use crate::analysis::RangeNote;
use crate::analysis::ranges::notes;

/// The findings that call code useless. They may not rest on what C's `assert` and `assume` claim,
/// since the functions that the program really calls may return, and read or write anything.
const OF_EVERY_RUN: [Code; 3] = [Code::DeadStore, Code::Unreachable, Code::ConstantCondition];

/// How a transform went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PassFault {
    /// The IR breaks a rule, or uses a value that is gone.
    #[error("left invalid IR")]
    InvalidIr,
    /// It changed more than its [`Change`](super::Change) says.
    #[error("understated its change")]
    UnderstatedChange,
    /// Its command gave no IR.
    #[error("failed")]
    CommandFailed,
}

/// A transform left no IR that the pipeline can go on with.
#[derive(Clone, Debug, thiserror::Error)]
#[error("`{pass}` {fault}: {}", .error.message)]
#[non_exhaustive]
pub struct BrokenIr {
    /// The transform.
    pub pass: &'static str,
    /// Whether it is minicopt's own.
    pub is_built_in: bool,
    /// What it did.
    pub fault: PassFault,
    /// The first complaint.
    pub error: Box<Diagnostic>,
}

impl BrokenIr {
    pub(super) fn new(pass: &Pass, (fault, error): Slip) -> BrokenIr {
        BrokenIr { pass: pass.name, is_built_in: pass.is_built_in, fault, error }
    }
}

/// Runs the checks and then the transforms of pipelines, and collects a [`Report`].
///
/// Functions are worked on in parallel, on the current `rayon` pool. No result depends on the
/// number of its threads.
#[derive(Debug)]
pub struct Runner<'a> {
    pub(super) sources: &'a SourceMap,
    pub(super) settings: &'a Settings,
    pub(super) meter: Meter,
    pub(super) report: Report,
}

impl<'a> Runner<'a> {
    /// A runner for modules that were made from `sources`.
    pub fn new(sources: &'a SourceMap, settings: &'a Settings) -> Runner<'a> {
        let meter = if settings.time_passes { Meter::timing() } else { Meter::default() };
        Runner { sources, settings, meter, report: Report::default() }
    }

    /// Runs the pipeline's checks on `module`, which no transform may have touched. The findings
    /// have their levels and are sorted by place.
    pub fn check(&mut self, pipeline: &Pipeline, module: &Module) -> Vec<Diagnostic> {
        if pipeline.checks.is_empty() {
            return Vec::new();
        }
        let inferred = module.with_inferred_origins();
        let module = inferred.as_ref().unwrap_or(module);
        let claimed = module.with_claims();
        let heeds_claims = |pass: &Pass| {
            claimed.is_some() && !pass.codes.iter().any(|it| OF_EVERY_RUN.contains(it))
        };
        let (proofs, others): (Vec<_>, Vec<_>) =
            pipeline.checks.iter().copied().partition(heeds_claims);
        let mut findings = Vec::new();
        for (module, checks) in [(module, others), (claimed.as_ref().unwrap_or(module), proofs)] {
            if !checks.is_empty() {
                let mut log = run_checks(module, &checks, self.sources, self.settings, &self.meter);
                findings.append(&mut log.findings);
                self.report.record(Registry::CHECK, log);
            }
        }
        self.settings.levels.settle(&mut findings, self.sources);
        findings
    }

    /// The range of each variable wherever `module` reads or assigns it, as the checks know it. No
    /// transform may have touched the module.
    pub fn range_notes(&self, module: &Module) -> Vec<RangeNote> {
        let claimed = module.with_claims();
        let sweep = Sweep::new(
            claimed.as_ref().unwrap_or(module),
            self.sources,
            self.settings,
            &self.meter,
        );
        sweep.run(notes::notes).1.into_iter().flatten().collect()
    }

    /// Runs the pipeline's transforms and printers on `module`. Pass `&mut ()` to watch nothing.
    ///
    /// # Errors
    /// If a pass that is not built in goes wrong, or any under [`Settings::verify_each`]. The module
    /// is then as the guilty pass left it.
    pub fn transform(
        &mut self,
        pipeline: &Pipeline,
        module: &mut Module,
        observer: &mut dyn Observer,
    ) -> Result<(), BrokenIr> {
        run_transforms(self, &pipeline.stages, module, observer)
    }

    /// All that was reported besides findings.
    pub fn finish(self) -> Report {
        let mut report = Report { timings: self.meter.into_timings(), ..self.report };
        report.timings.sort_by_key(|timing| Reverse(timing.time));
        report.drop_overtaken_remarks();
        report.remarks.sort_by_cached_key(|(_, remark)| self.sources.in_file(remark.span).start);
        report
    }
}
