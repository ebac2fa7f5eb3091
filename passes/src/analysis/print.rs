//! The printers of the analyses of control flow: `print<domtree>`, `print<loops>` and
//! `print<liveness>`.

use minicopt_core::ir::text::{block_name, value_name};
use minicopt_core::ir::{Block, Cfg, DomTree, Frontiers, Function, Overflow};

use super::dataflow::{Dataflow, Solution};
use super::scalar_evolution::{Monomial, TripCount};
use super::{Liveness, LoopView, Loops, PostDomTree};
use crate::framework::Context;
use crate::logic::{Linear, gcd};

/// Deeper levels are not indented further, or a long chain would print a quadratic text.
const DEEPEST_INDENT: u32 = 32;

fn indent(depth: u32) -> String {
    "  ".repeat(depth.min(DEEPEST_INDENT) as usize)
}

pub(super) fn set(names: impl IntoIterator<Item = String>) -> String {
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

/// The loop forest, with each loop's induction variables and trip count.
pub(crate) fn loops(func: &Function, cx: &Context<'_>) -> String {
    let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
    if loops.is_empty() {
        return "no loops\n".to_owned();
    }
    let describe = |id| {
        let header = loops.header(id);
        let shape = format!(
            "{}{} at {}: depth {}, blocks {}, latches {}, exits {}\n",
            indent(loops.depth(header) - 1),
            if loops.is_reducible(id) { "loop" } else { "irreducible loop" },
            block_name(func, header),
            loops.depth(header),
            block_set(func, loops.blocks(id).iter().copied()),
            block_set(func, loops.back_edges(id, &cfg).map(|edge| edge.from)),
            block_set(func, loops.exits(id, func).map(|edge| edge.get(func).target)),
        );
        let facts = evolution(func, cx, LoopView { id, loops: &loops, cfg: &cfg }).into_iter();
        facts.fold(shape, |text, fact| text + &indent(loops.depth(header)) + &fact + "\n")
    };
    loops.iter().map(describe).collect()
}

fn evolution(func: &Function, cx: &Context<'_>, view: LoopView<'_>) -> Vec<String> {
    let show = |form: &Linear<Monomial>| linear(func, cx, form);
    let variables = view.recurrences(func).map(|variable| {
        format!(
            "induction variable {} = {{{},+,{}}}{}",
            value_name(cx.decls, func, variable.param),
            view.start_of(func, &variable, func.ty(variable.param).bits())
                .as_ref()
                .map_or("?".to_owned(), show),
            show(&variable.step),
            if variable.overflow == Overflow::Wrap { ", may wrap" } else { "" },
        )
    });
    let dom = cx.get::<DomTree>(func);
    let counts = view.exit_tests(func, &dom).filter_map(|test| {
        // The body runs once more than a test at its end holds.
        let is_last = view.back_edges().any(|edge| edge.from == test.block);
        let count = match view.trip_count(func, &test)? {
            TripCount::Constant(count) => count.checked_add(is_last.into())?.to_string(),
            TripCount::Symbolic { distance, stride } => {
                let distance = distance.shifted(stride * i128::from(is_last))?;
                let count = match gcd(distance.content(), distance.offset()) % stride {
                    0 => show(&distance.map(|number| number / stride)),
                    _ if distance.as_variable().is_some() => {
                        format!("ceil({} / {stride})", show(&distance))
                    }
                    _ => format!("ceil(({}) / {stride})", show(&distance)),
                };
                count + ", unless the first test fails"
            }
        };
        let is_only = view.loops.exits(view.id, func).all(|edge| edge.from == test.block);
        Some(format!("trip count {}{count}", if is_only { "" } else { "at most " }))
    });
    variables.chain(counts).collect()
}

/// `2 * %n - 1` and its like, with what is added first.
fn linear(func: &Function, cx: &Context<'_>, form: &Linear<Monomial>) -> String {
    let mut terms: Vec<(bool, String)> = Vec::new();
    for &(Monomial { value, factor }, coefficient) in form.terms() {
        let size = Some(coefficient.abs()).filter(|&size| size != 1).map(|size| size.to_string());
        let names =
            [value].into_iter().chain(factor).map(|value| value_name(cx.decls, func, value));
        terms
            .push((coefficient < 0, size.into_iter().chain(names).collect::<Vec<_>>().join(" * ")));
    }
    if form.offset() != 0 || terms.is_empty() {
        terms.push((form.offset() < 0, form.offset().abs().to_string()));
    }
    terms.sort_by_key(|&(is_negative, _)| is_negative);
    let signed =
        terms.iter().enumerate().map(|(index, (is_negative, term))| match (index, is_negative) {
            (0, false) => term.clone(),
            (0, true) => format!("-{term}"),
            (_, false) => format!(" + {term}"),
            (_, true) => format!(" - {term}"),
        });
    signed.collect()
}

/// The values that are live on entry to each block, and on leaving it.
pub(crate) fn liveness(func: &Function, cx: &Context<'_>) -> String {
    let (cfg, liveness) = (cx.get::<Cfg>(func), Liveness::new(func, cx));
    let describe = |block: Block| {
        let [live_in, live_out] = [&liveness.on_entry(func, block), liveness.on_exit(block)]
            .map(|live| set(live.iter().map(|&value| value_name(cx.decls, func, value))));
        format!("{}: in {live_in}, out {live_out}\n", block_name(func, block))
    };
    func.blocks().filter(|&block| cfg.is_reachable(block)).map(describe).collect()
}

/// The states of a forward problem at the start and the end of each reachable block.
pub(super) fn states<P: Dataflow>(solution: &Solution<P>, func: &Function, cfg: &Cfg) -> String {
    let describe = |block: Block| {
        let [entering, leaving] =
            [solution.entering(block), &solution.walk(func, block, |_, _| {})]
                .map(|state| solution.problem().describe(state, func));
        format!("{}: in {entering}, out {leaving}\n", block_name(func, block))
    };
    func.blocks().filter(|&block| cfg.is_reachable(block)).map(describe).collect()
}
