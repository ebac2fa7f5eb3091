//! Compares the analyses of control flow with their definitions, on seeded random graphs.
//!
//! Each definition asks only which blocks can reach which while avoiding others.

use std::collections::BTreeSet;

use minicopt_core::ir::{Block, Cfg, DomTree, Frontiers, Function, Module, Value, text};
use minicopt_core::source::SourceMap;
use minicopt_passes::analysis::{Liveness, Loops, PostDomTree};
use minicopt_passes::manager::{Change, Context, Pass, PassKind, Pipeline, Registry, Runner};

type Blocks = BTreeSet<Block>;

/// Where the paths from `starts` lead that take `next` steps and enter only `allowed` blocks.
fn reach(
    starts: impl IntoIterator<Item = Block>,
    next: impl Fn(Block) -> Vec<Block>,
    allowed: impl Fn(Block) -> bool,
) -> Blocks {
    let (mut found, mut pending) = (Blocks::new(), Vec::from_iter(starts));
    while let Some(block) = pending.pop() {
        if allowed(block) && found.insert(block) {
            pending.extend(next(block));
        }
    }
    found
}

/// The blocks that the entry reaches.
struct Graph<'a> {
    func: &'a Function,
    blocks: Blocks,
}

impl Graph<'_> {
    fn new(func: &Function) -> Graph<'_> {
        Graph { func, blocks: reach([func.entry()], |it| func.successors(it).collect(), |_| true) }
    }

    fn after(&self, block: Block) -> Vec<Block> {
        self.func.successors(block).collect()
    }

    fn before(&self, block: Block) -> Vec<Block> {
        self.blocks.iter().copied().filter(|&it| self.after(it).contains(&block)).collect()
    }

    fn dominated_by(&self, block: Block) -> Blocks {
        &self.blocks - &reach([self.func.entry()], |it| self.after(it), |it| it != block)
    }

    fn all(&self, test: impl Fn(Block) -> bool) -> Blocks {
        self.func.blocks().filter(|&block| test(block)).collect()
    }

    fn check_dominators(&self, dom: &DomTree) {
        let mut frontiers = Frontiers::new(self.func, dom);
        for &block in &self.blocks {
            let below = self.dominated_by(block);
            assert_eq!(self.all(|it| dom.dominates(block, it)), below);
            let edge_ends = below.iter().flat_map(|&it| self.after(it));
            let frontier = edge_ends.filter(|it| *it == block || !below.contains(it)).collect();
            assert_eq!(Blocks::from_iter(frontiers.of(dom, block)), frontier);
        }
        let mut iterated = Vec::new();
        for &block in &self.blocks {
            let own = |it| Frontiers::new(self.func, dom).of(dom, it);
            frontiers.iterated(dom, [block], 0, &mut iterated);
            assert_eq!(
                Blocks::from_iter(iterated.iter().copied()),
                reach(own(block), own, |_| true)
            );
        }
    }

    fn check_post_dominators(&self, postdom: &PostDomTree) {
        let ends = || postdom.ends().iter().copied();
        assert_eq!(reach(ends(), |it| self.before(it), |_| true), self.blocks);
        assert!(
            self.blocks.iter().all(|&it| !self.after(it).is_empty() || ends().any(|e| e == it))
        );
        for &block in &self.blocks {
            let avoiding = reach(ends(), |it| self.before(it), |it| it != block);
            assert_eq!(self.all(|it| postdom.post_dominates(block, it)), &self.blocks - &avoiding);
        }
    }

    /// The cycles among `within` that pass `block`.
    fn cycles_through(&self, block: Block, within: &Blocks) -> Blocks {
        let forward = reach(self.after(block), |it| self.after(it), |it| within.contains(&it));
        &forward & &reach(self.before(block), |it| self.before(it), |it| within.contains(&it))
    }

    /// Tells how many loops are irreducible.
    fn check_loops(&self, loops: &Loops) -> usize {
        let body = |id| Blocks::from_iter(loops.blocks(id).iter().copied());
        let inside = |id| &body(id) - &Blocks::from([loops.header(id)]);
        let region = |id: Option<_>| id.map_or(self.blocks.clone(), inside);
        for id in loops.iter() {
            let header = loops.header(id);
            assert_eq!(body(id), self.cycles_through(header, &region(loops.parent(id))));
            assert_eq!(loops.is_reducible(id), body(id).is_subset(&self.dominated_by(header)));
        }
        for &block in self.blocks.iter().filter(|&&block| loops.headed_by(block).is_none()) {
            assert!(self.cycles_through(block, &region(loops.innermost(block))).is_empty());
        }
        loops.iter().filter(|&id| !loops.is_reducible(id)).count()
    }

    fn check_liveness(&self, liveness: &mut Liveness) {
        let func = self.func;
        for value in func.values().filter(|&value| func.block_of(value).is_some()) {
            let is_user = |block: &Block| {
                let mut uses: Vec<Value> = Vec::new();
                func.insts(*block)
                    .iter()
                    .for_each(|&it| func.for_each_operand(it, |v| uses.push(v)));
                uses.contains(&value)
                    || func.edges(*block).iter().any(|it| it.args.contains(&value))
            };
            let is_live = |block| {
                let ahead =
                    reach([block], |it| self.after(it), |it| Some(it) != func.block_of(value));
                self.blocks.contains(&block) && ahead.iter().any(is_user)
            };
            let found = Blocks::from_iter(liveness.live_in(func, value).iter().copied());
            assert_eq!(found, self.all(is_live));
        }
    }
}

