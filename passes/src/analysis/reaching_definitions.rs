//! Reaching definitions: the classic forward dataflow problem that joins by union.
//!
//! An SSA value has only one definition, so the question is asked of memory, which under `--no-ssa`
//! holds every variable. A *definition* is an instruction that may write, or that starts the life
//! of an object. It *kills* the earlier ones whose bytes it is certain to overwrite.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::text::{block_name, inst_text};
use minicopt_core::ir::{Cfg, Function, Value};

use super::dataflow::{Dataflow, Direction, Solution};
use super::memory::{Access, AccessId, Action, MemorySsa, ObjectKind};
use super::print::{set, states};
use crate::framework::Context;

struct ReachingDefinitions<'a> {
    memory: &'a MemorySsa,
    /// The number of each instruction that is a definition, from 1.
    numbers: SecondaryMap<Value, usize>,
}

fn is_definition(access: &Access) -> bool {
    !matches!(access.action, Action::Read | Action::End)
}

impl ReachingDefinitions<'_> {
    fn kills(&self, access: &Access, earlier: &Access) -> bool {
        let (Some(region), Some(earlier)) = (access.region(), earlier.region()) else {
            return false;
        };
        let [object, other] = [region, earlier].map(|it| self.memory.object_of(it));
        // Any other address may name new bytes each time that it is computed.
        let is_fixed = self.memory.offset_in_object(region).is_some()
            && matches!(
                object.kind,
                ObjectKind::Slot(_) | ObjectKind::Global(_) | ObjectKind::Parameter(_)
            );
        is_fixed
            && object.origin == other.origin
            && match access.action {
                Action::Read | Action::MayWrite => false,
                Action::Write => {
                    region.covers(earlier)
                        || (object.size.is_some() && region.size() == object.size)
                }
                Action::Start | Action::StartZeroed | Action::End => true,
            }
    }
}

impl Dataflow for ReachingDefinitions<'_> {
    type State = BTreeSet<AccessId>;
    const DIRECTION: Direction = Direction::Forward;
    const NAME: &'static str = "reaching-definitions";

    fn bottom(&self) -> Self::State {
        BTreeSet::new()
    }

    fn boundary(&self) -> Self::State {
        BTreeSet::new()
    }

    fn join(&self, reaching: &mut Self::State, other: &Self::State) -> bool {
        let count = reaching.len();
        reaching.extend(other);
        reaching.len() > count
    }

    fn transfer(&self, reaching: &mut Self::State, _: &Function, inst: Value) {
        let accesses = &self.memory.accesses;
        for id in self.memory.access_ids(inst).filter(|&id| accesses[id].action != Action::Read) {
            reaching.retain(|&earlier| !self.kills(&accesses[id], &accesses[earlier]));
            reaching.extend(is_definition(&accesses[id]).then_some(id));
        }
    }

    fn describe(&self, reaching: &Self::State, _: &Function) -> String {
        let number = |&id: &AccessId| self.numbers[self.memory.accesses[id].inst];
        let numbers: BTreeSet<usize> = reaching.iter().map(number).collect();
        set(numbers.into_iter().map(|number| format!("d{number}")))
    }
}

/// The text of `print<reaching-definitions>`: the definitions, and those that reach each block.
pub(crate) fn print(func: &Function, cx: &Context<'_>) -> String {
    let memory = cx.get::<MemorySsa>(func);
    let (mut numbers, mut text) = (SecondaryMap::new(), String::new());
    let insts =
        func.blocks().flat_map(|block| func.insts(block).iter().map(move |&it| (block, it)));
    let definitions = insts.filter(|&(_, inst)| memory.accesses_of(inst).any(is_definition));
    for ((block, inst), number) in definitions.zip(1..) {
        numbers[inst] = number;
        let (block, inst) = (block_name(func, block), inst_text(cx.decls, func, inst));
        text += &format!("d{number} in {block}: {inst}\n");
    }
    if text.is_empty() {
        text += "nothing writes to memory; `--no-ssa` or `reg2mem` puts the variables there\n";
    }
    let solution = Solution::solve(ReachingDefinitions { memory: &memory, numbers }, func, cx);
    text + &states(&solution, func, &cx.get::<Cfg>(func))
}
