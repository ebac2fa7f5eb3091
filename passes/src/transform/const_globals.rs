//! `const-globals`: marks as constant each internal global that is only ever read, so that loads
//! of it fold, and as confined each other one that no unknown pointer can point to.

use minicopt_core::ir::{GlobalFlags, Module};

use crate::analysis::memory::globals;
use crate::framework::{Change, ModuleContext};

pub(crate) fn run(module: &mut Module, cx: &ModuleContext<'_>) -> Change {
    let (unchanging, confined) = (globals::unchanging(module), globals::confined(module));
    let mut change = Change::Nothing;
    for (id, global) in module.decls.globals.iter_mut() {
        let (flag, what, counter) = match (unchanging[id], confined[id]) {
            (true, _) => (GlobalFlags::CONSTANT, "never changes", "globals made constant"),
            (_, true) => (GlobalFlags::CONFINED, "is only reached by name", "globals confined"),
            _ => continue,
        };
        cx.remark(global.span, || format!("`{}` {what}", global.name));
        cx.count(counter, 1);
        global.flags |= flag;
        change = Change::Settled;
    }
    change
}
