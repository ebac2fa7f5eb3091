//! A check from outside the crate, on a dataflow analysis of its own: it finds the returns that
//! some path reaches after `lock()` and without `unlock()`.

use minicopt::Unit;
use minicopt::core::diagnostics::{Code, Diagnostic};
use minicopt::core::ir::{Cfg, Declarations, Function, Op, Value};
use minicopt::passes::analysis::dataflow::{Dataflow, Direction, Solution};
use minicopt::passes::manager::{Context, Pass, PassKind, Registry};

/// Whether the lock may be held.
struct MayHold<'a>(&'a Declarations);

impl Dataflow for MayHold<'_> {
    type State = bool;
    const DIRECTION: Direction = Direction::Forward;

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
}

fn check_locks(func: &Function, cx: &Context<'_>) {
    let solution = Solution::new(MayHold(cx.decls), func, &cx.get::<Cfg>(func));
    for block in func.blocks() {
        solution.walk(func, block, |inst, &may_hold| {
            if may_hold && matches!(func.op(inst), Op::Return(_)) {
                let message = "this may return with the lock held";
                cx.report(Diagnostic::finding(Code::Custom, func.span(inst), message));
            }
        });
    }
}

const PROGRAM: &str = "\
void lock(void);
void unlock(void);

int withdraw(int *balance, int amount) {
    lock();
    if (*balance < amount) return 0;
    *balance -= amount;
    unlock();
    return 1;
}
";

fn report() -> Result<String, minicopt::Error> {
    let pass = Pass::new("locks", PassKind::Check(check_locks), "returns with the lock held");
    let mut unit = Unit::from_source("bank.c", PROGRAM)?;
    unit.run_passes("check", &Registry::new().with_pass(pass))?;
    Ok(unit.diagnostics().iter().map(|it| it.render_short(unit.sources(), false)).collect())
}

fn main() -> Result<(), minicopt::Error> {
    print!("{}", report()?);
    Ok(())
}

#[test]
fn the_early_return_is_found() {
    let wanted = "bank.c:6:28: warning: this may return with the lock held [custom]\n";
    assert_eq!(report().unwrap(), wanted);
}
