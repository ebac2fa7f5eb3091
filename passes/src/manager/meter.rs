//! Surrounds each run of a pass: times it, and names it if it panics.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The payload with which a panic leaves a pass.
#[derive(Debug)]
#[doc(hidden)]
#[non_exhaustive]
pub struct PassPanic {
    /// The pass that panicked.
    pub pass: &'static str,
    /// The function that it was working on, if any.
    pub function: Option<String>,
}

/// The time that one pass took.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Timing {
    /// The pass.
    pub pass: &'static str,
    /// The sum over all threads, with the analyses that the pass was first to ask for.
    pub time: Duration,
    /// How often it ran, on a function or on the module.
    pub runs: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Meter {
    /// None unless times are wanted.
    timings: Option<Mutex<Vec<Timing>>>,
}

impl Meter {
    pub(super) fn timing() -> Meter {
        Meter { timings: Some(Mutex::default()) }
    }

    /// Does `work` on behalf of `pass`.
    pub(crate) fn run<R>(
        &self,
        pass: &'static str,
        function: Option<&str>,
        work: impl FnOnce() -> R,
    ) -> R {
        let started = self.timings.as_ref().map(|timings| (timings, Instant::now()));
        let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
            let named = PassPanic { pass, function: function.map(str::to_owned) };
            resume_unwind(if payload.is::<PassPanic>() { payload } else { Box::new(named) })
        });
        if let Some((timings, start)) = started {
            let time = start.elapsed();
            let mut timings = timings.lock().unwrap_or_else(PoisonError::into_inner);
            match timings.iter_mut().find(|timing| timing.pass == pass) {
                Some(timing) => (timing.time, timing.runs) = (timing.time + time, timing.runs + 1),
                None => timings.push(Timing { pass, time, runs: 1 }),
            }
        }
        result
    }

    pub(super) fn into_timings(self) -> Vec<Timing> {
        self.timings.and_then(|timings| timings.into_inner().ok()).unwrap_or_default()
    }
}
