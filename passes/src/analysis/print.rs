//! The printers of the analyses of control flow: `print<domtree>`, `print<loops>` and
//! `print<liveness>`.

use cranelift_entity::EntityRef;
use minicopt_core::ir::text::{block_name, value_name};
use minicopt_core::ir::{Block, Cfg, DomTree, Frontiers, Function};

use super::{Liveness, Loops, PostDomTree};
use crate::framework::Context;

/// Deeper levels are not indented further, or a long chain would print a quadratic text.
const DEEPEST_INDENT: u32 = 32;

fn indent(depth: u32) -> String {
    "  ".repeat(depth.min(DEEPEST_INDENT) as usize)
}

fn set(names: impl IntoIterator<Item = String>) -> String {
    format!("{{{}}}", names.into_iter().collect::<Vec<_>>().join(", "))
}

fn block_set(func: &Function, blocks: impl IntoIterator<Item = Block>) -> String {
    let mut blocks: Vec<Block> = blocks.into_iter().collect();
    blocks.sort_unstable();
    blocks.dedup();
    set(blocks.into_iter().map(|block| block_name(func, block)))
}

/// The dominator tree, with each block's frontier and immediate post-dominator.
pub(crate) fn domtree(func: &Function, cx: &Context<'_>) -> String {
    let (dom, postdom) = (cx.get::<DomTree>(func), cx.get::<PostDomTree>(func));
    let mut frontiers = Frontiers::new(func, &dom);
    let name = |block: Option<Block>| block.map_or("-".to_owned(), |block| block_name(func, block));
    let tree = dom.preorder().iter().map(|&block| {
        format!(
            "{}{}: idom {}, frontier {}, ipdom {}\n",
            indent(dom.depth(block)),
            block_name(func, block),
            name(dom.idom(block)),
            block_set(func, frontiers.of(&dom, block)),
            name(postdom.ipdom(block)),
        )
    });
    let unreachable = func.blocks().filter(|&block| !dom.contains(block));
    tree.chain(unreachable.map(|block| format!("{}: unreachable\n", block_name(func, block))))
        .collect()
}

/// The loop forest.
pub(crate) fn loops(func: &Function, cx: &Context<'_>) -> String {
    let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
    if loops.is_empty() {
        return "no loops\n".to_owned();
    }
    let describe = |id| {
        let header = loops.header(id);
        format!(
            "{}{} at {}: depth {}, blocks {}, latches {}, exits {}\n",
            indent(loops.depth(header) - 1),
            if loops.is_reducible(id) { "loop" } else { "irreducible loop" },
            block_name(func, header),
            loops.depth(header),
            block_set(func, loops.blocks(id).iter().copied()),
            block_set(func, loops.back_edges(id, &cfg).map(|edge| edge.from)),
            block_set(func, loops.exits(id, func).map(|edge| edge.get(func).target)),
        )
    };
    loops.iter().map(describe).collect()
}

/// The values that are live on entry to each block, and on leaving it.
pub(crate) fn liveness(func: &Function, cx: &Context<'_>) -> String {
    let (cfg, mut liveness) = (cx.get::<Cfg>(func), Liveness::new(func, cx));
    let mut live_in = vec![Vec::new(); func.block_count()];
    for value in func.values() {
        liveness.live_in(func, value).iter().for_each(|block| live_in[block.index()].push(value));
    }
    let describe = |block: Block| {
        let edges = func.edges(block).iter();
        let needed = edges.flat_map(|edge| edge.args.iter().chain(&live_in[edge.target.index()]));
        let mut live_out: Vec<_> = needed.filter(|&&v| func.block_of(v).is_some()).collect();
        live_out.sort_unstable();
        live_out.dedup();
        let name = |&value| value_name(cx.decls, func, value);
        let (live_in, live_out) =
            (live_in[block.index()].iter().map(name), live_out.into_iter().map(name));
        format!("{}: in {}, out {}\n", block_name(func, block), set(live_in), set(live_out))
    };
    func.blocks().filter(|&block| cfg.is_reachable(block)).map(describe).collect()
}
