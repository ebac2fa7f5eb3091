//! The loop forest, for irreducible graphs too.
//!
//! A loop is a largest set of blocks that can all reach each other; its header is the one that a
//! depth-first search meets first, and its inner loops are those that remain without the header.
//! That is the forest of Havlak, "Nesting of Reducible and Irreducible Loops" (1997), built as in
//! Ramalingam, "Identifying Loops in Almost Linear Time" (1999).

use std::ops::Range;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};

use super::{Block, Cfg, DomTree, EdgeRef, Function};

/// A loop of a function. An outer loop has a lower number than those inside it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Loop(u32);
entity_impl!(Loop, "loop");

#[derive(Clone, Debug)]
struct LoopData {
    parent: PackedOption<Loop>,
    depth: u32,
    /// Where its blocks stand in [`Loops::order`].
    blocks: Range<u32>,
    is_reducible: bool,
    is_innermost: bool,
}

/// The loops of one function. Unreachable blocks are in none.
#[derive(Debug)]
pub struct Loops {
    loops: PrimaryMap<Loop, LoopData>,
    innermost: Vec<PackedOption<Loop>>,
    order: Vec<Block>,
    positions: Vec<u32>,
}

const NONE: u32 = u32::MAX;

impl Loops {
    /// The empty forest, if `func` has no cycle. That needs no dominator tree.
    #[doc(hidden)]
    pub fn if_acyclic(func: &Function, cfg: &Cfg) -> Option<Loops> {
        if cfg.reverse_postorder().iter().any(|&block| is_header(cfg, block)) {
            return None;
        }
        let blocks = (0..func.block_count()).map(Block::new);
        Some(Loops {
            loops: PrimaryMap::new(),
            innermost: vec![None.into(); func.block_count()],
            order: cfg.reverse_postorder().to_vec(),
            positions: blocks.map(|block| cfg.position(block)).collect(),
        })
    }

    /// The loops of `func`.
    pub fn new(func: &Function, cfg: &Cfg, dom: &DomTree) -> Loops {
        let enclosing = enclosing_headers(func, cfg);
        let mut sizes = vec![1; func.block_count()];
        for block in cfg.reverse_postorder().iter().rev() {
            if let Some(header) = enclosing[block.index()].expand() {
                sizes[header.index()] += sizes[block.index()];
            }
        }
        let mut forest = Loops {
            loops: PrimaryMap::new(),
            innermost: vec![None.into(); func.block_count()],
            order: cfg.reverse_postorder().to_vec(),
            positions: vec![NONE; func.block_count()],
        };
        // The next free position inside each header's loop, and outside all loops.
        let (mut free_inside, mut free_outside) = (vec![0; func.block_count()], 0);
        for &block in cfg.reverse_postorder() {
            let header = enclosing[block.index()].expand();
            let free = header.map_or(&mut free_outside, |header| &mut free_inside[header.index()]);
            let position = std::mem::replace(free, *free + sizes[block.index()]);
            free_inside[block.index()] = position + 1;
            forest.order[position as usize] = block;
            forest.positions[block.index()] = position;
        }
        for position in 0..forest.order.len() as u32 {
            let block = forest.order[position as usize];
            let mut innermost = enclosing[block.index()].expand().and_then(|h| forest.innermost(h));
            if is_header(cfg, block) {
                let is_reducible = retreating(cfg, block).all(|from| dom.dominates(block, from));
                let blocks = position..position + sizes[block.index()];
                innermost = Some(forest.add(innermost, blocks, is_reducible));
            }
            forest.innermost[block.index()] = innermost.into();
        }
        forest
    }

    fn add(&mut self, parent: Option<Loop>, blocks: Range<u32>, is_reducible: bool) -> Loop {
        let depth = parent.map_or(1, |parent| {
            self.loops[parent].is_innermost = false;
            self.loops[parent].depth + 1
        });
        let parent = parent.into();
        self.loops.push(LoopData { parent, depth, blocks, is_reducible, is_innermost: true })
    }

