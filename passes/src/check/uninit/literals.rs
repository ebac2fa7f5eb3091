//! Paths that guess at the text of a string literal.
//!
//! The search cannot follow a loop over a literal, and so would take a callee's list of options,
//! or its format, to be empty.

use minicopt_core::ir::{Function, GlobalFlags, Op, Type, Value};

use crate::analysis::arguments_of;
use crate::analysis::paths::Step;
use crate::check::support::Scene;

/// Whether `path`, which starts in the function at hand, passes a literal to a callee and then
/// tests the characters that a loop there walks over.
pub(super) fn guesses_at_text(scene: &Scene<'_>, path: &[Step]) -> bool {
    let cx = scene.cx;
    let passes_literal = |step: &&Step| {
        let &Step::Call(id, call) = *step else { return false };
        let Some(caller) = scene.function(id) else { return false };
        arguments_of(caller, call).iter().any(|&arg| match caller.op(source(caller, arg)) {
            Op::GlobalAddr(id) => cx.decls.globals[id].flags.contains(GlobalFlags::STRING),
            _ => false,
        })
    };
    path.iter().skip_while(|step| !passes_literal(step)).any(|step| match *step {
        Step::Edge(id, edge) if id != cx.id => scene
            .function(id)
            .is_some_and(|callee| tests_walked_byte(callee, callee.terminator(edge.from))),
        _ => false,
    })
}

fn tests_walked_byte(func: &Function, terminator: Value) -> bool {
    let (Op::Branch(tested) | Op::Switch { value: tested, .. }) = func.op(terminator) else {
        return false;
    };
    let byte = source(func, tested);
    let Op::Load { addr, .. } = func.op(byte) else { return false };
    let cursor = match func.op(addr) {
        Op::PtrAdd { index, .. } => source(func, index),
        _ => source(func, addr),
    };
    let varies =
        matches!(func.op(cursor), Op::Param(_)) && func.block_of(cursor) != Some(func.entry());
    func.ty(byte) == Type::I8 && varies
}

/// What `value` copies, converts or compares.
fn source(func: &Function, mut value: Value) -> Value {
    while let Op::Copy(arg) | Op::Cast { arg, .. } | Op::Cmp { lhs: arg, .. } = func.op(value) {
        value = arg;
    }
    value
}
