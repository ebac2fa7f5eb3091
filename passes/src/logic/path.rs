//! The exact half of a path condition: a graph of every constraint and merge on the way.
//!
//! Adding to it costs a push. It is turned into a formula only for the few paths that are about
//! to be reported, so merging two states loses nothing that could refute one.
//!
//! Each node also has a *share* of the paths through its dominator. A merge whose shares add up
//! to one is complete: it is reached whenever its dominator is. The nodes on a chain that some
//! paths turn away from are its *guards*.

use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};
use smallvec::SmallVec;

use super::{Answer, Budget, Constraint, Formula, Relation, Solver, Symbol, Term, Terms, Walk};

/// How many nodes are passed in search of a common dominator, besides two for each input.
const MAX_CLIMB: usize = 256;
/// How many of the latest nodes go into a formula: of those that matter, and in all.
const MAX_SLICE: usize = 400;
const MAX_VISITED: usize = 2000;

/// How many symbols, latest first, a slice that is cut short must still define.
const MAX_CAUSES: usize = 8;

/// A set of paths.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PathNode(u32);
entity_impl!(PathNode, "path");

#[derive(Clone, Debug)]
enum Kind {
    /// The paths of the dominator that meet the constraint, if there is one.
    Constraint(Option<Constraint>),
    /// The paths of several inputs. Each symbol that they define has one term for each, in a row.
    Join { inputs: Range<u32>, definitions: Range<u32> },
}

#[derive(Debug)]
struct NodeData<L> {
    kind: Kind,
    label: Option<L>,
    dominator: PathNode,
    share: f64,
    /// The latest guard that is this node or above it; the root if there is none.
    guard: PathNode,
}

/// A test that the paths of some node have passed, and others have not.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard<L> {
    pub node: PathNode,
    /// What passing it means, unless it is a merge of several ways, or an unknown choice.
    pub constraint: Option<Constraint>,
    pub label: Option<L>,
}

/// Whether some run can take one of a set of paths.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Feasibility<L> {
    /// The labels along one such path.
    Feasible(Vec<L>),
    Infeasible,
    Unknown,
}

/// The paths through one function. `L` labels the decisions on them.
#[derive(Debug)]
pub(crate) struct PathGraph<L> {
    nodes: PrimaryMap<PathNode, NodeData<L>>,
    inputs: Vec<PathNode>,
    /// By ascending symbol.
    definitions: Vec<(Symbol, Term)>,
}

const ROOT: PathNode = PathNode(0);

fn is_whole(share: f64) -> bool {
    share > 1.0 - 1e-9
}

fn slice<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}

impl<L: Copy> PathGraph<L> {
    /// A graph whose root, the default node, stands for all paths.
    pub fn new() -> PathGraph<L> {
        let kind = Kind::Constraint(None);
        let root = NodeData { kind, label: None, dominator: ROOT, share: 1.0, guard: ROOT };
        PathGraph { nodes: [root].into_iter().collect(), inputs: vec![], definitions: vec![] }
    }

    #[inline]
    fn add(&mut self, dominator: PathNode, kind: Kind, share: f64, label: Option<L>) -> PathNode {
        let is_guard = label.is_some() || !is_whole(share);
        let guard = if is_guard { self.nodes.next_key() } else { self.nodes[dominator].guard };
        self.nodes.push(NodeData { kind, label, dominator, share, guard })
    }

    /// The paths of `node`, now known to meet `constraint`.
    #[inline]
    pub fn lemma(&mut self, node: PathNode, constraint: Option<Constraint>) -> PathNode {
        self.add(node, Kind::Constraint(constraint), 1.0, None)
    }

    /// The paths of `node` that go one of so many `ways`.
    #[inline]
    pub fn branch(
        &mut self,
        node: PathNode,
        constraint: Option<Constraint>,
        ways: usize,
        label: L,
    ) -> PathNode {
        self.add(node, Kind::Constraint(constraint), 1.0 / ways as f64, Some(label))
    }

    /// The paths of `node` that meet `constraint`, where no other way is followed. Two of these
    /// never add up to all paths.
    pub fn side_branch(&mut self, node: PathNode, constraint: Constraint, label: L) -> PathNode {
        self.add(node, Kind::Constraint(Some(constraint)), 0.0, Some(label))
    }

