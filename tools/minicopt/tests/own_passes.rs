//! A command with passes of its own: those of `docs/writing-a-pass.md`, and some that slip.
//!
//! `--test` starts the running program again, so this one is both that command and its test.

#[expect(dead_code, reason = "this file has another `main`")]
#[path = "../examples/own_command.rs"]
mod example;

use std::process::{Command, ExitCode};
use std::{env, fs};

use minicopt::Personality;
use minicopt::core::ir::{Function, Module, Op, Value};
use minicopt::passes::manager::{Change, Context, ModuleContext, Pass, PassKind, Registry};
use minicopt_lab::process::{Finished, run};

const PAGE: &str = include_str!("../../../docs/writing-a-pass.md");
const BE_THE_COMMAND: &str = "MINICOPT_TEST_OWN_PASSES";

const PROGRAM: &str = "\
func @f(%n: i32) -> i32 {
entry:
  %twice = add %n, %n
  %small = cmp slt %twice, 9
  branch %small, yes, no
yes:
  return %twice
no:
  return 0
}";

fn main() -> ExitCode {
    if env::vars_os().any(|(name, _)| name.to_string_lossy().starts_with("MINICOPT_TEST_")) {
        return minicopt::main(Personality::Minicopt, &registry());
    }
    the_page_is_the_example();
    the_tests_of_the_page_pass();
    a_code_is_like_a_built_in_one();
    each_slip_is_blamed_on_its_pass();
    honest_passes_go_through();
    ExitCode::SUCCESS
}

fn first(func: &Function) -> Value {
    func.insts(func.entry())[0]
}

fn remove_first(func: &mut Function) {
    func.remove(first(func));
}

fn swap_edges(func: &mut Function) {
    func.edges_mut(func.entry()).swap(0, 1);
}

fn copy_operand(func: &mut Function) {
    func.set_op(first(func), Op::Copy(func.params(func.entry())[0]));
}

fn each_body(module: &mut Module, edit: fn(&mut Function)) {
    module.bodies.values_mut().flatten().for_each(|func| edit(func));
}

fn registry() -> Registry {
    type OfFunction = fn(&mut Function, &Context<'_>) -> Change;
    type OfModule = fn(&mut Module, &ModuleContext<'_>) -> Change;
    use Change::{ControlFlow, Instructions, Nothing};
    let of_function: [(_, OfFunction); _] = [
        ("remove", |func, _| (remove_first(func), Instructions).1),
        ("remove-and-settle", |func, cx| (remove_first(func), cx.settle(func, Instructions)).1),
        ("list-twice", |func, _| (func.insert(func.entry(), 0, first(func)), Instructions).1),
        ("sink", |func, _| {
            func.move_before(first(func), func.terminator(func.entry()));
            Instructions
        }),
        ("hide-edit", |func, _| (copy_operand(func), Nothing).1),
        ("hide-edges", |func, _| (swap_edges(func), Instructions).1),
        ("panic", |_, _| panic!("oh dear")),
        ("exit", |_, _| std::process::exit(0)),
        ("in-rounds", |func, cx| {
            swap_edges(func);
            let earlier = cx.settle(func, ControlFlow);
            copy_operand(func);
            earlier | Instructions
        }),
        ("dabble", |func, _| (func.create_block("unused"), Nothing).1),
    ];
    let of_module: [(_, OfModule); _] = [
        ("remove-all", |module, _| (each_body(module, remove_first), Instructions).1),
        ("hide-all-edits", |module, _| (each_body(module, copy_operand), Nothing).1),
        ("hide-all-edges", |module, _| (each_body(module, swap_edges), Instructions).1),
        ("swap-all-edges", |module, _| (each_body(module, swap_edges), ControlFlow).1),
    ];
    let passes = (of_function.map(|(name, it)| (name, PassKind::Function(it))).into_iter())
        .chain(of_module.map(|(name, it)| (name, PassKind::Module(it))));
    passes.fold(example::registry(), |all, (name, kind)| all.with_pass(Pass::new(name, kind, "")))
}

/// Runs the command in a folder that holds `files`.
fn command(files: &[(&str, &str)], line: &str) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let mut command = Command::new(env::current_exe().unwrap());
    command.env(BE_THE_COMMAND, "1").current_dir(&folder).args(line.split(' '));
    run(&mut command, "").unwrap()
}

fn blocks(language: &str) -> Vec<&'static str> {
    let blocks = PAGE.split("```").skip(1).step_by(2);
    blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

fn the_page_is_the_example() {
    let (_, code) = include_str!("../examples/own_command.rs").split_once("\n\n").unwrap();
    assert_eq!(blocks("rust").join("\n"), code);
}

fn the_tests_of_the_page_pass() {
    let files = [("hoist.ir", blocks("llvm")[0]), ("bank.c", blocks("c")[0])];
    assert_eq!(command(&files, "--test .").output, "2 passed, 0 failed\n");
}

fn a_code_is_like_a_built_in_one() {
    let bank = ("bank.c", blocks("c")[0]);
    assert!(command(&[], "--explain lock-held").output.contains("wait for ever"));
    assert!(command(&[bank], "bank.c --format=sarif").output.contains("wait for ever"));
    for flag in ["--deny=lock-held", "-Werror", "-Werror=lock-held"] {
        assert_eq!(command(&[bank], &format!("bank.c {flag}")).status, Some(1), "{flag}");
    }
    let allowed = format!("// minicopt: allow-file(lock-held)\n{}", bank.1);
    let config = ("minicopt.toml", "[levels]\nlock-held = \"allow\"");
    assert_eq!(command(&[("bank.c", &allowed)], "bank.c").errors, "");
    assert_eq!(command(&[bank, config], "bank.c").errors, "");
}

fn each_slip_is_blamed_on_its_pass() {
    let removed = "`%twice` was removed, but is still used in `entry`";
    for (pass, status, words) in [
        ("remove", 1, removed),
        ("remove-and-settle", 1, removed),
        ("remove-all", 1, removed),
        ("list-twice", 1, "stands in two places"),
        ("sink", 1, "`%twice` is used before it is defined"),
        ("hide-edit", 1, "return `Change::Instructions`"),
        ("hide-all-edits", 1, "return `Change::Instructions`"),
        ("hide-edges", 1, "return `Change::ControlFlow`"),
        ("hide-all-edges", 1, "return `Change::ControlFlow`"),
        ("panic", 101, "panicked: oh dear"),
    ] {
        let ended = command(&[("a.ir", PROGRAM)], &format!("a.ir --passes={pass},O1"));
        let is_blamed = ended.errors.contains(&format!("the pass `{pass}`"));
        assert!(is_blamed && ended.errors.contains(words), "{ended:?}");
        assert_eq!(ended.status, Some(status), "{pass}");
    }
    for pass in ["remove", "panic", "exit", "swap-all-edges --validate-each"] {
        let test = format!("{PROGRAM}\n; args: --passes={pass}");
        assert_eq!(command(&[("a.ir", &test)], "--test --update a.ir").status, Some(1), "{pass}");
    }
}

fn honest_passes_go_through() {
    let ended = command(&[("a.ir", PROGRAM)], "a.ir --passes=dabble,in-rounds,swap-all-edges");
    assert!(ended.output.contains("copy %n") && ended.output.contains("yes, no"), "{ended:?}");
}
