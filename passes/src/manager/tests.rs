//! Runs small passes that leave a trace, to see in what order and with what the manager calls them.

use std::panic::{AssertUnwindSafe, catch_unwind};

use minicopt_core::ir::text::{parse_str, print_module};
use minicopt_core::ir::{Function, Module, Op, Type};
use minicopt_core::source::{SourceMap, Span};

use super::*;
use crate::analysis::CallGraph;

const PROGRAM: &str = "
func @outer() -> i32 {
entry:
  %result = call @inner()
  return 2
}
func @inner() -> i32 {
entry:
  return 5
}";

/// Counts its computations, and survives changes of instructions if `KEPT`.
struct Probe<const KEPT: bool>;

impl<const KEPT: bool> Analysis for Probe<KEPT> {
    const IS_OF_CONTROL_FLOW: bool = KEPT;

    fn compute(_: &Function, cx: &Context<'_>) -> Self {
        cx.count(if KEPT { "graphs" } else { "values" }, 1);
        Probe
    }
}

fn result_of(func: &Function) -> i128 {
    let Op::Return(Some(value)) = func.op(func.terminator(func.entry())) else { unreachable!() };
    func.as_signed(value).unwrap()
}

fn set_result(func: &mut Function, ty: Type, number: i128) -> Change {
    let value = func.int(ty, number);
    func.set_op(func.terminator(func.entry()), Op::Return(Some(value)));
    Change::Instructions
}

fn count_down(func: &mut Function, _: &Context<'_>) -> Change {
    match result_of(func) {
        0 => Change::Nothing,
        number => set_result(func, Type::I32, number - 1),
    }
}

fn ask(func: &mut Function, cx: &Context<'_>) -> Change {
    cx.get::<Probe<true>>(func);
    cx.get::<Probe<false>>(func);
    cx.count("runs", 1);
    Change::Nothing
}

/// Makes a constant, and does not use it.
fn dabble(func: &mut Function, _: &Context<'_>) -> Change {
    func.int(Type::I8, 9);
    Change::Nothing
}

fn add_callees(func: &mut Function, all: &Module, graph: &CallGraph, cx: &Context<'_>) -> Change {
    let callees = graph.callees(cx.id).iter().map(|&id| result_of(all.body(id).unwrap()));
    cx.remark(Span::NONE, || cx.decl().name.clone());
    set_result(func, Type::I32, 10 * result_of(func) + callees.sum::<i128>())
}

fn registry() -> Registry {
    let passes = [
        ("count-down", PassKind::Function(count_down)),
        ("ask", PassKind::Function(ask)),
        ("grow", PassKind::Function(|func, _| set_result(func, Type::I32, result_of(func) + 1))),
        ("dabble", PassKind::Function(dabble)),
        ("ask-again", PassKind::Function(ask)),
        ("reshape", PassKind::Function(|_, _| Change::ControlFlow)),
        ("break", PassKind::Function(|func, _| set_result(func, Type::I8, 0))),
        ("panic", PassKind::Function(|_, _| std::panic::resume_unwind(Box::new(())))),
        ("add-callees", PassKind::BottomUp(add_callees)),
    ];
    let add = |registry: Registry, (name, kind)| registry.with_row(Pass::new(name, kind, ""));
    passes.into_iter().fold(Registry::new(), add)
}

fn run(pipeline: &str, observer: &mut dyn Observer) -> Result<(Module, Report), BrokenIr> {
    let settings = Settings { verify_each: true, remarks: true, ..Settings::default() };
    let (sources, mut module) = (SourceMap::new(), parse_str(PROGRAM).unwrap());
    let mut runner = Runner::new(&sources, &settings);
    runner.transform(&Pipeline::parse(pipeline, &registry()).unwrap(), &mut module, observer)?;
    Ok((module, runner.finish()))
}

fn results(pipeline: &str, observer: &mut dyn Observer) -> Vec<i128> {
    run(pipeline, observer).unwrap().0.functions().map(|(_, func)| result_of(func)).collect()
}

/// How often the counter with this name grew for each function.
fn count(pipeline: &str, name: &str) -> u64 {
    let counters = run(pipeline, &mut ()).unwrap().1.counters;
    counters.iter().filter(|it| it.name == name).map(|it| it.count).sum::<u64>() / 2
}

/// Notes each step, and keeps every pass away from one function.
#[derive(Default)]
struct Steps {
    seen: Vec<String>,
    spared: Option<&'static str>,
}

impl Observer for Steps {
    fn should_run(&mut self, _: &Pass, function: Option<&str>) -> bool {
        function != self.spared
    }

    fn after(&mut self, step: Step<'_>, _: &Module, has_changed: bool) {
        let (number, name) = (step.number(), step.pass().name);
        self.seen.push(format!("{number} {name} {has_changed} [{}]", step.remaining()));
    }
}

#[test]
fn an_analysis_is_kept_until_a_change_may_spoil_it() {
    let computed = |pipeline| [count(pipeline, "graphs"), count(pipeline, "values")];
    assert_eq!(computed("ask,grow,ask"), [1, 2]);
    assert_eq!(computed("ask,ask-again"), [1, 1]);
    assert_eq!(computed("ask,dabble,ask-again"), [1, 2]);
    assert_eq!(computed("ask,reshape,ask"), [2, 2]);
}

#[test]
fn a_pass_that_found_nothing_waits_for_a_change() {
    assert_eq!(count("ask,ask,ask", "runs"), 1);
    assert_eq!(count("ask,grow,ask", "runs"), 2);
}

#[test]
fn a_fixpoint_ends_when_nothing_changes_or_at_its_limit() {
    assert_eq!(results("fixpoint(count-down)", &mut ()), [0, 0]);
    assert_eq!(results("fixpoint(grow)", &mut ()), [18, 21]);
}

#[test]
fn callers_see_the_finished_bodies_of_their_callees() {
    let (module, report) = run("add-callees", &mut ()).unwrap();
    let order: Vec<_> = report.remarks.iter().map(|(_, it)| it.message.as_str()).collect();
    assert_eq!(order, ["inner", "outer"]);
    assert_eq!(module.functions().map(|(_, it)| result_of(it)).collect::<Vec<_>>(), [70, 50]);
}

#[test]
fn watching_changes_no_result() {
    let text = |observer| {
        print_module(&run("grow,add-callees,fixpoint(count-down,ask),O2", observer).unwrap().0)
    };
    assert_eq!(text(&mut Steps { spared: Some(""), ..Steps::default() }), text(&mut ()));
}

#[test]
fn an_observer_sees_each_step_and_what_is_left() {
    let mut steps = Steps { spared: Some("inner"), ..Steps::default() };
    assert_eq!(results("fixpoint(count-down),ask", &mut steps), [0, 5]);
    let expected = [
        "1 count-down true [fixpoint(count-down),ask]",
        "2 count-down true [fixpoint(count-down),ask]",
        "3 count-down false [fixpoint(count-down),ask]",
        "4 ask false []",
    ];
    assert_eq!(steps.seen, expected);
}

#[test]
fn the_pass_that_breaks_the_ir_is_named() {
    assert_eq!(run("grow,break,ask", &mut ()).unwrap_err().pass, "break");
}

#[test]
fn the_pass_that_panics_is_named() {
    let payload = catch_unwind(AssertUnwindSafe(|| run("ask,panic", &mut ()))).unwrap_err();
    let panic = payload.downcast::<PassPanic>().unwrap();
    assert!(panic.pass == "panic" && panic.function.is_some());
}
