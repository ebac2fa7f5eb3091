//! What a pass can ask for and report while it runs.

use std::any::Any;
use std::cell::RefCell;
use std::ops::Deref;
use std::sync::Arc;

use minicopt_core::diagnostics::{Code, Diagnostic, Levels};
use minicopt_core::ir::{Declarations, FuncDecl, FuncId, Function, Module, Value};
use minicopt_core::source::{SourceMap, Span};

use super::{Change, Trace, Tracer};

/// A fact about one function that is computed on first request and cached until it may be stale.
pub trait Analysis: Any + Send + Sync {
    /// Whether the result depends only on blocks and edges, and so names no value.
    const IS_OF_CONTROL_FLOW: bool = false;

    /// Computes the result. It may ask `cx` for other analyses.
    fn compute(func: &Function, cx: &Context<'_>) -> Self;
}

/// The choices that hold for a whole run of the pipeline.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Which findings are wanted.
    pub levels: Levels,
    /// Whether the module is the whole program, so that checks start from `main`.
    pub whole_program: bool,
    /// Whether `unused-function` also covers functions that other files could use.
    pub reports_unused_external: bool,
    /// Whether transforms should say what they did, and why they left something alone.
    pub remarks: bool,
    /// The names of the algorithms whose steps are recorded.
    pub traced: Vec<String>,
    /// Whether to run the verifier after each transform.
    pub verify_each: bool,
    /// Whether to measure how long each pass takes.
    pub time_passes: bool,
}

/// One thing that a transform did, or left alone.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// The source text that it concerns.
    pub span: Span,
    /// What was done, or why not.
    pub message: String,
    /// Whether it says why something was left alone.
    pub is_missed: bool,
    /// The function that was being transformed, if it concerns one.
    pub function: Option<String>,
}

/// All that passes have reported through one context.
#[derive(Debug, Default)]
pub(crate) struct Log {
    /// The findings, whose levels are not settled yet.
    pub findings: Vec<Diagnostic>,
    /// The remarks.
    pub remarks: Vec<Remark>,
    /// The traces, in the order in which their algorithms started.
    pub traces: Vec<Trace>,
    /// The counters for `--stats`, by name.
    pub counters: Vec<(&'static str, u64)>,
    /// The findings that wait for a look at the whole module.
    pub(crate) doubts: Vec<Doubt>,
}

/// A finding at one instruction, which stands unless a proof rules its fault out.
#[derive(Debug)]
pub(crate) struct Doubt {
    pub(crate) func: FuncId,
    pub(crate) inst: Value,
    pub(crate) finding: Diagnostic,
}

/// What a pass over the whole module is given.
pub struct ModuleContext<'a> {
    /// The source text, for messages that quote it.
    pub sources: &'a SourceMap,
    /// The choices for this run.
    pub settings: &'a Settings,
    /// The module, unless passes may be changing it.
    module: Option<&'a Module>,
    /// What higher layers keep for the whole module.
    tables: &'a [&'a Table],
    pub(super) log: RefCell<Log>,
}

/// Something that all functions of a module share while the checks run.
pub(crate) type Table = dyn Any + Sync;

impl<'a> ModuleContext<'a> {
    pub(crate) fn new(sources: &'a SourceMap, settings: &'a Settings) -> Self {
        ModuleContext { sources, settings, module: None, tables: &[], log: RefCell::default() }
    }

    /// Lets passes read all of `module`, and the `tables` that are kept for it.
    pub(crate) fn with_tables(self, module: &'a Module, tables: &'a [&'a Table]) -> Self {
        ModuleContext { module: Some(module), tables, ..self }
    }

    /// The body that a call of `id` certainly runs. A transform sees none.
    pub(crate) fn final_body(&self, id: FuncId) -> Option<&'a Function> {
        let module = self.module?;
        module.body(id).filter(|_| module.decls.funcs[id].has_final_body())
    }

    /// The table of type `T`, if the manager keeps one.
    pub(crate) fn table<T: Any>(&self) -> Option<&'a T> {
        self.tables.iter().find_map(|&table| (table as &dyn Any).downcast_ref())
    }

    /// A context for the function `id`, with no analyses yet and a log of its own.
    pub fn for_function<'b>(&self, decls: &'b Declarations, id: FuncId) -> Context<'b>
    where
        'a: 'b,
    {
        let module = ModuleContext { log: RefCell::default(), ..*self };
        Context { module, decls, id, cache: RefCell::default() }
    }

    /// Whether findings with this code are wanted. A check whose codes are all off returns at once.
    pub fn is_on(&self, code: Code) -> bool {
        self.settings.levels.is_on(code)
    }

    /// Reports a finding.
    pub fn report(&self, finding: Diagnostic) {
        self.log.borrow_mut().findings.push(finding);
    }

    /// Leaves a finding to the part of its check that sees the whole module.
    pub(crate) fn defer(&self, doubt: Doubt) {
        self.log.borrow_mut().doubts.push(doubt);
    }

    /// Takes the findings with this code that were deferred.
    pub(crate) fn take_doubts(&self, code: Code) -> Vec<Doubt> {
        self.log.borrow_mut().doubts.extract_if(.., |doubt| doubt.finding.code == code).collect()
    }

    /// Says what a transform did, if anyone asked.
    pub fn remark(&self, span: Span, message: impl FnOnce() -> String) {
        self.add_remark(None, span, false, message);
    }

    /// Says what a transform did to the function with this name, if anyone asked.
    pub fn remark_in(&self, function: &str, span: Span, message: impl FnOnce() -> String) {
        self.add_remark(Some(function), span, false, message);
    }

    fn add_remark(
        &self,
        function: Option<&str>,
        span: Span,
        is_missed: bool,
        message: impl FnOnce() -> String,
    ) {
        if self.settings.remarks {
            let (message, function) = (message(), function.map(str::to_owned));
            self.log.borrow_mut().remarks.push(Remark { span, message, is_missed, function });
        }
    }

    /// Takes over the traces of one function.
    pub(crate) fn add_traces(&self, traces: Vec<Trace>) {
        self.log.borrow_mut().traces.extend(traces);
    }

    /// Adds to a counter of `--stats`, named as a plural: "instructions removed".
    pub fn count(&self, name: &'static str, amount: usize) {
        let counters = &mut self.log.borrow_mut().counters;
        match counters.iter_mut().find(|(known, _)| *known == name) {
            Some((_, total)) => *total += amount as u64,
            None if amount > 0 => counters.push((name, amount as u64)),
            None => {}
        }
    }

    /// Takes all that was reported since the last call.
    pub(crate) fn take_log(&self) -> Log {
        self.log.take()
    }
}

