//! `const-globals`: marks as constant each internal global that is only ever read, so that loads
//! of it fold.

use minicopt_core::ir::{GlobalFlags, Module};

use crate::analysis::memory::globals;
use crate::manager::{Change, ModuleContext};

pub(crate) fn run(module: &mut Module, cx: &ModuleContext<'_>) -> Change {
    let unchanging = globals::unchanging(module);
    let mut count = 0;
    for (id, global) in module.decls.globals.iter_mut() {
        if unchanging[id] {
            cx.remark(global.span, || format!("`{}` never changes", global.name));
            global.flags |= GlobalFlags::CONSTANT;
            count += 1;
        }
    }
    cx.count("globals made constant", count);
    Change::Declarations.when(count > 0)
}
