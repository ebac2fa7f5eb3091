//! What a run of a pipeline has to tell, besides findings.

use rustc_hash::FxHashSet;

use super::{Log, Remark, Timing, Trace};

/// How often one pass did one thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Counter {
    /// The pass.
    pub pass: &'static str,
    /// What is counted, as a plural.
    pub name: &'static str,
    /// The total over all functions and runs.
    pub count: u64,
}

/// The remarks, traces, counters and timings of a run.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// What each pass said that it did, by place, if [`Settings`](super::Settings) asked.
    pub remarks: Vec<(&'static str, Remark)>,
    /// The traces that [`Settings`](super::Settings) asked for, each with the pass that was running.
    pub traces: Vec<(&'static str, Trace)>,
    /// The counters, by pass and name.
    pub counters: Vec<Counter>,
    /// The timings, longest first, if [`Settings`](super::Settings) asked.
    pub timings: Vec<Timing>,
}

impl Report {
    /// Takes over the remarks and counters that `pass` left in `log`.
    pub(super) fn record(&mut self, pass: &'static str, log: Log) {
        self.remarks.extend(log.remarks.into_iter().map(|remark| (pass, remark)));
        self.traces.extend(log.traces.into_iter().map(|trace| (pass, trace)));
        log.counters.into_iter().for_each(|(name, count)| self.add(Counter { pass, name, count }));
    }

    /// Adds what was reported of one function.
    pub(super) fn merge(&mut self, other: Report) {
        self.remarks.extend(other.remarks);
        self.traces.extend(other.traces);
        other.counters.into_iter().for_each(|counter| self.add(counter));
    }

    /// Drops each missed remark that a later run of its pass has made good.
    pub(super) fn drop_overtaken_remarks(&mut self) {
        let mut done = FxHashSet::default();
        self.remarks.reverse();
        self.remarks.retain(|(pass, remark)| {
            let subject = (*pass, remark.span, remark.function.clone());
            if remark.is_missed {
                return remark.span.is_none() || !done.contains(&subject);
            }
            done.insert(subject);
            true
        });
        self.remarks.reverse();
    }

    fn add(&mut self, new: Counter) {
        match self.counters.binary_search_by_key(&(new.pass, new.name), |it| (it.pass, it.name)) {
            Ok(index) => self.counters[index].count += new.count,
            Err(index) => self.counters.insert(index, new),
        }
    }
}
