//! `unroll`: replaces a small loop that runs a known number of times by that many copies.
//!
//! The counter is a constant in each copy, so tables fold and `sroa` can split the arrays that
//! it indexed. Once its inner loops are gone, an outer loop gets its turn.

use minicopt_core::ir::{Block, Cfg, DomTree, Edge, Function};

use super::support::clean_up::clean_up;
use super::support::duplicate::Duplicator;
use super::support::{effects, graph, size};
use super::{instcombine, simplify_cfg};
use crate::analysis::scalar_evolution::{ExitTest, TripCount};
use crate::analysis::{LoopView, Loops};
use crate::framework::{Change, Context};

const MOST_TRIPS: u32 = 16;
/// How large all copies of a loop may be together, and how large if it calls something.
const LARGEST_RESULT: u32 = 160;
const LARGEST_WITH_CALLS: u32 = 24;
/// The counter's step, its test and the branch fold away in each copy.
const OVERHEAD: u32 = 3;
const MOST_LEVELS: usize = 3;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let mut change = Change::Nothing;
    for _ in 0..MOST_LEVELS {
        let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
        let plan = |view| Unrolling::plan(func, view, &cx.get::<DomTree>(func));
        let plans: Vec<_> = LoopView::innermost(&loops, &cfg).filter_map(plan).collect();
        if plans.is_empty() || effects::calls_returns_twice(func, cx.decls) {
            break;
        }
        // One loop may lead straight to the next, so every edge is in place before one is copied.
        let preheaders: Vec<Block> =
            plans.iter().map(|plan| graph::add_preheader(func, plan.view)).collect();
        let mut duplicator = Duplicator::default();
        for (plan, preheader) in plans.iter().zip(preheaders) {
            let span = func.span(func.terminator(plan.test.block));
            cx.remark(span, || format!("unrolled a loop whose test fails at try {}", plan.trips));
            plan.apply(func, preheader, &mut duplicator);
        }
        duplicator.finish(func);
        cx.count("loops unrolled", plans.len());
        // The next level is measured with the counters folded, and its bounds may be constant now.
        change = clean_up(func, cx, &[simplify_cfg::run, instcombine::run, simplify_cfg::run]);
    }
    change
}

struct Unrolling<'a> {
    view: LoopView<'a>,
    test: ExitTest,
    /// How often the test is made; the last time, it fails.
    trips: u32,
}

impl<'a> Unrolling<'a> {
    fn plan(func: &Function, view: LoopView<'a>, dom: &DomTree) -> Option<Unrolling<'a>> {
        let counted = |test| match view.trip_count(func, &test)? {
            TripCount::Constant(passes) if passes < MOST_TRIPS.into() => {
                Some((test, passes as u32 + 1))
            }
            _ => None,
        };
        let (test, trips) = view.exit_tests(func, dom).find_map(counted)?;
        let size: u32 = view.blocks().iter().map(|&block| size::of_block(func, block)).sum();
        let has_call = view.insts(func).any(|inst| size::is_call(func, inst));
        let limit = if has_call { LARGEST_WITH_CALLS } else { LARGEST_RESULT };
        let total = size.saturating_sub(OVERHEAD).saturating_mul(trips);
        (trips == 1 || total <= limit).then_some(Unrolling { view, test, trips })
    }

    /// Puts copies before the loop, whose own blocks make the last trip.
    fn apply(&self, func: &mut Function, preheader: Block, duplicator: &mut Duplicator) {
        let Unrolling { view, ref test, trips } = *self;
        let staying = view.only_edge_inside(func, test.block).expect("a test has a way out");
        let index_of =
            |block| (view.loops.position(block) - view.loops.position(view.header())) as usize;
        let (mut before, mut last) = (vec![preheader], preheader);
        for _ in 1..trips {
            let copy = |&block: &Block| {
                last = duplicator.copy(func, block, last);
                last
            };
            let copies: Vec<Block> = view.blocks().iter().map(copy).collect();
            graph::keep_only_edge(func, copies[index_of(test.block)], staying);
            for &block in &before {
                let starts =
                    func.edges_mut(block).iter_mut().filter(|edge| edge.target == view.header());
                starts.for_each(|edge| edge.target = copies[0]);
            }
            for &block in &copies {
                let is_forward =
                    |edge: &&mut Edge| view.contains(edge.target) && edge.target != view.header();
                let forward = func.edges_mut(block).iter_mut().filter(is_forward);
                forward.for_each(|edge| edge.target = copies[index_of(edge.target)]);
            }
            before = copies;
        }
        graph::keep_only_edge(func, test.block, 1 - staying);
    }
}
