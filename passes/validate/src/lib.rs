//! Translation validation: whether a later version of a function does all that an earlier does.
//!
//! The later version must match each run of the earlier that has no fault: in its result, in the
//! memory that its caller sees, and in its effects and their order. Both are first run in the
//! interpreter, and then compared as terms over bit-vectors, with a SAT solver for what is left.
//! `docs/validation.md` says what a proof covers and assumes.
//!
//! ```
//! use minicopt_core::ir::text::parse_str;
//! use minicopt_validate::{Options, Verdict, compare};
//!
//! let half = |op| parse_str(&format!("func @f(%x: i8) -> i8 {{\nentry:\n%r = {op}\nreturn %r\n}}"));
//! let (before, after) = (half("sdiv %x, 2").unwrap(), half("ashr %x, 1").unwrap());
//! let judgements = compare(&before, &after, &Options::default());
//! assert!(matches!(judgements[0].verdict, Verdict::Differs(_)));
//! ```

mod encode;
mod search;
mod solver;
mod term;
mod versions;
mod witness;

use std::fmt;
use std::sync::OnceLock;

use minicopt_core::interp::probe::{Input, Probe};
use minicopt_core::ir::{FuncDecl, Linkage, Module};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::encode::Layout;
use crate::search::Search;
use crate::solver::Solver;
use crate::versions::{Subject, Versions};
pub use crate::witness::Counterexample;

/// How many inputs are tried before a proof, and how many steps of the interpreter they may take.
const FIRST_TRIALS: (u32, u64) = (8, 1_000);
/// The same for a function that has not been proved.
const LATER_TRIALS: (u32, u64) = (400, 20_000);

/// How hard to try.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What the solver may spend on one function. A step is about one propagation. With none, a
    /// function that has changed is only run.
    pub steps: u64,
    /// Whether the interpreter looks for a difference. Without that, nothing ever differs.
    pub runs: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { steps: 1_000_000, runs: true }
    }
}

/// What was found out about one function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Judgement {
    /// The function's name.
    pub name: String,
    /// Whether its later version does all that the earlier does.
    pub verdict: Verdict,
}

/// Whether a later version does all that an earlier does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It does, on every input.
    Proved,
    /// It does not, as the interpreter has seen.
    Differs(Counterexample),
    /// Neither could be shown.
    Undecided(Doubt),
}

/// Why there is no proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The proof covers only the runs in which no loop has more iterations than this.
    Bounded(u32),
    /// The steps are used up.
    OutOfBudget,
    /// This could not be shown of the later version.
    Unproved(&'static str),
    /// The function has this, which proofs do not cover.
    Unsupported(&'static str),
    /// The function depends on this symbol, which is not known to be the same in both versions.
    Symbol(String),
    /// Only one version has the function, or the two have different types.
    NoCounterpart,
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Doubt::Bounded(count) => {
                write!(f, "proved only for up to {count} iterations of each loop")
            }
            Doubt::OutOfBudget => f.write_str("the proof is out of steps"),
            Doubt::Unproved(what) => write!(f, "no proof {what}"),
            Doubt::Unsupported(what) => write!(f, "proofs do not cover {what}"),
            Doubt::Symbol(name) => {
                write!(f, "it depends on @{}, which may not be the same", name.escape_debug())
            }
            Doubt::NoCounterpart => {
                f.write_str("the other version has no such function of this type")
            }
        }
    }
}

impl fmt::Display for Judgement {
    /// `NAME: proved`, `NAME: differs` or `NAME: undecided`, with the details on further lines.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.name.escape_debug())?;
        match &self.verdict {
            Verdict::Proved => f.write_str("proved"),
            Verdict::Differs(example) => write!(f, "differs\n{example}"),
            Verdict::Undecided(doubt) => write!(f, "undecided\n  {doubt}"),
        }
    }
}

/// Judges each function of two valid modules. One is proved only if all that it calls is.
pub fn compare(before: &Module, after: &Module, options: &Options) -> Vec<Judgement> {
    let versions = Versions::new(before, after);
    let judge = Judge { versions: &versions, options, probes: OnceLock::new() };
    let mut names = judge.names();
    let added = after.functions().map(|(id, _)| &after.decls.funcs[id]);
    let added = added.filter(|it| it.is_root() && versions.before.body(&it.name).is_none());
    names.extend(added.map(|decl| decl.name.as_str()));
    let alone: FxHashMap<_, _> =
        names.par_iter().map(|&name| (name, judge.function(name))).collect();
    let changed: FxHashSet<_> =
        names.iter().copied().filter(|it| !versions.is_unchanged(it)).collect();
    let is_changed = |name| changed.contains(name);
    let with_callees = |name| {
        let reached = versions.each().into_iter().flat_map(|it| it.reachable(name, true));
        let mut doubted =
            reached.filter(|it| alone.get(it).is_some_and(|it| *it != Verdict::Proved));
        let verdict = match (&alone[&name], doubted.next()) {
            (Verdict::Proved, Some(callee)) => judge.doubt(name, Doubt::Symbol(callee.to_owned())),
            // A callee's proof takes its inputs to be assigned, which this caller may not keep to.
            (Verdict::Proved, None)
                if versions.before.reachable(name, true).into_iter().any(is_changed) =>
            {
                let (trials, steps) = FIRST_TRIALS;
                judge.refute(name, (trials, 20 * steps)).map_or(Verdict::Proved, Verdict::Differs)
            }
            (verdict, _) => verdict.clone(),
        };
        Judgement { name: String::from(name), verdict }
    };
    judge.with_exports(names.into_par_iter().map(with_callees).collect())
}

