//! `dse`: removes stores, copies and fills that nothing reads or that change nothing.

use minicopt_core::ir::{Access, DomTree, Function, Op, Value};

use crate::analysis::memory::{AccessId, MemorySsa, Writes};
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    if !func.values().any(|value| is_plain_write(func, value)) {
        return Change::Nothing;
    }
    let (memory, dom) = (cx.get::<MemorySsa>(func), cx.get::<DomTree>(func));
    let mut writes = Writes::new(&memory, &dom);
    let plain = func.values().filter(|&value| is_plain_write(func, value));
    let mut others: Vec<AccessId> =
        plain.filter_map(|inst| memory.access_ids(inst).last()).collect();

    // Of two equal stores, either may go but not both, so the redundant ones go first.
    let is_needless = |&mut id: &mut AccessId| {
        stores_undef(func, memory.accesses[id].inst) || writes.is_redundant(func, id)
    };
    let redundant: Vec<AccessId> = others.extract_if(.., is_needless).collect();
    redundant.iter().for_each(|&id| writes.forget(id));
    let is_dead = |&id: &AccessId| {
        let region = memory.accesses[id].region();
        region.is_some_and(|region| writes.is_never_read(region))
            || writes.overwriters(id).is_some()
    };
    let dead: Vec<AccessId> = others.into_iter().filter(is_dead).collect();

    for (ids, why) in [(&redundant, "changes nothing"), (&dead, "nothing reads")] {
        for inst in ids.iter().map(|&id| memory.accesses[id].inst) {
            cx.remark(func.span(inst), || {
                format!("removed {}, which {why}", cx.phrase(func, inst))
            });
            func.remove(inst);
        }
    }
    cx.count("stores removed", redundant.len() + dead.len());
    Change::Instructions.when(redundant.len() + dead.len() > 0)
}

fn is_plain_write(func: &Function, inst: Value) -> bool {
    let op = func.op(inst);
    matches!(op, Op::Store { access: Access::Plain, .. } | Op::MemCopy { .. } | Op::MemSet { .. })
}

/// Whatever memory holds is as good as an unassigned value.
fn stores_undef(func: &Function, inst: Value) -> bool {
    matches!(func.op(inst), Op::Store { value, .. } if func.op(value) == Op::Undef)
}
