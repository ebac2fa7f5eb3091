//! `--remarks`, `--stats` and `--time-passes`, and the count of proved assertions.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::time::{Duration, Instant};

use indexmap::IndexSet;
use minicopt_core::diagnostics::printable;
use minicopt_core::ir::Module;
use minicopt_core::ir::text::op_name;
use minicopt_core::source::SourceMap;
use minicopt_passes::manager::{Registry, Remark, Report};

use crate::args::Remarks;
use crate::options::Options;
use crate::output;

/// The counters and times of all programs.
#[derive(Default)]
pub(crate) struct Statistics {
    /// By pass and name.
    counters: BTreeMap<(&'static str, &'static str), u64>,
    /// The time and the number of runs of each pass or phase.
    times: BTreeMap<&'static str, (Duration, u64)>,
    /// How often a run executed each operation, by function.
    executed: Option<BTreeMap<String, BTreeMap<&'static str, u64>>>,
}

impl Statistics {
    /// Does `work`, and counts its time under `phase`.
    pub(crate) fn time<R>(&mut self, phase: &'static str, work: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        let result = work();
        self.add_time(phase, start.elapsed(), 1);
        result
    }

    fn add_time(&mut self, name: &'static str, time: Duration, runs: u64) {
        let total = self.times.entry(name).or_default();
        *total = (total.0 + time, total.1 + runs);
    }

    /// Counts the size of `module` under `moment`.
    pub(crate) fn measure(&mut self, moment: &'static str, module: &Module) {
        for (_, func) in module.functions() {
            let sizes = [
                ("functions", 1),
                ("blocks", func.block_count()),
                ("instructions", func.all_insts().count()),
            ];
            for (name, size) in sizes {
                *self.counters.entry((moment, name)).or_default() += size as u64;
            }
        }
    }

    /// Takes over the counters and times of one run of the pipeline.
    pub(crate) fn add(&mut self, report: &Report) {
        for counter in &report.counters {
            *self.counters.entry((counter.pass, counter.name)).or_default() += counter.count;
        }
        report.timings.iter().for_each(|it| self.add_time(it.pass, it.time, it.runs));
    }

    /// Takes over how often a run of `module` executed each instruction.
    pub(crate) fn add_run(&mut self, module: &Module, counts: &[Vec<u64>]) {
        let executed = self.executed.get_or_insert_default();
        for (id, func) in module.functions() {
            for (inst, &count) in
                func.values().zip(&counts[id.as_u32() as usize]).filter(|it| *it.1 > 0)
            {
                let operations = executed.entry(module.decls.funcs[id].name.clone()).or_default();
                *operations.entry(op_name(func.op(inst))).or_default() += count;
            }
        }
    }

    fn write_executed(&self, text: &mut String, options: &Options) {
        let Some(executed) = &self.executed else { return };
        *text += "Executed instructions:\n";
        for (function, operations) in executed.iter().filter(|(name, _)| options.shows(name)) {
            let function = format!("@{}", function.escape_debug());
            let mut rows: Vec<_> = operations.iter().map(|(&name, &count)| (name, count)).collect();
            rows.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
            for (name, count) in [("all", operations.values().sum())].into_iter().chain(rows) {
                _ = writeln!(text, "{count:>10}  {function:<20} {name}");
            }
        }
        let total: u64 = executed.values().flat_map(BTreeMap::values).sum();
        _ = writeln!(text, "{total:>10}  total");
    }

    /// Writes the tables that were asked for.
    pub(crate) fn print(&self, options: &Options) {
        let flags = &options.flags;
        let mut text = String::new();
        if flags.stats {
            text += "Statistics:\n";
            for ((pass, name), count) in &self.counters {
                _ = writeln!(text, "{count:>10}  {pass:<20} {name}");
            }
            self.write_executed(&mut text, options);
        }
        if flags.time_passes {
            self.write_times(&mut text);
        }
        let count = |name| self.counters.get(&(Registry::CHECK, name)).copied().unwrap_or(0);
        if options.only_checks() && count("assertions checked") > 0 {
            let noun = if count("assertions checked") == 1 { "assertion" } else { "assertions" };
            _ = writeln!(
                text,
                "{} of {} {noun} proved",
                count("assertions proved"),
                count("assertions checked")
            );
        }
        output::tell(text);
    }

    fn write_times(&self, text: &mut String) {
        let mut rows: Vec<_> = self.times.iter().collect();
        rows.sort_by_key(|&(_, &(time, _))| std::cmp::Reverse(time));
        let total: Duration = self.times.values().map(|&(time, _)| time).sum();
        let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
        *text += "  Time (ms)   Share     Runs  Pass\n";
        for (name, &(time, runs)) in rows {
            let share = 100.0 * time.div_duration_f64(total.max(Duration::from_nanos(1)));
            _ = writeln!(text, "{:>11.3}  {share:>5.1}% {runs:>8}  {name}", milliseconds(time));
        }
        _ = writeln!(text, "{:>11.3}  100.0% {:>8}  total", milliseconds(total), "");
    }
}

/// Writes the remarks that were asked for, each line once.
pub(crate) fn print_remarks(report: &Report, sources: &SourceMap, options: &Options) {
    let is_wanted = |(_, remark): &&(_, Remark)| {
        let kind = if remark.is_missed { Remarks::Missed } else { Remarks::Done };
        options.flags.remarks.iter().any(|&wanted| wanted == kind || wanted == Remarks::All)
            && (options.flags.function.is_none() || options.flags.function == remark.function)
    };
    let line = |(pass, remark): &(_, Remark)| {
        let place = sources.location(remark.span);
        let place = place.map(|at| format!("{}:{}:{}", at.file, at.line, at.column));
        format!("{}: remark: {} [{pass}]\n", place.as_deref().unwrap_or("minicopt"), remark.message)
    };
    let lines: IndexSet<_> = report.remarks.iter().filter(is_wanted).map(line).collect();
    output::tell(printable(&String::from_iter(lines)).as_bytes());
}