    /// The paths of `node`, with a label that stands for no choice.
    pub fn annotate(&mut self, node: PathNode, label: L) -> PathNode {
        let after = self.lemma(node, None);
        self.nodes[after].label = Some(label);
        after
    }

    /// The paths of all `inputs`. Each symbol of `definitions` is listed with a term for each.
    pub fn join(&mut self, inputs: &[PathNode], definitions: &[(Symbol, Term)]) -> PathNode {
        let (dominator, share) = self.common_dominator(inputs.iter().copied(), None);
        let range = |start: usize, count: usize| start as u32..(start + count) as u32;
        let kind = Kind::Join {
            inputs: range(self.inputs.len(), inputs.len()),
            definitions: range(self.definitions.len(), definitions.len()),
        };
        self.inputs.extend(inputs);
        self.definitions.extend(definitions);
        self.add(dominator, kind, share, None)
    }

    /// The nearest common dominator of `nodes` and `also`, and the share of `nodes` in its paths.
    fn common_dominator(
        &self,
        nodes: impl Iterator<Item = PathNode>,
        also: Option<PathNode>,
    ) -> (PathNode, f64) {
        let shares = nodes.map(|node| (node, 1.0)).chain(also.map(|node| (node, 0.0)));
        let mut front: SmallVec<[(PathNode, f64); 4]> = shares.collect();
        front.sort_unstable_by_key(|entry| entry.0);
        for _ in 0..MAX_CLIMB + 2 * front.len() {
            let Some((node, share)) = front.pop() else { break };
            let NodeData { dominator, share: own, .. } = self.nodes[node];
            match front.last_mut() {
                None => return (node, share),
                Some(twin) if twin.0 == node => twin.1 += share,
                _ => {
                    let place = front.partition_point(|entry| entry.0 <= dominator);
                    front.insert(place, (dominator, share * own));
                }
            }
        }
        (ROOT, 0.0)
    }

    /// Notes that the paths from `start` to `again` come back to `start`, as a loop's do.
    pub fn close_cycle(&mut self, start: PathNode, again: PathNode) {
        let (dominator, share) = self.common_dominator([again].into_iter(), Some(start));
        if dominator == start && !is_whole(share) {
            self.nodes[start].share /= 1.0 - share;
        }
    }

    /// `node` without the guards since `start`, if all paths from there come to it.
    pub fn without_passed_guards(&mut self, node: PathNode, start: PathNode) -> PathNode {
        let (dominator, share) = self.common_dominator([node].into_iter(), Some(start));
        let after = self.lemma(node, None);
        if dominator == start && is_whole(share) {
            self.nodes[after].guard = self.nodes[start].guard;
        }
        after
    }