    /// Every loop, each directly before those inside it.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Loop> + ExactSizeIterator + use<> {
        self.loops.keys()
    }

    /// Whether the function has no loop.
    pub fn is_empty(&self) -> bool {
        self.loops.is_empty()
    }

    /// The reachable blocks in a reverse postorder where each loop's blocks stand together, its
    /// header first: a weak topological order.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// The index of `block` in [`order`](Loops::order); `u32::MAX` if it is unreachable.
    #[inline]
    pub fn position(&self, block: Block) -> u32 {
        self.positions[block.index()]
    }

    /// The smallest loop that holds `block`.
    #[inline]
    pub fn innermost(&self, block: Block) -> Option<Loop> {
        self.innermost.get(block.index())?.expand()
    }

    /// The loop whose header is `block`.
    pub fn headed_by(&self, block: Block) -> Option<Loop> {
        self.innermost(block).filter(|&id| self.header(id) == block)
    }

    /// How many loops hold `block`.
    pub fn depth(&self, block: Block) -> u32 {
        self.innermost(block).map_or(0, |id| self.loops[id].depth)
    }

    /// The first block of the loop.
    #[inline]
    pub fn header(&self, id: Loop) -> Block {
        self.blocks(id)[0]
    }

    /// The loop directly around this one.
    pub fn parent(&self, id: Loop) -> Option<Loop> {
        self.loops[id].parent.expand()
    }

    /// Whether the header is the only way into the loop, and so dominates it.
    pub fn is_reducible(&self, id: Loop) -> bool {
        self.loops[id].is_reducible
    }

    /// Whether no loop lies inside this one.
    pub fn is_innermost(&self, id: Loop) -> bool {
        self.loops[id].is_innermost
    }

    /// The loop's part of [`order`](Loops::order), the blocks of inner loops included.
    #[inline]
    pub fn blocks(&self, id: Loop) -> &[Block] {
        let Range { start, end } = self.loops[id].blocks;
        &self.order[start as usize..end as usize]
    }

    /// Whether `block` is in the loop or one inside it. A block made since is in none.
    #[inline]
    pub fn contains(&self, id: Loop, block: Block) -> bool {
        self.positions.get(block.index()).is_some_and(|at| self.loops[id].blocks.contains(at))
    }

    /// The edges from inside the loop to its header.
    pub fn back_edges<'a>(&'a self, id: Loop, cfg: &'a Cfg) -> impl Iterator<Item = EdgeRef> + 'a {
        let preds = cfg.preds(self.header(id)).iter().copied();
        preds.filter(move |edge| self.contains(id, edge.from))
    }

    /// The edges from reachable blocks outside the loop to its header.
    pub fn entries<'a>(&'a self, id: Loop, cfg: &'a Cfg) -> impl Iterator<Item = EdgeRef> + 'a {
        let preds = cfg.preds(self.header(id)).iter().copied();
        preds.filter(move |edge| !self.contains(id, edge.from) && cfg.is_reachable(edge.from))
    }

    /// The edges that leave the loop. This walks all its blocks.
    pub fn exits<'a>(&'a self, id: Loop, func: &'a Function) -> impl Iterator<Item = EdgeRef> + 'a {
        let edges_of = |&from: &Block| {
            (0..func.edges(from).len() as u32).map(move |index| EdgeRef { from, index })
        };
        let edges = self.blocks(id).iter().flat_map(edges_of);
        edges.filter(move |edge| !self.contains(id, edge.get(func).target))
    }
}

/// The sources of the edges that close a cycle at `block`.
fn retreating(cfg: &Cfg, block: Block) -> impl Iterator<Item = Block> + '_ {
    let sources = cfg.preds(block).iter().map(|edge| edge.from);
    sources.filter(move |&from| cfg.is_reachable(from) && cfg.position(from) >= cfg.position(block))
}

fn is_header(cfg: &Cfg, block: Block) -> bool {
    retreating(cfg, block).next().is_some()
}

/// For each block, the header of the smallest loop that holds it and that it does not head.
///
/// Inner loops are found first and merged into their headers. An edge only comes into play at
/// the lowest common ancestor of its ends, so that an entry into the middle of nested loops is
/// not looked at once for each of them.
fn enclosing_headers(func: &Function, cfg: &Cfg) -> Vec<PackedOption<Block>> {
    let count = func.block_count();
    let (preorder, mut edges) = search(func, cfg);
    edges.sort_unstable();
    let mut enclosing = vec![None.into(); count];
    let mut merged: Vec<Block> = (0..count).map(Block::new).collect();
    // The predecessors of each merged set, as lists linked through `links`.
    let mut first_link = vec![NONE; count];
    let mut links: Vec<(Block, u32)> = Vec::with_capacity(edges.len());
    let mut pending = Vec::new();
    for (number, &header) in preorder.iter().enumerate().rev() {
        while let Some((_, from, to)) = edges.pop_if(|edge| edge.0 as usize == number) {
            let first = &mut first_link[find(&mut merged, to).index()];
            links.push((from, std::mem::replace(first, links.len() as u32)));
        }
        pending.extend(retreating(cfg, header));
        while let Some(block) = pending.pop() {
            let block = find(&mut merged, block);
            if block != header {
                merged[block.index()] = header;
                enclosing[block.index()] = header.into();
                let mut link = first_link[block.index()];
                while let Some(&(pred, next)) = links.get(link as usize) {
                    pending.push(pred);
                    link = next;
                }
            }
        }
    }
    enclosing
}

/// Repeats the search that ordered `cfg`. Gives its preorder, and each edge that closes no cycle
/// after the preorder number of its ends' lowest common ancestor.
fn search(func: &Function, cfg: &Cfg) -> (Vec<Block>, Vec<(u32, Block, Block)>) {
    let mut numbers = vec![NONE; func.block_count()];
    let mut preorder = vec![func.entry()];
    let mut edges = Vec::with_capacity(cfg.edge_count());
    let mut stack = vec![(0, func.successors(func.entry()))];
    numbers[func.entry().index()] = 0;
    while let Some((number, successors)) = stack.last_mut() {
        let from = preorder[*number as usize];
        let Some(to) = successors.next_back() else {
            stack.pop();
            continue;
        };
        if numbers[to.index()] == NONE {
            edges.push((*number, from, to));
            numbers[to.index()] = preorder.len() as u32;
            preorder.push(to);
            stack.push((numbers[to.index()], func.successors(to)));
        } else if cfg.position(to) > cfg.position(from) {
            let ancestors = stack.partition_point(|&(open, _)| open <= numbers[to.index()]);
            edges.push((stack[ancestors - 1].0, from, to));
        }
    }
    (preorder, edges)
}

/// The header that `block` has been merged into so far, with path halving.
fn find(merged: &mut [Block], mut block: Block) -> Block {
    while merged[block.index()] != block {
        merged[block.index()] = merged[merged[block.index()].index()];
        block = merged[block.index()];
    }
    block
}
