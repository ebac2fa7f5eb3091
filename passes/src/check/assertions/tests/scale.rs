//! Verdicts hold up in large programs, and whatever else a file holds.

use std::fmt::Write;

use super::*;
use crate::check::assertions::run;

const PRELUDE: &str = "int unknown(void); void assert(int);\n";

fn repeat(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// The lines of `text` that have a finding.
fn unproved(text: &str) -> Vec<u32> {
    let program = Program::compile(&format!("{PRELUDE}{text}"), true);
    program.check(run, false).into_keys().map(|line| line - 1).collect()
}

#[test]
fn a_long_sum_keeps_its_value() {
    let steps = repeat(300, |_| "if (unknown()) { a++; b += 2; }".to_owned());
    let text = format!(
        "void f(void) {{ int a = 0, b = 0; {steps}\nassert(b == 2 * a);\nassert(a < 9); }}"
    );
    assert_eq!(unproved(&text), [3]);
}

#[test]
fn hundreds_of_globals_are_followed() {
    let mut text = repeat(200, |n| format!("static int g{n} = {n};"));
    text += "static void bump(void) { g199++; } int main(void) { if (unknown()) bump();\n";
    let sum = repeat(199, |n| format!("g{n} + "));
    write!(text, "assert(g199 >= 199);\nassert(g199 == 199);\nreturn {sum} 0; }}").unwrap();
    assert_eq!(unproved(&text), [3]);
}

#[test]
fn other_functions_take_no_globals_away() {
    let others = repeat(600, |n| format!("static int g{n}; void f{n}(void) {{ assert(g{n}++); }}"));
    let own = "static int x; static void bump(void) { x++; }
        void f(void) { int old = x; bump(); assert(x > old); }";
    assert_eq!(unproved(&format!("{others}\n{own}")), [1]);
}

#[test]
fn other_functions_take_no_steps_away() {
    let others = repeat(150, |n| format!("int f{n}(int d) {{ return 1 / d; }}"));
    let own = "int f(int n) { int a = 0, b = 1; while (n-- > 0) a++, b += 2; return 9 / (b - a); }";
    let program = Program::compile(&format!("{others}\n{own}"), true);
    let mut settings = Settings::default();
    settings.levels.set(Code::MaybeDivByZero, Level::Warning);
    let pipeline = Pipeline::parse("div-by-zero", &Registry::new()).unwrap();
    let findings = Runner::new(&program.sources, &settings).check(&pipeline, &program.module);
    assert_eq!(findings.iter().map(|it| program.line(it.span)).collect::<Vec<_>>(), [1; 150]);
}

#[test]
fn a_recursion_has_one_order_however_it_is_written() {
    let mut functions = [
        "void a(void) { c(); b(); }",
        "void b(void) { d(); }",
        "void c(void) { a(); d(); }",
        "void d(void) { a(); }",
        "void outside(void) { d(); }",
    ];
    for seed in 0..10 {
        Rng::with_seed(seed).shuffle(&mut functions);
        let text = format!("void d(void), b(void), c(void), a(void); {}", functions.concat());
        let module = Program::compile(&text, true).module;
        let graph = crate::analysis::CallGraph::new(&module);
        let names = graph.components()[0].iter().map(|&id| module.decls.funcs[id].name.as_str());
        assert_eq!(names.collect::<String>(), "dbca");
    }
}
