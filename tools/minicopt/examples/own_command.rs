//! The `minicopt` command with a transform and a check of its own. `docs/writing-a-pass.md` walks
//! through it.

use minicopt::Personality;
use minicopt::core::diagnostics::{AddedCode, Code, Diagnostic, Level};
use minicopt::core::ir::{Declarations, DomTree, Function, Op, Value, eval};
use minicopt::passes::analysis::Loops;
use minicopt::passes::analysis::dataflow::{Dataflow, Direction, Solution};
use minicopt::passes::manager::{Change, Context, Pass, PassKind, Registry};

/// The built-in passes, and ours.
pub fn registry() -> Registry {
    let hoist = Pass::new("hoist", PassKind::Function(hoist), "move invariants out of loops");
    let locks = Pass::new("locks", PassKind::Check(check_locks), "find returns that keep a lock");
    Registry::new().with_pass(hoist).with_pass(locks.reporting(&[LOCK_HELD]))
}

fn main() -> std::process::ExitCode {
    minicopt::main(Personality::Minicopt, &registry())
}

/// Moves each computation that is the same in every iteration to just before its loop.
fn hoist(func: &mut Function, cx: &Context<'_>) -> Change {
    let (loops, dom) = (cx.get::<Loops>(func), cx.get::<DomTree>(func));
    let mut moved = 0;
    for &block in dom.preorder() {
        let Some(own) = loops.innermost(block).filter(|&it| loops.is_reducible(it)) else {
            continue;
        };
        let Some(before_loop) = dom.idom(loops.header(own)) else { continue };
        for inst in func.insts(block).to_vec() {
            let mut varies = false;
            func.for_each_operand(inst, |operand| {
                varies |= func.block_of(operand).is_some_and(|home| loops.contains(own, home));
            });
            if !varies && func.op(inst).is_pure() && !eval::may_fault(func, inst) {
                func.move_before(inst, func.terminator(before_loop));
                cx.remark(func.span(inst), || format!("hoisted {}", cx.phrase(func, inst)));
                moved += 1;
            }
        }
    }
    cx.count("instructions moved", moved);
    Change::Instructions.when(moved > 0)
}

/// Whether the lock may be held.
struct MayHold<'a>(&'a Declarations);

impl Dataflow for MayHold<'_> {
    type State = bool;
    const DIRECTION: Direction = Direction::Forward;
    const NAME: &'static str = "locks";

    fn bottom(&self) -> bool {
        false
    }

    fn boundary(&self) -> bool {
        false
    }

    fn join(&self, state: &mut bool, other: &bool) -> bool {
        let grows = *other && !*state;
        *state |= other;
        grows
    }

    fn transfer(&self, state: &mut bool, func: &Function, inst: Value) {
        match self.0.direct_callee(func, inst).map(|id| self.0.funcs[id].name.as_str()) {
            Some("lock") => *state = true,
            Some("unlock") => *state = false,
            _ => {}
        }
    }

    fn describe(&self, &may_hold: &bool, _: &Function) -> String {
        if may_hold { "maybe held" } else { "free" }.to_owned()
    }
}

const LOCK_HELD: Code = Code::Added(&AddedCode::new(
    "lock-held",
    Level::Warning,
    "A return that some path reaches with the lock held.",
    "The next call of `lock` would wait for ever. Call `unlock` before each `return`.",
));

fn check_locks(func: &Function, cx: &Context<'_>) {
    let solution = Solution::solve(MayHold(cx.decls), func, cx);
    for block in func.blocks() {
        solution.walk(func, block, |inst, &may_hold| {
            if may_hold && matches!(func.op(inst), Op::Return(_)) {
                let message = "this may return with the lock held";
                cx.report(Diagnostic::finding(LOCK_HELD, func.span(inst), message));
            }
        });
    }
}
