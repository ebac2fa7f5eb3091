//! Where SSA values are live.
//!
//! All live sets together can be quadratic in size, so none is stored. A query walks back from
//! one value's uses to its definition, as in Brandner and others, "Computing Liveness Sets for
//! SSA-Form Programs" (2011), and costs as much as its answer is long.

use std::sync::Arc;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, Cfg, Function, Value};

use super::Uses;
use crate::framework::Context;

/// Answers where the values of one function are live. Only reachable blocks count.
#[derive(Debug)]
pub struct Liveness {
    cfg: Arc<Cfg>,
    uses: Arc<Uses>,
    is_found: Vec<bool>,
    found: Vec<Block>,
}

impl Liveness {
    /// Prepares for queries about `func`.
    pub fn new(func: &Function, cx: &Context<'_>) -> Liveness {
        let is_found = vec![false; func.block_count()];
        Liveness { cfg: cx.get(func), uses: cx.get(func), is_found, found: Vec::new() }
    }

    /// The blocks on entry to which `value` is live, in no particular order. An argument is used
    /// by the block that passes it; a value is never live on entry to its own block.
    pub fn live_in(&mut self, func: &Function, value: Value) -> &[Block] {
        let Liveness { cfg, uses, is_found, found } = self;
        found.drain(..).for_each(|block| is_found[block.index()] = false);
        let Some(home) = func.block_of(value) else { return found };
        let mut reach = |block: Block, found: &mut Vec<Block>| {
            if block != home && cfg.is_reachable(block) && !is_found[block.index()] {
                is_found[block.index()] = true;
                found.push(block);
            }
        };
        uses.of(value).iter().for_each(|usage| reach(usage.block(func, cfg), found));
        let mut next = 0;
        while let Some(&block) = found.get(next) {
            cfg.preds(block).iter().for_each(|edge| reach(edge.from, found));
            next += 1;
        }
        found
    }
}
