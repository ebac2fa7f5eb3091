//! `mem2reg`: turns each slot that is only loaded and stored as a whole into SSA values.

use minicopt_core::ir::{Cfg, Function};

use super::slots::{self, Survey};
use super::support::effects;
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    if func.slots().len() == 0 || effects::calls_returns_twice(func, cx.decls) {
        return Change::Nothing;
    }
    let mut survey = Survey::new(func, &cx.get::<Cfg>(func));
    for bulk in survey.bulk.iter().flat_map(|(to, from)| [to, from]).flatten() {
        survey.plans[bulk.slot].is_kept = true;
    }
    for (slot, data) in func.slots() {
        let plan = &mut survey.plans[slot];
        plan.is_kept |= !matches!(plan.pieces[..], [only] if only.ty.bytes() == data.size);
    }
    slots::promote(func, cx, survey)
}
