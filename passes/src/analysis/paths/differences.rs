//! Whether bounds on differences can all hold: `a < b`, `b <= c` and `c <= a` cannot.
//!
//! They can unless the graph with an edge for each bound has a negative cycle, which the
//! Bellman-Ford algorithm finds (Cormen and others, "Introduction to Algorithms", 24.4).

use smallvec::SmallVec;

use super::facts::Facts;
use super::terms::{Kind, Mask, Term, Terms};
use crate::analysis::Range;

/// Further terms are left out.
const MAX_NODES: usize = 10;

/// Checks the demands of the form `a - b` that have one of `atoms`.
pub(super) fn are_consistent(facts: &Facts, terms: &mut Terms, atoms: Mask) -> bool {
    let mut graph = Graph::default();
    let mut differences = 0;
    for fact in facts.iter().filter(|fact| terms[fact.term].atoms & atoms != 0) {
        if let Kind::Sum(parts, _) = &terms[fact.term].kind
            && let [(a, 1), (b, -1)] = parts[..]
            && let Some((a, b)) = graph.node(a).zip(graph.node(b))
        {
            graph.bound(a, b, facts.range_of(terms, fact.term));
            differences += 1;
        }
    }
    if differences < 2 {
        return true;
    }
    let zero = graph.nodes.len();
    for node in 0..zero {
        graph.bound(node, zero, facts.range_of(terms, graph.nodes[node]));
    }
    terms.spend(graph.edges.len());
    !graph.has_negative_cycle()
}

#[derive(Default)]
struct Graph {
    nodes: SmallVec<[Term; MAX_NODES]>,
    /// Each says that the second node less the first is at most this much.
    edges: Vec<(usize, usize, i128)>,
}

impl Graph {
    fn node(&mut self, term: Term) -> Option<usize> {
        if !self.nodes.contains(&term) && self.nodes.len() < MAX_NODES {
            self.nodes.push(term);
        }
        self.nodes.iter().position(|&it| it == term)
    }

    /// Notes that `a - b` lies in `range`.
    fn bound(&mut self, a: usize, b: usize, range: Range) {
        if range.max() != i64::MAX {
            self.edges.push((b, a, range.max().into()));
        }
        if range.min() != i64::MIN {
            self.edges.push((a, b, -i128::from(range.min())));
        }
    }

    fn has_negative_cycle(&self) -> bool {
        let mut distances = [0; MAX_NODES + 1];
        (0..=self.nodes.len() + 1).all(|_| {
            let mut has_changed = false;
            for &(from, to, length) in &self.edges {
                has_changed |= distances[from] + length < distances[to];
                distances[to] = distances[to].min(distances[from] + length);
            }
            has_changed
        })
    }
}
