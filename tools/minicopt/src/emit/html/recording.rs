//! Keeps each function's text and graph after each step that changed them.

use indexmap::{IndexMap, IndexSet};
use minicopt_core::ir::text::{self, Subject, Tag};
use minicopt_core::ir::{self, Block, Cfg, DomTree, Module};
use minicopt_core::source::SourceMap;
use minicopt_passes::analysis::Loops;
use minicopt_passes::manager::Pass;
use rustc_hash::FxBuildHasher;
use similar::{Algorithm, ChangeTag};

use super::data::{Function, History, Line, Node, Place, Step, Version};
use crate::emit::edge_label;

#[derive(Default)]
pub(crate) struct Recording {
    /// The one function to record, if not all.
    only: Option<String>,
    steps: Vec<Step>,
    tracks: IndexMap<String, Track, FxBuildHasher>,
    lines: IndexSet<Line, FxBuildHasher>,
    graphs: IndexSet<Vec<Node>, FxBuildHasher>,
}

/// One function so far.
struct Track {
    place: Place,
    versions: Vec<Version>,
    /// Its latest text; empty once it is removed.
    text: String,
    /// The index of each line of that text.
    lines: Vec<usize>,
    /// The latest step after which the module had it.
    last_seen: usize,
}

impl Recording {
    /// Starts with `module` as lowered.
    pub(crate) fn new(module: &Module, only: Option<String>) -> Recording {
        let steps = vec![Step { name: "lowered", summary: "the IR that the checks see" }];
        let mut recording = Recording { only, steps, ..Recording::default() };
        recording.record(module);
        recording
    }

    pub(crate) fn step(&mut self, pass: &Pass, module: &Module, has_changed: bool) {
        self.steps.push(Step { name: pass.name, summary: pass.summary });
        if has_changed {
            self.record(module);
        }
    }

    fn record(&mut self, module: &Module) {
        let step = self.steps.len() - 1;
        for (id, func) in module.functions() {
            let decl = &module.decls.funcs[id];
            if self.only.as_ref().is_some_and(|only| *only != decl.name) {
                continue;
            }
            let track = self.tracks.entry(decl.name.clone()).or_insert_with(|| Track {
                place: Place::of(decl.span),
                versions: Vec::new(),
                text: String::new(),
                lines: Vec::new(),
                last_seen: step,
            });
            track.last_seen = step;
            let text = text::print_function(&module.decls, id, func);
            if text != track.text {
                let printed = text::function_lines(&module.decls, id, func);
                let lines = printed.iter().map(|it| self.lines.insert_full(line(func, it)).0);
                track.change(
                    step,
                    text,
                    lines.collect(),
                    Some(self.graphs.insert_full(graph(func)).0),
                );
            }
        }
        let is_gone = |track: &&mut Track| track.last_seen != step && !track.text.is_empty();
        for track in self.tracks.values_mut().filter(is_gone) {
            track.change(step, String::new(), Vec::new(), None);
        }
    }

    pub(super) fn finish(self, sources: &SourceMap) -> History {
        let function = |(name, Track { place, versions, .. })| Function {
            name,
            place: Place::in_file(place, sources),
            versions,
            assembly: None,
        };
        let mut lines = Vec::from_iter(self.lines);
        let places = lines.iter_mut().flat_map(|line| &mut line.places);
        places.for_each(|place| *place = place.in_file(sources));
        History {
            steps: self.steps,
            functions: self.tracks.into_iter().map(function).collect(),
            lines,
            graphs: Vec::from_iter(self.graphs),
            no_assembly: None,
        }
    }
}

impl Track {
    fn change(&mut self, step: usize, text: String, lines: Vec<usize>, graph: Option<usize>) {
        let (old, new) = (Vec::from_iter(self.text.lines()), Vec::from_iter(text.lines()));
        let mut rows = Vec::new();
        for operation in similar::capture_diff_slices(Algorithm::Patience, &old, &new) {
            rows.extend(operation.iter_changes(&self.lines, &lines).map(|change| {
                match (change.tag(), change.new_index()) {
                    (_, None) => 3 * change.value() + 2,
                    (ChangeTag::Insert, Some(index)) if step > 0 => 3 * lines[index] + 1,
                    (_, Some(index)) => 3 * lines[index],
                }
            }));
        }
        self.versions.push(Version { step, rows, graph });
        (self.text, self.lines) = (text, lines);
    }
}

fn line(func: &ir::Function, printed: &text::Line) -> Line {
    let (mut tokens, mut places, mut end) = (Vec::new(), Vec::new(), 0);
    let mut push = |kind: char, text: &str| {
        tokens.extend((!text.is_empty()).then(|| format!("{kind}{text}")));
    };
    for piece in &printed.pieces {
        let kind = match piece.tag {
            Tag::Keyword => 'k',
            Tag::Type => 't',
            Tag::Constant => 'c',
            Tag::Definition(value) => {
                places.push(Place::of(func.span(value)));
                'd'
            }
            Tag::Block(_) => 'b',
            _ => 'u',
        };
        push('p', &printed.text[end..piece.range.start]);
        push(kind, &printed.text[piece.range.clone()]);
        end = piece.range.end;
    }
    push('p', &printed.text[end..]);
    if let Subject::Inst(inst) = printed.subject {
        places = vec![Place::of(func.span(inst))];
    }
    Line { tokens, places }
}

fn graph(func: &ir::Function) -> Vec<Node> {
    let cfg = Cfg::new(func);
    let tree = DomTree::new(func, &cfg);
    let loops = Loops::new(func, &cfg, &tree);
    let blocks: IndexSet<Block, FxBuildHasher> = func.blocks().collect();
    let index = |block| blocks.get_index_of(&block).unwrap_or_default();
    let node = |&block: &Block| Node {
        name: text::block_name(func, block),
        edges: (func.successors(block).enumerate())
            .map(|(edge, target)| (index(target), edge_label(func, block, edge)))
            .collect(),
        dominator: tree.contains(block).then(|| tree.idom(block)).flatten().map(index),
        header: loops.innermost(block).map(|id| index(loops.header(id))),
        depth: loops.depth(block),
    };
    blocks.iter().map(node).collect()
}
