//! What the tests on the way to a place have shown.
//!
//! Facts form a tree, and a node stands for all the facts from the root down to it. The solver
//! keeps those of one node in a table, and moves to another by undoing and redoing, as Go's
//! `prove` pass does along the dominator tree. Afterwards an index answers for any node.

use std::sync::OnceLock;

use cranelift_entity::packed_option::PackedOption;
use minicopt_core::ir::Value;
use rustc_hash::FxHashMap;

use super::Range;
use super::forms::Key;

/// A fact, with all that were known before it. A node is greater than its ancestors.
pub(super) type Node = u32;

/// The node where nothing is known.
pub(super) const ROOT: Node = 0;

/// How many facts are read in a row before the index is asked.
const SCANNED_FACTS: usize = 24;

#[derive(Clone, Copy, Debug)]
pub(super) struct Fact {
    pub(super) key: Key,
    /// Never wider than that of the fact that it shadows.
    pub(super) range: Range,
    /// The value that was tested; none for the difference of two.
    pub(super) subject: PackedOption<Value>,
    pub(super) parent: Node,
    /// The nearest ancestor with the same key, or the root.
    shadowed: Node,
}

/// The facts of one node.
pub(super) trait Known {
    fn tree(&self) -> &FactTree;
    fn node(&self) -> Node;
    fn get(&self, key: Key) -> Option<&Range>;
}

#[derive(Debug)]
pub(super) struct FactTree {
    facts: Vec<Fact>,
    /// A Bloom filter of all keys that have had a fact, and that of the constants.
    seen: [u64; 4],
    index: OnceLock<Index>,
}

impl FactTree {
    /// The facts from `node` up to, and without, its ancestor `base`.
    pub(super) fn since(&self, base: Node, node: Node) -> impl Iterator<Item = &Fact> + Clone {
        let fact = move |node: Node| (node > base).then(|| &self.facts[node as usize]);
        std::iter::successors(fact(node), move |child| fact(child.parent))
    }

    /// Whether there may be a fact about `key`. Most values are never tested.
    #[inline]
    pub(super) fn may_have(&self, key: Key) -> bool {
        let digest = usize::from(key.digest());
        self.seen[digest / 64] >> (digest % 64) & 1 == 1
    }

    pub(super) fn at(&self, node: Node) -> Snapshot<'_> {
        Snapshot { tree: self, node }
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.facts))
    }
}

#[derive(Debug)]
struct Index {
    /// Each node's subtree, as positions in a preorder.
    subtrees: Vec<std::ops::Range<u32>>,
    /// Each fact's key, position and node, in ascending order.
    by_key: Vec<(Key, u32, Node)>,
}

impl Index {
    fn new(facts: &[Fact]) -> Index {
        let mut sizes = vec![1; facts.len()];
        for (node, fact) in facts.iter().enumerate().skip(1).rev() {
            sizes[fact.parent as usize] += sizes[node];
        }
        // A subtree's end grows as the children are placed.
        let mut subtrees = vec![0..1; facts.len()];
        let mut by_key = Vec::with_capacity(facts.len());
        for (node, fact) in facts.iter().enumerate().skip(1) {
            let start = subtrees[fact.parent as usize].end;
            subtrees[fact.parent as usize].end += sizes[node];
            subtrees[node] = start..start + 1;
            by_key.push((fact.key, start, node as Node));
        }
        by_key.sort_unstable();
        Index { subtrees, by_key }
    }
}

/// The facts of any node of a finished tree.
pub(super) struct Snapshot<'a> {
    tree: &'a FactTree,
    node: Node,
}

impl Known for Snapshot<'_> {
    fn tree(&self) -> &FactTree {
        self.tree
    }

    fn node(&self) -> Node {
        self.node
    }

    fn get(&self, key: Key) -> Option<&Range> {
        // Most functions never have enough facts in a row to need the index.
        let mut latest = self.tree.since(ROOT, self.node);
        if let Some(fact) = latest.by_ref().take(SCANNED_FACTS).find(|fact| fact.key == key) {
            return Some(&fact.range);
        }
        latest.next()?;
        let Index { subtrees, by_key } = self.tree.index();
        let position = subtrees[self.node as usize].start;
        let after = by_key.partition_point(|it| (it.0, it.1) <= (key, position));
        let mut node = by_key[..after].last().filter(|it| it.0 == key)?.2;
        while !subtrees[node as usize].contains(&position) {
            node = self.tree.facts[node as usize].shadowed;
        }
        (node != ROOT).then(|| &self.tree.facts[node as usize].range)
    }
}

/// A growing tree, and the facts of one of its nodes.
#[derive(Debug)]
pub(super) struct Cursor {
    tree: FactTree,
    node: Node,
    nearest: FxHashMap<Key, Node>,
    to_redo: Vec<Node>,
}

impl Cursor {
    /// A tree with room for `capacity` facts.
    pub(super) fn new(capacity: usize) -> Cursor {
        let (key, range, subject) = (Key::default(), Range::ANY, None.into());
        let root = Fact { key, range, subject, parent: ROOT, shadowed: ROOT };
        let mut facts = Vec::with_capacity(capacity);
        facts.push(root);
        let tree = FactTree { facts, seen: [1, 0, 0, 0], index: OnceLock::new() };
        let nearest = FxHashMap::with_capacity_and_hasher(capacity.min(24), Default::default());
        Cursor { tree, node: ROOT, nearest, to_redo: Vec::new() }
    }

    /// Adds a fact below the current node, and moves to it.
    pub(super) fn add(&mut self, key: Key, range: Range, subject: Option<Value>) {
        let node = self.tree.facts.len() as Node;
        let digest = usize::from(key.digest());
        self.tree.seen[digest / 64] |= 1 << (digest % 64);
        let shadowed = self.nearest.insert(key, node).unwrap_or(ROOT);
        let (subject, parent) = (subject.into(), self.node);
        self.tree.facts.push(Fact { key, range, subject, parent, shadowed });
        self.node = node;
    }

    #[inline]
    pub(super) fn move_to(&mut self, target: Node) {
        let mut common = target;
        while self.node != common {
            if self.node > common {
                let fact = &self.tree.facts[self.node as usize];
                match fact.shadowed {
                    ROOT => self.nearest.remove(&fact.key),
                    shadowed => self.nearest.insert(fact.key, shadowed),
                };
                self.node = fact.parent;
            } else {
                self.to_redo.push(common);
                common = self.tree.facts[common as usize].parent;
            }
        }
        while let Some(node) = self.to_redo.pop() {
            self.nearest.insert(self.tree.facts[node as usize].key, node);
        }
        self.node = target;
    }

    /// The newest node, for [`forget_after`](Cursor::forget_after).
    pub(super) fn newest(&self) -> Node {
        self.tree.facts.len() as Node - 1
    }

    /// Drops the nodes that were added after `mark`.
    pub(super) fn forget_after(&mut self, mark: Node) {
        let mut kept = self.node;
        while kept > mark {
            kept = self.tree.facts[kept as usize].parent;
        }
        self.move_to(kept);
        self.tree.facts.truncate(mark as usize + 1);
    }

    pub(super) fn finish(self) -> FactTree {
        self.tree
    }
}

impl Known for Cursor {
    fn tree(&self) -> &FactTree {
        &self.tree
    }

    fn node(&self) -> Node {
        self.node
    }

    #[inline]
    fn get(&self, key: Key) -> Option<&Range> {
        self.nearest.get(&key).map(|&node| &self.tree.facts[node as usize].range)
    }
}
