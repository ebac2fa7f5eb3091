//! `print<memory-ssa>`: the accesses of each block, with the versions of memory that they link.

use std::fmt::Write;

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::text::{block_name, inst_text, value_name};
use minicopt_core::ir::{Cfg, Function};

use super::chains::SHARED;
use super::{AccessId, Action, MemorySsa, ObjectId, PhiId, State};
use crate::framework::Context;

pub(crate) fn print(func: &Function, cx: &Context<'_>) -> String {
    let (memory, cfg) = (cx.get::<MemorySsa>(func), cx.get::<Cfg>(func));
    if memory.accesses.is_empty() {
        return "no accesses\n".to_owned();
    }
    let mut phis: SecondaryMap<_, Vec<PhiId>> = SecondaryMap::new();
    memory.phis.iter().for_each(|(id, phi)| phis[phi.block].push(id));

    // Versions are numbered in the order of the text.
    let mut of_phi: SecondaryMap<PhiId, usize> = SecondaryMap::new();
    let mut of_access: SecondaryMap<AccessId, usize> = SecondaryMap::new();
    let mut numbers = 1..;
    for block in func.blocks() {
        phis[block].iter().zip(&mut numbers).for_each(|(&id, number)| of_phi[id] = number);
        let accesses = func.insts(block).iter().flat_map(|&inst| memory.access_ids(inst));
        let changes = accesses.filter(|&id| memory.accesses[id].action != Action::Read);
        changes.zip(&mut numbers).for_each(|(id, number)| of_access[id] = number);
    }
    let version = |state| match state {
        State::Entry => "m0".to_owned(),
        State::After(id) => format!("m{}", of_access[id]),
        State::Phi(id) => format!("m{}", of_phi[id]),
    };
    let chain = |object: ObjectId| match object {
        SHARED => "shared memory".to_owned(),
        _ => value_name(cx.decls, func, memory.objects[object].origin),
    };
    let link = |id| {
        let access = &memory.accesses[id];
        let (before, chain) = (version(access.before), chain(memory.chain_of(access)));
        match access.action {
            Action::Read => format!("use({before}) of {chain}"),
            _ => format!("{} = def({before}) of {chain}", version(State::After(id))),
        }
    };

    let mut text = String::new();
    for block in func.blocks().filter(|&block| cfg.is_reachable(block)) {
        _ = writeln!(text, "{}:", block_name(func, block));
        for &id in &phis[block] {
            let inputs = cfg.preds(block).iter().zip(memory.inputs(id));
            let inputs = inputs.filter_map(|(edge, &state)| {
                Some(format!("{}: {}", block_name(func, edge.from), version(state?)))
            });
            let (inputs, chain) =
                (inputs.collect::<Vec<_>>().join(", "), chain(memory.phis[id].chain));
            _ = writeln!(text, "  {} = phi({inputs}) of {chain}", version(State::Phi(id)));
        }
        for &inst in func.insts(block) {
            let mut notes: Vec<String> = memory.access_ids(inst).map(link).collect();
            let source =
                memory.contents().source(inst).filter(|&it| !memory.contents().is_virtual(it));
            notes.extend(source.map(|it| format!("equals {}", value_name(cx.decls, func, it))));
            if !notes.is_empty() {
                _ = writeln!(
                    text,
                    "  {:<32} ; {}",
                    inst_text(cx.decls, func, inst),
                    notes.join(", ")
                );
            }
        }
    }
    text
}
