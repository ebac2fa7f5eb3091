//! `unroll`: replaces a small loop that runs a known number of times by that many copies.
//!
//! The counter is a constant in each copy, so tables fold and `sroa` can split the arrays that
//! it indexed. Once its inner loops are gone, an outer loop gets its turn.

use minicopt_core::ir::text::block_name;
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
        let plan = |view| Unrolling::plan(func, view, &cx.get::<DomTree>(func)).ok();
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
            cx.remark(span, || {
                let (header, iterations) =
                    (block_name(func, plan.view.header()), plan.iterations());
                format!("unrolled the loop at `{header}`, whose trip count is {iterations}")
            });
            plan.apply(func, preheader, &mut duplicator);
        }
        duplicator.finish(func);
        cx.count("loops unrolled", plans.len());
        // The next level is measured with the counters folded, and its bounds may be constant now.
        change = clean_up(func, cx, &[simplify_cfg::run, instcombine::run, simplify_cfg::run]);
    }
    if cx.settings.remarks {
        explain_loops_left(func, cx);
    }
    change
}

/// Why a loop stays a loop.
#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("it has more than one way in")]
    Irreducible,
    #[error("it holds another loop")]
    Outer,
    #[error("its trip count is not a known constant")]
    Uncounted,
    #[error("its test passes {0} times, and the limit is {limit}", limit = MOST_TRIPS - 1)]
    TooLong(u128),
    #[error("its copies would have about {total} instructions, and the limit is {limit}")]
    TooLarge { total: u32, limit: u32 },
    #[error("the function calls what returns twice")]
    ReturnsTwice,
    #[error("only {MOST_LEVELS} levels of a nest are unrolled at a time")]
    TooDeep,
}

fn explain_loops_left(func: &Function, cx: &Context<'_>) {
    let (cfg, dom, loops) = (cx.get::<Cfg>(func), cx.get::<DomTree>(func), cx.get::<Loops>(func));
    let returns_twice = effects::calls_returns_twice(func, cx.decls);
    for view in loops.iter().map(|id| LoopView { id, loops: &loops, cfg: &cfg }) {
        let why = if !loops.is_reducible(view.id) {
            Refusal::Irreducible
        } else if !loops.is_innermost(view.id) {
            Refusal::Outer
        } else if returns_twice {
            Refusal::ReturnsTwice
        } else {
            Unrolling::plan(func, view, &dom).err().unwrap_or(Refusal::TooDeep)
        };
        let test = loops.exits(view.id, func).next().map_or(view.header(), |edge| edge.from);
        cx.missed(func.span(func.terminator(test)), || {
            format!("did not unroll the loop at `{}`: {why}", block_name(func, view.header()))
        });
    }
}

struct Unrolling<'a> {
    view: LoopView<'a>,
    test: ExitTest,
    /// How often the test is made; the last time, it fails.
    trips: u32,
}

impl<'a> Unrolling<'a> {
    fn plan(func: &Function, view: LoopView<'a>, dom: &DomTree) -> Result<Unrolling<'a>, Refusal> {
        let mut refusal = Refusal::Uncounted;
        let counted = |test| match view.trip_count(func, &test)? {
            TripCount::Constant(passes) if passes < MOST_TRIPS.into() => {
                Some((test, passes as u32 + 1))
            }
            TripCount::Constant(passes) => {
                refusal = Refusal::TooLong(passes);
                None
            }
            TripCount::Symbolic { .. } => None,
        };
        let found = view.exit_tests(func, dom).find_map(counted);
        let (test, trips) = found.ok_or(refusal)?;
        let size: u32 = view.blocks().iter().map(|&block| size::of_block(func, block)).sum();
        let has_call = view.insts(func).any(|inst| size::is_call(func, inst));
        let limit = if has_call { LARGEST_WITH_CALLS } else { LARGEST_RESULT };
        let total = size.saturating_sub(OVERHEAD).saturating_mul(trips);
        match trips == 1 || total <= limit {
            true => Ok(Unrolling { view, test, trips }),
            false => Err(Refusal::TooLarge { total, limit }),
        }
    }

    /// How often the body runs: once more than the test passes, if that stands at its end.
    fn iterations(&self) -> u32 {
        self.trips - u32::from(self.view.back_edges().all(|edge| edge.from != self.test.block))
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
