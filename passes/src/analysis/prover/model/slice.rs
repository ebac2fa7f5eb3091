//! Splits a model into parts that share no symbol, so that each is reasoned about alone.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::{Model, Slice, Step};
use crate::logic::{Linear, Symbol, Terms};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Topic {
    Goal(usize),
    Loop(usize),
    Procedure(usize),
}

/// Disjoint sets, with path halving.
struct Sets(Vec<usize>);

impl Sets {
    fn add(&mut self) -> usize {
        self.0.push(self.0.len());
        self.0.len() - 1
    }

    fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    fn unite(&mut self, a: usize, b: usize) {
        if a != Symbol::NONE.index() && b != Symbol::NONE.index() {
            let (a, b) = (self.find(a), self.find(b));
            self.0[a.max(b)] = a.min(b);
        }
    }
}

impl Model {
    pub fn whole(&self) -> Slice<'_> {
        self.slice(self.steps.iter().collect())
    }

    /// The independent parts that have a goal. All of one goal's steps are in one part.
    pub fn parts(&self, terms: &Terms) -> Vec<Slice<'_>> {
        let mut sets = Sets((0..terms.next_symbol().index()).collect());
        terms.for_each_link(|a, b| sets.unite(a.index(), b.index()));
        let (mut topics, mut within) = (FxHashMap::default(), None);
        let mut members = Vec::new();
        for step in &self.steps {
            let topic = match *step {
                Step::Event { event, .. } => Some(Topic::Goal(event.goal)),
                Step::Watch { goal, .. } => Some(Topic::Goal(goal)),
                Step::Enter { relation, .. } | Step::Repeat { relation, .. } => {
                    Some(Topic::Loop(relation))
                }
                Step::Call { procedure, .. } => Some(Topic::Procedure(procedure)),
                Step::Begin(procedure) => Some(*within.insert(Topic::Procedure(procedure))),
                _ => None,
            };
            let member = sets.add();
            for topic in topic.into_iter().chain(within) {
                sets.unite(member, *topics.entry(topic).or_insert(member));
            }
            let (formula, values) = step.parts();
            sets.unite(member, terms.newest_in(formula).index());
            for symbol in
                values.iter().flat_map(Linear::variables).chain(self.set_by(step).to_vec())
            {
                sets.unite(member, terms.newest_free(symbol).index());
            }
            members.push(member);
        }
        let mut parts: BTreeMap<usize, Vec<&Step>> = BTreeMap::new();
        for (step, member) in self.steps.iter().zip(members) {
            parts.entry(sets.find(member)).or_default().push(step);
        }
        let has_goal = |steps: &Vec<&Step>| steps.iter().any(|it| matches!(it, Step::Event { .. }));
        parts.into_values().filter(has_goal).map(|steps| self.slice(steps)).collect()
    }

    fn slice<'a>(&'a self, steps: Vec<&'a Step>) -> Slice<'a> {
        let (mut partners, mut open) = (vec![0; steps.len()], Vec::new());
        let mut begins = FxHashMap::default();
        for (index, step) in steps.iter().enumerate() {
            match step {
                Step::Enter { .. } => open.push(index),
                Step::Begin(procedure) => open.push(*begins.entry(procedure).or_insert(index)),
                Step::Repeat { .. } | Step::Return { .. } => {
                    let start = open.pop().expect("loops and procedures nest");
                    (partners[start], partners[index]) = (index, start);
                }
                _ => {}
            }
        }
        for (index, step) in steps.iter().enumerate() {
            if let Step::Call { procedure, .. } = step {
                partners[index] = begins[procedure];
            }
        }
        Slice { model: self, steps, partners }
    }
}

impl Slice<'_> {
    /// Where the root or the procedure starts that has the step at `index`.
    pub fn start_of(&self, index: usize) -> usize {
        self.steps[..=index].iter().rposition(|it| matches!(it, Step::Begin(_))).unwrap_or(0)
    }

    /// The steps from `index` to the end of their root or procedure.
    pub fn rest_from(&self, index: usize) -> impl Iterator<Item = &Step> {
        self.steps[index..].iter().copied().take_while(|it| !matches!(it, Step::Begin(_)))
    }
}