fn compare(func: &mut Function, cx: &Context<'_>) -> Change {
    let graph = Graph::new(func);
    graph.check_dominators(&cx.get(func));
    graph.check_post_dominators(&cx.get(func));
    graph.check_liveness(&mut Liveness::new(func, cx));
    cx.count("irreducible loops", graph.check_loops(&cx.get(func)));
    Change::Nothing
}

/// A function whose blocks have up to three random edges. Each passes on a value from above.
fn random_function(rng: &mut fastrand::Rng) -> Module {
    let count = rng.usize(2..12);
    let targets =
        |_| (0..[0, 1, 1, 2, 2, 2, 3][rng.usize(..7)]).map(|_| rng.usize(1..count)).collect();
    let edges: Vec<Vec<usize>> = (0..count).map(targets).collect();
    let with_sources = |source: &mut dyn FnMut(usize) -> usize| {
        let mut text = "func @f(%v0: i32) {\nb0:\n".to_owned();
        for (block, targets) in edges.iter().enumerate() {
            if block > 0 {
                text += &format!("b{block}(%v{block}: i32):\n");
            }
            let mut edge = |target| format!("b{target}(%v{})", source(block));
            text += &match targets[..] {
                [] => "return\n".to_owned(),
                [a] => format!("jump {}\n", edge(a)),
                [a, b] => format!("branch true, {}, {}\n", edge(a), edge(b)),
                [a, b, c, ..] => {
                    format!("switch %v{block}, {} [1: {}, 2: {}]\n", edge(a), edge(b), edge(c))
                }
            };
        }
        text::parse_str(&(text + "}")).unwrap()
    };
    let shape = with_sources(&mut |block| block);
    let (_, func) = shape.functions().next().unwrap();
    let dom = DomTree::new(func, &Cfg::new(func));
    with_sources(&mut |block| {
        let above = std::iter::successors(Some(Block::from_u32(block as u32)), |&it| dom.idom(it));
        rng.choice(above.collect::<Vec<_>>()).unwrap().as_u32() as usize
    })
}

#[test]
fn analyses_agree_with_their_definitions() {
    let registry = Registry::new().with_pass(Pass::new("compare", PassKind::Function(compare), ""));
    let pipeline = Pipeline::parse("compare", &registry).unwrap();
    let (sources, settings) = (SourceMap::new(), Default::default());
    let mut runner = Runner::new(&sources, &settings);
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..600 {
        runner.transform(&pipeline, &mut random_function(&mut rng), &mut ()).unwrap();
    }
    let irreducible = runner.finish().counters[0].count;
    assert!(irreducible > 30, "only {irreducible} loops were irreducible");
}
