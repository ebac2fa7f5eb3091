//! What it takes to run a function symbolically: its loops, and the values that outlive them.

use std::sync::Arc;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, Function, Loop, Loops, Value};
use smallvec::SmallVec;

use crate::framework::{Analysis, Context};

/// A function whose loops nest deeper is not run, since each level takes room on the stack.
const MAX_DEPTH: u32 = 24;
/// The survivors of a loop are not listed if it has more.
const MAX_SURVIVORS: usize = 16;

/// The loops of one function, and for each the values that are used after it.
#[derive(Debug)]
pub(crate) struct Outline {
    pub loops: Arc<Loops>,
    survivors: Vec<SmallVec<[Value; 4]>>,
    is_too_deep: bool,
}

impl Analysis for Outline {
    fn compute(func: &Function, cx: &Context<'_>) -> Outline {
        let loops = cx.get::<Loops>(func);
        let is_too_deep = loops.iter().any(|id| loops.depth(loops.header(id)) > MAX_DEPTH);
        let mut survivors = vec![SmallVec::<[Value; 4]>::new(); loops.iter().len()];
        let first = loops.iter().next().map(|id| loops.position(loops.header(id)) as usize);
        for &block in first.map_or(&[][..], |first| &loops.order()[first..]) {
            let mut note = |value: Value| {
                let home = func.block_of(value).and_then(|home| loops.innermost(home));
                if let Some(id) = home.filter(|&id| !loops.contains(id, block)) {
                    let list = &mut survivors[id.index()];
                    if list.len() <= MAX_SURVIVORS && !list.contains(&value) {
                        list.push(value);
                    }
                }
            };
            func.insts(block).iter().for_each(|&inst| func.for_each_operand(inst, &mut note));
            func.edges(block).iter().flat_map(|edge| &edge.args).for_each(|&arg| note(arg));
        }
        Outline { loops, survivors, is_too_deep }
    }
}

impl Outline {
    pub(crate) fn is_too_deep(&self) -> bool {
        self.is_too_deep
    }

    /// The values whose innermost loop is `id` and that are used outside it, if they are few.
    pub(crate) fn survivors(&self, id: Loop) -> Option<&[Value]> {
        Some(&self.survivors[id.index()][..]).filter(|list| list.len() <= MAX_SURVIVORS)
    }

    /// Whether `block` lies outside the innermost loop of `home`.
    #[inline]
    pub(crate) fn has_left_loop(&self, home: Block, block: Block) -> bool {
        home != block
            && self.loops.innermost(home).is_some_and(|id| !self.loops.contains(id, block))
    }
}