impl std::fmt::Debug for ModuleContext<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ModuleContext").field("settings", self.settings).finish_non_exhaustive()
    }
}

#[derive(Debug)]
struct Cached {
    result: Arc<dyn Any + Send + Sync>,
    is_of_control_flow: bool,
    /// How many values the function had.
    value_count: usize,
}

/// What a pass over one function is given. It also offers all that a [`ModuleContext`] does.
#[derive(Debug)]
pub struct Context<'a> {
    module: ModuleContext<'a>,
    /// The module's functions and globals.
    pub decls: &'a Declarations,
    /// The function at hand.
    pub id: FuncId,
    cache: RefCell<Vec<Cached>>,
}

impl<'a> Context<'a> {
    /// The declaration of the function at hand.
    pub fn decl(&self) -> &'a FuncDecl {
        &self.decls.funcs[self.id]
    }

    /// Says what a transform did to the function at hand, if anyone asked.
    pub fn remark(&self, span: Span, message: impl FnOnce() -> String) {
        self.remark_in(&self.decl().name, span, message);
    }

    /// Says why a transform left something alone, if anyone asked.
    pub fn missed(&self, span: Span, message: impl FnOnce() -> String) {
        self.add_remark(Some(&self.decl().name), span, true, message);
    }

    /// Does `work`, and drops its missed remarks: a pass that only tidies up owes no reasons.
    pub(crate) fn without_missed<R>(&self, work: impl FnOnce() -> R) -> R {
        let start = self.log.borrow().remarks.len();
        let result = work();
        self.log.borrow_mut().remarks.extract_if(start.., |remark| remark.is_missed).for_each(drop);
        result
    }

    /// Starts a trace of `algorithm` on the function at hand, if anyone asked for one.
    #[inline]
    pub fn tracer(&self, algorithm: &'static str) -> Option<Tracer<'_>> {
        self.is_traced(algorithm).then(|| self.start_trace(algorithm))
    }

    #[inline]
    pub(crate) fn is_traced(&self, algorithm: &str) -> bool {
        self.settings.traced.iter().any(|name| name == algorithm)
    }

    pub(crate) fn start_trace(&self, algorithm: &'static str) -> Tracer<'_> {
        let (function, traces) = (self.decl().name.clone(), &mut self.log.borrow_mut().traces);
        traces.push(Trace { algorithm, function, events: Vec::new(), is_cut_off: false });
        Tracer { cx: self, index: traces.len() - 1 }
    }

    /// The analysis `A` of the function at hand. The result borrows nothing, so a transform can
    /// keep it while it edits; it should ask for what it needs before the first edit.
    pub fn get<A: Analysis>(&self, func: &Function) -> Arc<A> {
        let is_wanted = |cached: &&Cached| cached.result.is::<A>();
        let cached = self.cache.borrow().iter().find(is_wanted).map(|cached| cached.result.clone());
        cached.and_then(|result| result.downcast().ok()).unwrap_or_else(|| {
            let result = Arc::new(A::compute(func, self));
            let is_of_control_flow = A::IS_OF_CONTROL_FLOW;
            let value_count = func.value_count();
            let cached = Cached { result: result.clone(), is_of_control_flow, value_count };
            self.cache.borrow_mut().push(cached);
            result
        })
    }

    /// Compacts `func` after `change`, and drops the analyses that are now stale. The manager
    /// does this after each pass; a pass that works in rounds does it between them, and reports
    /// the result in place of `change`, so that the work is not done twice.
    pub fn settle(&self, func: &mut Function, change: Change) -> Change {
        if change > Change::Settled {
            func.set_origins(None);
            func.compact();
            return self.forget(change);
        }
        // A constant that a pass made and did not use is in no analysis's tables.
        let fits = |it: &Cached| it.is_of_control_flow || it.value_count == func.value_count();
        self.cache.borrow_mut().retain(fits);
        change
    }

    /// Settles a `change` after which the body has been compacted already.
    pub(crate) fn forget(&self, change: Change) -> Change {
        let keeps_graph = change < Change::ControlFlow;
        self.cache.borrow_mut().retain(|cached| cached.is_of_control_flow && keeps_graph);
        Change::Settled
    }
}

impl<'a> Deref for Context<'a> {
    type Target = ModuleContext<'a>;

    fn deref(&self) -> &ModuleContext<'a> {
        &self.module
    }
}
