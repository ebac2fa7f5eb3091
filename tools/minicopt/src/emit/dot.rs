//! Graphs in Graphviz's DOT language. Each output is one graph, so `dot` makes one picture.

use std::collections::BTreeSet;
use std::fmt::Write;

use minicopt_core::diagnostics::printable;
use minicopt_core::ir::text::{self, Subject};
use minicopt_core::ir::{Block, Cfg, DomTree, FuncId, Function, Module};
use minicopt_passes::analysis::CallGraph;

use super::edge_label;

/// Longer lines are cut, since `dot` refuses very wide nodes.
const LONGEST_LINE: usize = 160;
/// Blocks with more lines lose their middle, since `dot` refuses very tall nodes.
const MOST_LINES: usize = 400;

/// Each function's blocks with their instructions. Back edges are bold, dead blocks dashed.
pub(super) fn control_flow<'a>(
    module: &Module,
    functions: impl Iterator<Item = (FuncId, &'a Function)>,
) -> String {
    clusters("cfg", module, functions, |out, id, func, tree| {
        let lines = text::function_lines(&module.decls, id, func);
        for lines in lines.chunk_by(|_, next| matches!(next.subject, Subject::Inst(_))) {
            let Subject::Block(block) = lines[0].subject else { continue };
            let style = if tree.contains(block) { "" } else { ", style=dashed" };
            let label = left_aligned(lines.iter().map(|line| line.text.as_str()).collect());
            _ = writeln!(out, "    {} [label={label}{style}];", node(id, block));
            for (index, target) in func.successors(block).enumerate() {
                let label =
                    edge_label(func, block, index).map(|text| format!("label={}", quoted(&text)));
                let style = (tree.contains(block) && tree.dominates(target, block))
                    .then(|| "style=bold".to_owned());
                let attributes: Vec<_> = label.into_iter().chain(style).collect();
                let list = if attributes.is_empty() {
                    String::new()
                } else {
                    format!(" [{}]", attributes.join(", "))
                };
                _ = writeln!(out, "    {} -> {}{list};", node(id, block), node(id, target));
            }
        }
    })
}

/// Each function's dominator tree.
pub(super) fn dominators<'a>(
    module: &Module,
    functions: impl Iterator<Item = (FuncId, &'a Function)>,
) -> String {
    clusters("domtree", module, functions, |out, id, func, tree| {
        for block in func.blocks().filter(|&block| tree.contains(block)) {
            _ = writeln!(
                out,
                "    {} [label={}];",
                node(id, block),
                quoted(&text::block_name(func, block))
            );
            if let Some(parent) = tree.idom(block) {
                _ = writeln!(out, "    {} -> {};", node(id, parent), node(id, block));
            }
        }
    })
}

/// The direct calls that `functions` make. Functions that are only declared are dashed.
pub(super) fn calls<'a>(
    module: &Module,
    functions: impl Iterator<Item = (FuncId, &'a Function)>,
) -> String {
    let graph = CallGraph::new(module);
    let (mut nodes, mut edges) = (BTreeSet::new(), String::new());
    for (caller, _) in functions {
        nodes.insert(caller);
        for &callee in graph.callees(caller) {
            nodes.insert(callee);
            _ = writeln!(edges, "  f{} -> f{};", caller.as_u32(), callee.as_u32());
        }
    }
    let mut out = start("callgraph");
    for id in nodes {
        let decl = &module.decls.funcs[id];
        let style = if decl.is_defined { "" } else { ", style=dashed" };
        _ = writeln!(out, "  f{} [label={}{style}];", id.as_u32(), quoted(&decl.name));
    }
    out + &edges + "}\n"
}

fn clusters<'a>(
    name: &str,
    module: &Module,
    functions: impl Iterator<Item = (FuncId, &'a Function)>,
    draw: impl Fn(&mut String, FuncId, &Function, &DomTree),
) -> String {
    let mut out = start(name);
    for (id, func) in functions {
        let label = quoted(&module.decls.funcs[id].name);
        _ = writeln!(out, "  subgraph cluster_{} {{\n    label={label};", id.as_u32());
        draw(&mut out, id, func, &DomTree::new(func, &Cfg::new(func)));
        out += "  }\n";
    }
    out + "}\n"
}

fn start(name: &str) -> String {
    format!("digraph {name} {{\n  node [shape=box, fontname=\"monospace\"];\n")
}

fn node(id: FuncId, block: Block) -> String {
    format!("f{}b{}", id.as_u32(), block.as_u32())
}

/// A label of several lines. Each is a string of its own, since `dot` limits their length.
fn left_aligned(mut lines: Vec<&str>) -> String {
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES / 2..lines.len() - MOST_LINES / 2, ["  ..."]);
    }
    let strings: Vec<_> =
        lines.into_iter().map(|line| format!("\"{}\\l\"", escaped(line))).collect();
    strings.join("\n      + ")
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", escaped(text))
}

fn escaped(text: &str) -> String {
    let kept = &text[..text.floor_char_boundary(LONGEST_LINE)];
    let ellipsis = if kept.len() < text.len() { "..." } else { "" };
    printable(kept).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;") + ellipsis
}
