//! A client of the symbolic executor, from outside the crate: it finds the exported functions that
//! may return with a lock held, whichever callee took it.

use minicopt::Unit;
use minicopt::core::diagnostics::{Code, Diagnostic};
use minicopt::core::ir::{Linkage, Module};
use minicopt::passes::manager::{ModuleContext, Pass, PassKind, Registry};
use minicopt::passes::symbolic::{self, Checker, Event, Path, Verdict};

const FREE: u32 = 0;
const HELD: u32 = 1;

struct Locks;

impl Checker for Locks {
    type Problem = &'static str;

    fn judge(&mut self, event: &Event, path: &mut Path<'_>) -> Verdict<&'static str> {
        let is_exported = path.decls.funcs[path.func].linkage != Linkage::Internal;
        match event {
            Event::Call { callee, args } => match (&*path.decls.funcs[*callee].name, &args[..]) {
                ("lock", &[mutex]) => path.set_resource(mutex, HELD),
                ("unlock", &[mutex]) => path.set_resource(mutex, FREE),
                _ => {}
            },
            Event::Return { .. } if is_exported && path.resources().any(|it| it.1 == HELD) => {
                return Verdict::Possible("this may return with a lock held");
            }
            _ => {}
        }
        Verdict::Fine
    }
}

fn check_locks(module: &Module, cx: &ModuleContext<'_>) {
    symbolic::check(module, cx, &mut Locks, |func, report| {
        cx.report(Diagnostic::finding(Code::Custom, func.span(report.inst), report.problem));
    });
}

const PROGRAM: &str = "\
struct account { int balance, is_frozen, mutex; };
void lock(int *), unlock(int *);
static int enter(struct account *it) {
    if (it->is_frozen) return 0;
    lock(&it->mutex);
    return 1;
}
static void leave(struct account *it) { unlock(&it->mutex); }

int withdraw(struct account *from, int amount) {
    if (!enter(from)) return 0;
    if (from->balance < amount) return 0;
    from->balance -= amount;
    leave(from);
    return 1;
}
";

fn report() -> Result<String, minicopt::Error> {
    let pass = Pass::new("locks", PassKind::ModuleCheck(check_locks), "returns with a lock held");
    let mut unit = Unit::from_source("bank.c", PROGRAM)?;
    unit.run_passes("check", &Registry::new().with_pass(pass))?;
    Ok(unit.diagnostics().iter().map(|it| it.render_short(unit.sources(), false)).collect())
}

fn main() -> Result<(), minicopt::Error> {
    print!("{}", report()?);
    Ok(())
}

#[test]
fn only_the_return_between_the_two_calls_is_found() {
    let wanted = "bank.c:12:33: warning: this may return with a lock held [custom]\n";
    assert_eq!(report().unwrap(), wanted);
}
