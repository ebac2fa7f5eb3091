//! Path conditions, kept as a tree so that a join can drop what its branches added.

use std::collections::BTreeMap;

use crate::logic::{Formula, Terms};

/// A list of conditions. It has a higher number than its prefixes.
pub(super) type Path = usize;

#[derive(Debug)]
struct Link {
    parent: Path,
    condition: Formula,
    whole: Formula,
}

#[derive(Debug)]
pub(super) struct Paths {
    links: Vec<Link>,
    /// How many links joins have followed.
    pub work: usize,
}

impl Paths {
    pub const EMPTY: Path = 0;

    pub fn new() -> Paths {
        let empty = Link { parent: Paths::EMPTY, condition: Formula::TRUE, whole: Formula::TRUE };
        Paths { links: vec![empty], work: 0 }
    }

    /// All the conditions of `path` together.
    pub fn guard(&self, path: Path) -> Formula {
        self.links[path].whole
    }

    pub fn extend(&mut self, terms: &mut Terms, parent: Path, condition: Formula) -> Path {
        if condition == Formula::TRUE {
            return parent;
        }
        let whole = terms.and(self.guard(parent), condition);
        self.links.push(Link { parent, condition, whole });
        self.links.len() - 1
    }

    /// The path that holds if one of `paths` does, and for each a condition that then tells
    /// whether it is that one.
    pub fn join(&mut self, terms: &mut Terms, paths: &[Path]) -> (Path, Vec<Formula>) {
        let mut below: BTreeMap<_, _> = paths.iter().map(|&it| (it, Formula::TRUE)).collect();
        let (fork, any) = loop {
            let (path, rest) = below.pop_last().expect("a join has a path");
            if below.is_empty() {
                break (path, rest);
            }
            let taken = terms.and(self.links[path].condition, rest);
            let siblings = below.entry(self.links[path].parent).or_insert(Formula::FALSE);
            *siblings = terms.or(*siblings, taken);
        };
        let mut since_fork = |&(mut path): &Path| {
            let mut conditions = Vec::new();
            while path != fork {
                conditions.push(self.links[path].condition);
                path = self.links[path].parent;
            }
            self.work += conditions.len();
            conditions.into_iter().rfold(Formula::TRUE, |all, it| terms.and(all, it))
        };
        let conditions = paths.iter().map(&mut since_fork).collect();
        (self.extend(terms, fork, any), conditions)
    }
}
