//! Makes the control-flow graph, the dominator tree and the loops available as cached analyses.

use minicopt_core::ir::{Cfg, DomTree, Function, Loops};

use crate::framework::{Analysis, Context};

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

impl Analysis for Loops {
    const IS_OF_CONTROL_FLOW: bool = true;

    fn compute(func: &Function, cx: &Context<'_>) -> Loops {
        let cfg = cx.get::<Cfg>(func);
        Loops::if_acyclic(func, &cfg)
            .unwrap_or_else(|| Loops::new(func, &cfg, &cx.get::<DomTree>(func)))
    }
}
