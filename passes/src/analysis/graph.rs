//! Makes the control-flow graph and the dominator tree available as cached analyses.

use minicopt_core::ir::{Cfg, DomTree, Function};

use crate::manager::{Analysis, Context};

impl Analysis for Cfg {
    const IS_OF_CONTROL_FLOW: bool = true;

    fn compute(func: &Function, _: &Context<'_>) -> Cfg {
        Cfg::new(func)
    }
}

impl Analysis for DomTree {
    const IS_OF_CONTROL_FLOW: bool = true;

    fn compute(func: &Function, cx: &Context<'_>) -> DomTree {
        DomTree::new(func, &cx.get::<Cfg>(func))
    }
}
