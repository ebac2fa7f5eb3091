//! The `minicopt` command with one more transform. Try it on a C file that has `x | x`:
//!
//! `cargo run --example own_command -- prog.c --passes=or-of-same --print-changed`

use minicopt::Personality;
use minicopt::core::ir::{BinaryOp, Function, Op};
use minicopt::passes::manager::{Change, Context, Pass, PassKind, Registry};

fn or_of_same(func: &mut Function, cx: &Context<'_>) -> Change {
    let mut change = Change::Nothing;
    for inst in func.values() {
        if let Op::Binary { op: BinaryOp::Or, lhs, rhs, .. } = func.op(inst)
            && lhs == rhs
        {
            cx.remark(func.span(inst), || "`x | x` is `x`".to_owned());
            func.replace(inst, lhs);
            change = Change::Instructions;
        }
    }
    change
}

fn registry() -> Registry {
    Registry::new().with_pass(Pass::new("or-of-same", PassKind::Function(or_of_same), "x | x is x"))
}

fn main() -> std::process::ExitCode {
    minicopt::main(Personality::Minicopt, &registry())
}

#[test]
fn only_the_needless_operation_goes() {
    let text = "int f(int x, int y) { return (x | x) | y; }";
    let mut unit = minicopt::Unit::from_source("a.c", text).unwrap();
    unit.run_passes("or-of-same", &registry()).unwrap();
    let ir = minicopt::core::ir::text::print_module(unit.module().unwrap());
    assert!(ir.contains("or %x, %y") && !ir.contains("%x, %x"), "{ir}");
}
