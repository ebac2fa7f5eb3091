//! Says why slots stay in memory.

use minicopt_core::ir::{Access, Function, Op, SlotData};

use super::Obstacle;
use crate::framework::Context;
use crate::transform::support::effects;

/// Whether `func` has slots that could become values.
pub(crate) fn may_promote(func: &Function, cx: &Context<'_>) -> bool {
    if func.slots().len() == 0 {
        return false;
    }
    let returns_twice = effects::calls_returns_twice(func, cx.decls);
    for (_, slot) in func.slots().filter(|_| returns_twice) {
        keep(func, cx, slot, || "the function calls what returns twice".to_owned());
    }
    !returns_twice
}

pub(super) fn explain(func: &Function, cx: &Context<'_>, slot: &SlotData, obstacle: Obstacle) {
    let at = |inst| cx.phrase_with_line(func, inst);
    keep(func, cx, slot, || match obstacle {
        Obstacle::Escapes(inst) => match func.op(inst) {
            Op::Load { access, .. } | Op::Store { access, .. } if access != Access::Plain => {
                format!("{} is {}", at(inst), access.name())
            }
            _ => format!("its address escapes through {}", at(inst)),
        },
        Obstacle::VariableOffset(inst) => format!("the offset of {} is not constant", at(inst)),
        Obstacle::OutOfBounds(inst) => format!("{} is not known to stay inside it", at(inst)),
        Obstacle::Overlap(inst) => format!("{} overlaps an access of another size", at(inst)),
        Obstacle::TooManyPieces => "it has too many parts".to_owned(),
        Obstacle::NoPieces => "it is only copied, filled or passed as a whole".to_owned(),
        Obstacle::Misfit => "a copy or fill does not line up with its parts".to_owned(),
        Obstacle::Aggregate => {
            "it is not loaded and stored as one value, which `sroa` allows".to_owned()
        }
    });
}

fn keep(func: &Function, cx: &Context<'_>, slot: &SlotData, why: impl FnOnce() -> String) {
    let name = func.stem_text(slot.label.stem);
    cx.missed(slot.span, || format!("kept `{name}` in memory: {}", why()));
}
