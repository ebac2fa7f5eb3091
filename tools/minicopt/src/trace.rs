//! `--trace`: which algorithms it names, and their steps as text.

use std::collections::BTreeSet;

use minicopt_core::diagnostics::printable;
use minicopt_passes::analysis::TRACEABLE;
use minicopt_passes::manager::{PASSES, Registry, Report, Trace};

use crate::failure::Failure;
use crate::options::Options;
use crate::output;

/// Other names for algorithms.
const ALIASES: [(&str, &str); 2] = [("dominators", "domtree"), ("range-prop", "ranges")];

/// The algorithms that `names` stand for. A pass from another crate may trace under its own name.
pub(crate) fn algorithms(names: &[String], registry: &Registry) -> Result<Vec<String>, Failure> {
    let built_in = || TRACEABLE.iter().map(|&(name, _)| name);
    let is_ours = |name: &str| PASSES.iter().any(|pass| pass.name == name);
    let added = registry.passes().iter().map(|pass| pass.name).filter(|name| !is_ours(name));
    let known: Vec<&str> = built_in().chain(added.map(unwrapped)).collect();
    let resolve = |given: &String| {
        let name = unwrapped(given);
        let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name, |it| it.1);
        if known.contains(&name) {
            Ok(name.to_owned())
        } else if is_ours(given) {
            Err(Failure::usage(format!("`{given}` has no trace; these have: {}", known.join(", "))))
        } else {
            Err(Failure::unknown("traceable algorithm", given, known.iter().copied()))
        }
    };
    names.iter().map(resolve).collect()
}

/// A printer stands for its analysis.
fn unwrapped(name: &str) -> &str {
    name.strip_prefix("print<").and_then(|rest| rest.strip_suffix('>')).unwrap_or(name)
}

/// The text of the traces in `report` that `--function` lets through.
pub(crate) fn text(report: &Report, options: &Options) -> String {
    let section = |(pass, trace): &(&str, Trace)| {
        let (algorithm, function) = (trace.algorithm, trace.function.escape_debug());
        let within =
            if unwrapped(pass) == algorithm { String::new() } else { format!(", in {pass}") };
        format!("; *** trace of {algorithm} for @{function}{within} ***\n{trace}")
    };
    let is_shown = |trace: &Trace| !trace.events.is_empty() && options.shows(&trace.function);
    report.traces.iter().filter(|(_, trace)| is_shown(trace)).map(section).collect()
}

/// Which algorithms have shown a step, in any program.
#[derive(Default)]
pub(crate) struct Traces(BTreeSet<&'static str>);

impl Traces {
    pub(crate) fn print(&mut self, report: &Report, options: &Options) {
        let traces = report.traces.iter().map(|(_, trace)| trace);
        let shown = traces.filter(|it| !it.events.is_empty() && options.shows(&it.function));
        self.0.extend(shown.map(|trace| trace.algorithm));
        output::tell(printable(&text(report, options)).as_bytes());
    }

    /// Says which algorithms have had nothing to show.
    pub(crate) fn note_idle(&self, options: &Options) {
        let has_shown =
            |name: &str| self.0.contains(name) || (name == "dataflow" && !self.0.is_empty());
        for name in options.traced.iter().filter(|name| !has_shown(name)) {
            let pass = TRACEABLE.iter().find(|(known, _)| known == name).map(|&(_, pass)| pass);
            let advice = match pass {
                Some(pass) if !options.pipeline.contains(pass) => {
                    format!("; `--passes='{pass}'` runs it")
                }
                Some("mem2reg" | "sroa") if !options.flags.no_ssa => {
                    "; `--no-ssa` puts the variables in slots".to_owned()
                }
                _ => String::new(),
            };
            output::note(&format!("`{name}` had no steps to trace{advice}"));
        }
    }
}
