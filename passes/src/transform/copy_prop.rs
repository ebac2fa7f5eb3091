//! `copy-prop`: replaces each copy, and each parameter that can only ever be one value.
//!
//! Let values flow along edge arguments into parameters, from a root that feeds every value that
//! is no parameter. A parameter is a mere copy of `v` exactly when all flow into it passes `v`:
//! when `v` dominates it in that graph. So one dominator tree finds every redundant parameter,
//! also the cycles of them that irreducible loops leave and that Braun and others, "Simple and
//! Efficient Construction of Static Single Assignment Form" (2013), find by nested searches.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, Cfg, DomTree, Function, Op, Stem, Value};

use super::support::graph::argument;
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let cfg = cx.get::<Cfg>(func);
    let copies = replace_copies(func, cx);
    let params = replace_redundant_params(func, &cfg);
    cx.count("copies removed", copies);
    cx.count("parameters removed", params);
    Change::Instructions.when(copies + params > 0)
}

fn replace_copies(func: &mut Function, cx: &Context<'_>) -> usize {
    let mut count = 0;
    for value in func.values() {
        let Op::Copy(source) = func.op(value) else { continue };
        cx.remark(func.span(value), || {
            format!("replaced the copy {} by {}", cx.phrase(func, value), cx.phrase(func, source))
        });
        if func.block_of(source).is_some() && func.label(source).stem == Stem::NONE {
            func.set_label(source, func.label(value));
        }
        func.replace(value, source);
        count += 1;
    }
    count
}

fn replace_redundant_params(func: &mut Function, cfg: &Cfg) -> usize {
    let Some(flow) = Flow::new(func, cfg) else { return 0 };
    let root = Block::new(0);
    let tree = DomTree::of_graph(
        flow.values.len(),
        root,
        |node| neighbours(&flow.forward, node),
        |node| neighbours(&flow.backward, node),
    );
    let mut count = 0;
    for &node in tree.preorder() {
        if let Some(source) = tree.idom(node).filter(|&source| source != root) {
            func.replace(flow.values[node.index()], flow.values[source.index()]);
            count += 1;
        }
    }
    count
}

/// The graph of values that flow into parameters. Its nodes pose as blocks; node 0 is the root.
struct Flow {
    values: Vec<Value>,
    /// The arcs as sorted pairs, and the same with each pair reversed.
    forward: Vec<(u32, u32)>,
    backward: Vec<(u32, u32)>,
}

impl Flow {
    /// The graph of `func`, unless nothing flows.
    fn new(func: &Function, cfg: &Cfg) -> Option<Flow> {
        let blocks = &cfg.reverse_postorder()[1..];
        let first = *blocks.iter().find_map(|&block| func.params(block).first())?;
        let mut flow = Flow { values: vec![first], forward: Vec::new(), backward: Vec::new() };
        let mut nodes = vec![0; func.value_count()];
        for &param in blocks.iter().flat_map(|&block| func.params(block)) {
            nodes[param.index()] = flow.values.len() as u32;
            flow.values.push(param);
        }
        for &block in blocks {
            for (index, param) in func.params(block).iter().enumerate() {
                for &edge in cfg.preds(block).iter().filter(|edge| cfg.is_reachable(edge.from)) {
                    let arg = argument(func, edge, index);
                    if nodes[arg.index()] == 0 {
                        nodes[arg.index()] = flow.values.len() as u32;
                        flow.values.push(arg);
                        flow.forward.push((0, nodes[arg.index()]));
                    }
                    flow.forward.push((nodes[arg.index()], nodes[param.index()]));
                }
            }
        }
        flow.backward = flow.forward.iter().map(|&(from, to)| (to, from)).collect();
        flow.forward.sort_unstable();
        flow.backward.sort_unstable();
        Some(flow)
    }
}

fn neighbours(arcs: &[(u32, u32)], node: Block) -> impl Iterator<Item = Block> + '_ {
    let arcs = &arcs[arcs.partition_point(|arc| arc.0 < node.as_u32())..];
    arcs.iter().take_while(move |arc| arc.0 == node.as_u32()).map(|arc| Block::from_u32(arc.1))
}
