//! What lasts from the start of the command to its end.

use minicopt_passes::manager::Report;

use crate::failure::{Failure, status};
use crate::options::Options;
use crate::report::Reporter;
use crate::statistics::Statistics;
use crate::threads::Threads;
use crate::trace::Traces;

pub(crate) struct Session<'a> {
    pub(crate) options: &'a Options,
    pub(crate) reporter: Reporter,
    pub(crate) statistics: Statistics,
    pub(crate) threads: Threads,
    pub(crate) traces: Traces,
}

impl<'a> Session<'a> {
    pub(crate) fn new(options: &'a Options) -> Session<'a> {
        Session {
            options,
            reporter: Reporter::new(&options.flags),
            statistics: Statistics::default(),
            threads: Threads::new(options.flags.jobs.map(usize::from)),
            traces: Traces::default(),
        }
    }

    /// Adds up the statistics of one run of the pipeline, and writes its traces.
    pub(crate) fn take_over(&mut self, report: &Report) {
        self.statistics.add(report);
        self.traces.print(report, self.options);
    }

    /// Writes what comes last, and gives the exit status. `outcome` holds that of a run, if any.
    pub(crate) fn finish(self, outcome: Result<Option<u8>, Failure>) -> Result<u8, Failure> {
        let verdict = if self.reporter.has_errors() { status::INVALID } else { status::SUCCESS };
        let finished = outcome.and_then(|run_status| {
            self.reporter.finish()?;
            self.options.baseline.as_ref().map_or(Ok(()), |it| it.save(self.options))?;
            self.statistics.print(self.options);
            Ok(run_status.unwrap_or(verdict))
        });
        if matches!(finished, Err(Failure::ClosedPipe)) { Ok(verdict) } else { finished }
    }
}