    /// The guards of `node`, latest first.
    pub fn guards(&self, node: PathNode) -> impl Iterator<Item = Guard<L>> + '_ {
        let above = |&guard: &PathNode| Some(self.nodes[self.nodes[guard].dominator].guard);
        let guards = std::iter::successors(Some(self.nodes[node].guard), above);
        guards.take_while(|&guard| guard != ROOT).map(|node| {
            let NodeData { ref kind, label, .. } = self.nodes[node];
            let constraint = if let Kind::Constraint(it) = *kind { it } else { None };
            Guard { node, constraint, label }
        })
    }

    /// The nearest node above all of `nodes`, which differ, if each of its paths comes to just one.
    pub fn covered_by(&self, nodes: &[PathNode]) -> Option<PathNode> {
        let (dominator, share) = self.common_dominator(nodes.iter().copied(), None);
        // A node that lies before a merge, and one that lies after it, have paths in common.
        let follows_another = |&node: &PathNode| {
            let chain = std::iter::successors(Some(node), |&it| Some(self.nodes[it].dominator));
            chain.take_while(|&it| it > dominator).take(MAX_CLIMB).any(|link| {
                let NodeData { ref kind, dominator: above, .. } = self.nodes[link];
                let start = if let Kind::Join { .. } = kind { above } else { link };
                nodes.iter().any(|&other| other == above || start < other && other < link)
            })
        };
        (is_whole(share) && !nodes.iter().any(follows_another)).then_some(dominator)
    }

    /// Asks the decision procedure whether a run can take a path of `node`. `meaning` ties a free
    /// symbol to what it stands for.
    pub fn check(
        &self,
        terms: &mut Terms,
        node: PathNode,
        budget: &mut Budget,
        mut meaning: impl FnMut(&mut Terms, Symbol) -> Formula,
    ) -> Feasibility<L> {
        let mut slice = Slice { graph: self, terms, walk: Walk::default(), ways: BTreeMap::new() };
        let mut premises = slice.collect(node, &mut meaning);
        budget.spend((8 * slice.walk.size() + slice.ways.len()) as u64);
        let is_whole = slice.has_all_definitions();
        slice.chain_up();
        let Slice { ways, .. } = slice;
        let on_chain = |node, end| self.chain(node, end, &ways);
        let formulas = on_chain(node, ROOT).map(|(_, ways)| any_of(terms, ways));
        premises.splice(..0, formulas.collect::<Vec<_>>());
        let mut solver = Solver::default();
        match solver.solve(terms, &premises, Formula::TRUE, budget) {
            Answer::Impossible(_) => Feasibility::Infeasible,
            Answer::Unknown => Feasibility::Unknown,
            Answer::Possible if !is_whole => Feasibility::Unknown,
            Answer::Possible => {
                let (mut labels, mut next) = (Vec::new(), node);
                while let Some(ways) = ways.get(&next).filter(|_| next != ROOT) {
                    labels.extend(self.nodes[next].label);
                    let is_taken = |way: &&Way| solver.model.holds(terms, way.1) == Some(true);
                    next = ways.iter().find(is_taken).map_or(self.nodes[next].dominator, |it| it.0);
                }
                labels.reverse();
                Feasibility::Feasible(labels)
            }
        }
    }

    /// `node` and its dominators after `end`, as far as `ways` has them.
    fn chain<'a>(
        &'a self,
        node: PathNode,
        end: PathNode,
        ways: &'a BTreeMap<PathNode, Ways>,
    ) -> impl Iterator<Item = (PathNode, &'a Ways)> {
        let nodes = std::iter::successors(Some(node), |&node| Some(self.nodes[node].dominator));
        nodes.take_while(move |&node| node > end).map_while(|node| Some((node, ways.get(&node)?)))
    }
}

/// A node that paths come from, and what holds if they do.
type Way = (PathNode, Formula);
type Ways = SmallVec<[Way; 2]>;

fn any_of(terms: &mut Terms, ways: &Ways) -> Formula {
    ways.iter().fold(Formula::FALSE, |any, way| terms.or(any, way.1))
}

/// The part of the graph that one question depends on.
struct Slice<'a, L> {
    graph: &'a PathGraph<L>,
    terms: &'a mut Terms,
    /// Has the symbols that matter.
    walk: Walk,
    ways: BTreeMap<PathNode, Ways>,
}