/// Judges the functions that one step of a pipeline has changed, each on the premise that its
/// callees are right.
pub fn compare_changes(before: &Module, after: &Module, options: &Options) -> Vec<Judgement> {
    let versions = Versions::new(before, after);
    let judge = Judge { versions: &versions, options, probes: OnceLock::new() };
    let judge_change = |name| {
        let has_changed = !versions.is_unchanged(name) || versions.altered_symbol(name).is_some();
        has_changed.then(|| Judgement { name: name.to_owned(), verdict: judge.function(name) })
    };
    judge.with_exports(
        judge.names().into_par_iter().with_max_len(1).filter_map(judge_change).collect(),
    )
}

struct Judge<'a> {
    versions: &'a Versions<'a>,
    options: &'a Options,
    probes: OnceLock<Option<[Probe<'a>; 2]>>,
}

impl<'a> Judge<'a> {
    /// The functions of the earlier version, but for those that may go once nothing names them.
    fn names(&self) -> Vec<&'a str> {
        let module = self.versions.before.module;
        let decls = module.functions().map(|(id, _)| &module.decls.funcs[id]);
        let stays = |it: &&FuncDecl| {
            it.is_root()
                || self.versions.after.body(&it.name).is_some()
                || self.versions.after.decl(&it.name).is_some() && it.linkage != Linkage::InlineOnly
        };
        decls.filter(stays).map(|decl| decl.name.as_str()).collect()
    }

    fn subject(&self, name: &'a str) -> Option<Subject<'a>> {
        let versions = self.versions;
        versions.before.body(name).and(versions.after.body(name))?;
        let kept = versions.kept_params(name)?;
        Some(Subject { versions, name, fixed: versions.fixed_params(name, &kept), kept })
    }

    fn search<'b>(&'b self, subject: &'b Subject<'a>) -> Option<Search<'b>> {
        let probes = self.probes.get_or_init(|| {
            let [a, b] = self
                .versions
                .each()
                .map(|it| self.options.runs.then(|| Probe::new(it.module, 0))?);
            Some([a?, b?])
        });
        Some(Search::new(subject, probes.as_ref()?))
    }

    /// Leaves the function in `doubt`, unless an input tells its versions apart.
    fn doubt(&self, name: &'a str, doubt: Doubt) -> Verdict {
        self.refute(name, LATER_TRIALS).map_or(Verdict::Undecided(doubt), Verdict::Differs)
    }

    /// An input on which runs of `name` differ.
    fn refute(&self, name: &'a str, (trials, steps): (u32, u64)) -> Option<Counterexample> {
        self.subject(name).and_then(|it| self.search(&it)?.random(trials, steps))
    }

    /// Adds a doubt about each exported global that has changed.
    fn with_exports(&self, mut judgements: Vec<Judgement>) -> Vec<Judgement> {
        judgements.extend(self.versions.altered_exports().map(|name| Judgement {
            name: name.to_owned(),
            verdict: Verdict::Undecided(Doubt::Symbol(name.to_owned())),
        }));
        judgements
    }

    fn function(&self, name: &'a str) -> Verdict {
        let Some(subject) = self.subject(name) else {
            return Verdict::Undecided(Doubt::NoCounterpart);
        };
        if let Some(symbol) = self.versions.altered_symbol(name) {
            return self.doubt(name, Doubt::Symbol(symbol.to_owned()));
        } else if self.versions.is_unchanged(name) {
            return Verdict::Proved;
        }
        let mut search = self.search(&subject);
        let (trials, steps) = FIRST_TRIALS;
        if let Some(found) = search.as_mut().and_then(|it| it.random(trials, steps)) {
            return Verdict::Differs(found);
        }
        let mut suggestions = Vec::new();
        let Err(doubt) = self.prove(&subject, &mut suggestions) else { return Verdict::Proved };
        let (trials, steps) = LATER_TRIALS;
        let found = search.and_then(|mut search| {
            let suggested = suggestions.into_iter().find_map(|input| search.attempt(input));
            suggested.or_else(|| search.random(trials, steps))
        });
        found.map_or(Verdict::Undecided(doubt), Verdict::Differs)
    }

    /// Tries induction, with and without the calls that seem to be inlined, and then unrolling.
    fn prove(&self, subject: &Subject<'a>, suggestions: &mut Vec<Input>) -> Result<(), Doubt> {
        (self.options.steps > 0).then_some(()).ok_or(Doubt::OutOfBudget)?;
        let mut solver = Solver::new(self.options.steps);
        let (inlined, none) = (encode::inlined_callees(subject), FxHashSet::default());
        let mut attempt =
            |layout: &Layout<'_>| encode::refines(subject, layout, &mut solver, suggestions);
        let plain = Layout::new(subject, &none, true)?;
        let expanded =
            (!inlined.is_empty()).then(|| Layout::new(subject, &inlined, true).ok()).flatten();
        let first = expanded.as_ref().unwrap_or(&plain);
        let (outcome, has_pairs) = (attempt(first), first.has_paired_loops());
        // A call may also have gone because it was never reached.
        if outcome.is_err() && expanded.is_some() && attempt(&plain).is_ok() {
            return Ok(());
        }
        if has_pairs && matches!(outcome, Err(Doubt::Unproved(_))) {
            let unrolled = Layout::new(subject, &inlined, false).and_then(|it| attempt(&it));
            if matches!(unrolled, Ok(()) | Err(Doubt::Bounded(_))) {
                return unrolled;
            }
        }
        outcome
    }
}
