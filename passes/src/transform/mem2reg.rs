//! `mem2reg`: turns each slot that is only loaded and stored as a whole into SSA values.

use minicopt_core::ir::{Cfg, Function};

use super::slots::{self, Obstacle, Survey};
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    if !slots::may_promote(func, cx) {
        return Change::Nothing;
    }
    let mut survey = Survey::new(func, &cx.get::<Cfg>(func));
    for bulk in survey.bulk.iter().flat_map(|(to, from)| [to, from]).flatten() {
        survey.plans[bulk.slot].keep_if(true, Obstacle::Aggregate);
    }
    for (slot, data) in func.slots() {
        let plan = &mut survey.plans[slot];
        let is_scalar = matches!(plan.pieces[..], [only] if only.ty.bytes() == data.size);
        plan.keep_if(!is_scalar && !plan.pieces.is_empty(), Obstacle::Aggregate);
    }
    slots::promote(func, cx, survey, "mem2reg")
}