impl<L: Copy> Slice<'_, L> {
    /// Goes backward from `start`, and gives the meanings of the symbols that it meets.
    fn collect(
        &mut self,
        start: PathNode,
        meaning: &mut impl FnMut(&mut Terms, Symbol) -> Formula,
    ) -> Vec<Formula> {
        let (mut pending, mut meanings) = (BinaryHeap::from([start]), Vec::new());
        let mut size = 0;
        while let Some(node) =
            pending.pop().filter(|_| size < MAX_SLICE && self.ways.len() < MAX_VISITED)
        {
            if self.ways.contains_key(&node) {
                continue;
            }
            let ways = self.ways_into(node);
            pending.extend(ways.iter().map(|way| way.0).chain([self.graph.nodes[node].dominator]));
            size += usize::from(ways.len() > 1 || ways[0].1 != Formula::TRUE);
            ways.iter().for_each(|way| self.walk.add_formula(way.1));
            self.ways.insert(node, ways);
            self.walk.descend(self.terms, |_| true);
            while let Some(&symbol) = self.walk.symbols.get(meanings.len()) {
                self.walk.add_formula(*meanings.push_mut(meaning(self.terms, symbol)));
                self.walk.descend(self.terms, |_| true);
            }
        }
        meanings.retain(|&formula| formula != Formula::TRUE);
        meanings
    }

    /// Whether the slice goes back to each merge that defines a symbol of the latest few nodes.
    fn has_all_definitions(&self) -> bool {
        let graph = self.graph;
        let first = self.ways.keys().find_map(|&node| match &graph.nodes[node].kind {
            Kind::Join { definitions, .. } => Some(definitions.start as usize),
            Kind::Constraint(_) => None,
        });
        let earlier = &graph.definitions[..first.unwrap_or(graph.definitions.len())];
        self.ways.contains_key(&ROOT)
            || !self
                .walk
                .symbols
                .iter()
                .take(MAX_CAUSES)
                .any(|symbol| earlier.binary_search_by_key(symbol, |it| it.0).is_ok())
    }

    /// A complete merge that defines nothing that matters is passed over.
    fn ways_into(&mut self, node: PathNode) -> Ways {
        let (graph, data) = (self.graph, &self.graph.nodes[node]);
        let only = |formula| Ways::from_slice(&[(data.dominator, formula)]);
        let (inputs, definitions) = match &data.kind {
            Kind::Constraint(it) => {
                return only(it.map_or(Formula::TRUE, |it| it.formula(self.terms)));
            }
            Kind::Join { inputs, definitions } => {
                (slice(&graph.inputs, inputs), slice(&graph.definitions, definitions))
            }
        };
        let mut rows = definitions.chunks(inputs.len()).filter(|row| self.walk.has(row[0].0));
        if rows.clone().next().is_none() && is_whole(data.share) || inputs.len() > MAX_SLICE {
            return only(Formula::TRUE);
        }
        let mut ways: Ways = inputs.iter().map(|&input| (input, Formula::TRUE)).collect();
        for row in rows.by_ref() {
            for (way, &(symbol, term)) in ways.iter_mut().zip(row) {
                let difference = self.terms.subtract(symbol.into(), term).unwrap_or_default();
                let is_equal = Relation::Zero.of(difference).formula(self.terms);
                way.1 = self.terms.and(way.1, is_equal);
            }
        }
        ways
    }

    /// Adds to each way into a merge all that holds on it since the merge's dominator.
    fn chain_up(&mut self) {
        let joins = self.ways.iter().filter(|(_, ways)| ways.len() > 1).map(|(&node, _)| node);
        for node in joins.collect::<Vec<_>>() {
            let mut ways = self.ways[&node].clone();
            for way in &mut ways {
                for (_, inner) in
                    self.graph.chain(way.0, self.graph.nodes[node].dominator, &self.ways)
                {
                    let formula = any_of(self.terms, inner);
                    way.1 = self.terms.and(way.1, formula);
                }
            }
            self.ways.insert(node, ways);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Interval;

    /// `flag = x < 0 ? 1 : 0`, and then a test of each.
    #[test]
    fn a_merge_keeps_what_ties_a_flag_to_its_test() {
        let (mut terms, mut graph) = (Terms::new(), PathGraph::new());
        let [x, flag] = [(); 2].map(|_| terms.free(Interval::ALL));
        let is_negative = Relation::Negative.of(x);
        let arms = [(is_negative, "then"), (is_negative.negated(), "else")];
        let arms = arms.map(|(test, label)| graph.branch(ROOT, Some(test), 2, label));
        let merge = graph.join(&arms, &[(flag, 1.into()), (flag, 0.into())]);
        assert_eq!(graph.guards(merge).count(), 0);

        let is_set = graph.branch(merge, Some(Relation::NonZero.of(flag)), 2, "set");
        let mut check = |test, label| {
            let node = graph.branch(is_set, Some(test), 2, label);
            assert_eq!(graph.guards(node).count(), 2);
            graph.check(&mut terms, node, &mut Budget::new(10_000), |_, _| Formula::TRUE)
        };
        assert_eq!(check(is_negative, "low"), Feasibility::Feasible(vec!["then", "set", "low"]));
        assert_eq!(check(is_negative.negated(), "high"), Feasibility::Infeasible);
    }
}
