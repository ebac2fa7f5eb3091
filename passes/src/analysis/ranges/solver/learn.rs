//! Adds what a test shows to the facts, and keeps what the edges into a block share.
//!
//! What they do not share is not quite lost. A merge watches the keys of those facts, and when a
//! later test rules out all incoming edges but one, the facts of that edge hold again: unit propagation.
//! So a flag carries the test that set it, and a repeated test the values that the first chose.

use minicopt_core::ir::{Block, EdgeRef, Op, Predicate, Value};
use smallvec::SmallVec;

use super::Solver;
use crate::analysis::ranges::facts::{Fact, Known};
use crate::analysis::ranges::forms::Key;
use crate::analysis::ranges::imply::{Claims, Implier, Subject};
use crate::analysis::{Loop, Range};

/// How many of the latest facts of each edge into a block are compared.
const JOINED_FACTS: usize = 12;
/// How many of them a merge watches.
const WATCHED_FACTS: usize = 3;
/// A merge with more predecessors, or more parameters, is not taken apart again.
const MOST_PREDS: usize = 8;
const MOST_PARAMS: usize = 12;
/// How many merges and calls lie between a test and the furthest fact that it brings back.
const DEPTH: u32 = 3;

impl Solver<'_> {
    /// Moves to the facts that all live forward edges into `block` have.
    pub(super) fn join_facts(&mut self, block: Block) -> bool {
        let forward = self.live_preds(block).filter(|&edge| self.is_forward(edge, block));
        let mut nodes = forward.map(|edge| self.edges[self.body.cfg.edge_number(edge)]);
        let Some(first) = nodes.next() else { return false };
        if nodes.clone().all(|node| node == first) {
            drop(nodes);
            self.cursor.move_to(first);
            return true;
        }
        let base = self.facts_of_dominator(block);
        let latest = |node| self.cursor.tree().since(base, node).take(JOINED_FACTS);
        let mut shared: SmallVec<[Fact; 4]> = SmallVec::new();
        for fact in latest(first) {
            if shared.iter().all(|newer| newer.key != fact.key) {
                shared.push(*fact);
            }
        }
        let mut keys: SmallVec<[Key; 8]> =
            shared.iter().take(WATCHED_FACTS).map(|it| it.key).collect();
        for node in nodes {
            if keys.len() < MOST_PREDS {
                keys.extend(latest(node).take(WATCHED_FACTS).map(|fact| fact.key));
            }
            shared.retain_mut(|fact| {
                let other = latest(node).find(|other| other.key == fact.key);
                other.is_some_and(|other| {
                    fact.range = fact.range.join(other.range);
                    true
                })
            });
        }
        if self.may_tell_preds_apart(block) {
            keys.dedup();
            self.watchers.extend(keys.into_iter().map(|key| (key, block)));
        }
        self.cursor.move_to(base);
        for Fact { key, range, subject, .. } in shared {
            let known = match subject.expand() {
                Some(value) => self.forms.of(value).range_of_key(self.view().range(value)),
                None => self.cursor.get(key).copied().unwrap_or(Range::ANY),
            };
            if !known.is_within(&range) {
                self.cursor.add(key, range, subject.expand());
            }
        }
        true
    }

    /// Adds the facts that follow from `value` lying in `range`, unless they contradict others.
    pub(super) fn assume(&mut self, value: Value, range: Range) -> bool {
        self.assume_within(value, range, DEPTH)
    }

    fn assume_within(&mut self, value: Value, range: Range, depth: u32) -> bool {
        let (view, mut claims) = (self.view(), Claims::new());
        let range_of = |value| view.range(value);
        Implier { body: &self.body, range_of, claims: &mut claims }.claim(value, range);
        let mut merges: SmallVec<[(Block, Option<Value>); 2]> = SmallVec::new();
        let mut calls: SmallVec<[Value; 2]> = SmallVec::new();
        for &(subject, range) in &claims {
            let Some(form) = self.forms.of_subject(&self.body, subject) else { continue };
            let value = if let Subject::Value(value) = subject { Some(value) } else { None };
            let op = value.map(|value| self.body.op(value));
            if op.is_some_and(|op| self.lives_on_in_operands(op, range)) {
                continue;
            }
            let range = form.range_of_key(form.aligned(range));
            match self.learn(form.key(), range, value) {
                None => return false,
                Some(false) => continue,
                Some(true) => merges.extend(self.watcher(form.key()).map(|it| (it, None))),
            }
            match op {
                Some(Op::Param(_)) => {
                    let block = value.and_then(|param| self.body.block_of(param));
                    merges.extend(
                        block.filter(|&it| self.may_tell_preds_apart(it)).map(|it| (it, value)),
                    );
                }
                Some(Op::Call { .. }) => calls.extend(value),
                _ => {}
            }
        }
        let Some(depth) = depth.checked_sub(1) else { return true };
        merges.dedup();
        merges.into_iter().all(|(merge, tested)| self.rule_out_preds(merge, tested, depth))
            && calls.into_iter().all(|call| {
                let constraints = self.constraints_of_result(call);
                constraints.into_iter().all(|(arg, range)| self.assume_within(arg, range, depth))
            })
    }

    /// Learns that `i <= n` holds at the header of a loop that steps `i` by one while `i < n`, if
    /// it holds at the start. After the loop, `i` is then exactly `n`.
    pub(super) fn bound_counter(&mut self, id: Loop) -> Option<()> {
        let (body, header) = (self.body, self.loops.header(id));
        let Op::Branch(cond) = body.op(body.func.terminator(header)) else { return None };
        let Op::Cmp { pred: Predicate::Slt | Predicate::Ne, lhs: counter, rhs: limit } =
            body.op(cond)
        else {
            return None;
        };
        let is_inside = |block| self.loops.contains(id, block);
        let is_counted = matches!(body.op(counter), Op::Param(_))
            && body.block_of(counter) == Some(header)
            && body.block_of(limit).is_some_and(|block| !is_inside(block))
            && !is_inside(body.func.edges(header)[1].target);
        is_counted.then_some(())?;
        let (view, ty) = (self.view(), body.ty(counter));
        let keeps_bound = |(edge, arg): (EdgeRef, Option<Value>)| match arg {
            _ if !body.cfg.is_reachable(edge.from) => true,
            Some(arg) if is_inside(edge.from) => body.strip_offset(arg) == (counter, 1),
            Some(arg) => view.compare(Predicate::Sle, ty, arg, limit).truth() == Some(true),
            None => false,
        };
        let form = self
            .forms
            .of_subject(&body, Subject::Difference { a: counter, b: limit, unsigned: false })
            .filter(|_| body.incoming(counter).all(keeps_bound))?;
        self.learn(form.key(), form.range_of_key(Range::between(i64::MIN, 0)), None).map(|_| ())
    }

    /// Whether the facts about the operands of `op` say all that its having `range` does. They
    /// may forget that a value differs from a constant, since a range keeps only one gap.
    fn lives_on_in_operands(&self, op: Op, range: Range) -> bool {
        match op {
            _ if range.is_empty() => false,
            Op::Cmp { pred: pred @ (Predicate::Eq | Predicate::Ne), rhs, .. } => {
                range.truth() == Some(pred == Predicate::Eq)
                    || self.view().range(rhs).as_constant().is_none_or(|number| number == 0)
            }
            Op::Cmp { pred, .. } => !pred.is_float(),
            _ => false,
        }
    }

    /// Adds one fact, and says whether it is news; none if it contradicts another.
    fn learn(&mut self, key: Key, range: Range, subject: Option<Value>) -> Option<bool> {
        let known = match key == Key::OF_CONSTANTS {
            true => Range::ZERO,
            false => self.cursor.get(key).copied().unwrap_or(Range::ANY),
        };
        let narrowed = Some(known.meet(range)).filter(|it| !it.is_empty())?;
        if narrowed != known {
            self.cursor.add(key, narrowed, subject);
        }
        Some(narrowed != known)
    }

    /// The merge above the current block that watches `key`.
    fn watcher(&self, key: Key) -> Option<Block> {
        self.watchers.get(&key).copied().filter(|&merge| self.dom.dominates(merge, self.block))
    }

    fn may_tell_preds_apart(&self, block: Block) -> bool {
        (2..=MOST_PREDS).contains(&self.body.cfg.preds(block).len())
            && self.loops.headed_by(block).is_none()
    }

    /// Learns from the edges into `merge` that the facts still allow, and says whether there is one.
    /// `tested` is its parameter that a test has just narrowed.
    fn rule_out_preds(&mut self, merge: Block, tested: Option<Value>, depth: u32) -> bool {
        let (base, view) = (self.facts_of_dominator(merge), self.view());
        let params = || self.body.params(merge).take(MOST_PARAMS).enumerate();
        let facts_of = |edge| {
            let node = self.edges[self.body.cfg.edge_number(edge)];
            self.cursor.tree().since(base, node).take(JOINED_FACTS)
        };
        let is_allowed = |&edge: &EdgeRef| {
            let fits = |(index, param)| {
                let passed = self.argument(edge, index);
                passed.is_empty() || passed.overlaps(&view.range(param))
            };
            facts_of(edge)
                .all(|it| self.cursor.get(it.key).is_none_or(|now| now.overlaps(&it.range)))
                && params().all(fits)
        };
        let edges: SmallVec<[EdgeRef; MOST_PREDS]> =
            self.live_preds(merge).filter(is_allowed).collect();
        if edges.is_empty() || edges.len() == self.live_preds(merge).count() {
            return !edges.is_empty();
        }
        let mut news: SmallVec<[(Key, Range, Option<Value>); 8]> = SmallVec::new();
        for (index, param) in params() {
            let passed = edges
                .iter()
                .map(|&edge| self.argument(edge, index))
                .fold(Range::EMPTY, Range::join);
            if !passed.is_empty() && !view.range(param).is_within(&passed) {
                let form = self.forms.of(param);
                news.push((form.key(), form.range_of_key(passed), Some(param)));
            }
        }
        let mut source = None;
        if let [edge] = edges[..] {
            news.extend(facts_of(edge).map(|fact| (fact.key, fact.range, fact.subject.expand())));
            source = tested.and_then(|it| Some((self.body.argument(it, edge)?, view.range(it))));
        }
        let mut merges: SmallVec<[Block; 2]> = SmallVec::new();
        for (key, range, subject) in news {
            match self.learn(key, range, subject) {
                None => return false,
                Some(is_news) => {
                    merges.extend(self.watcher(key).filter(|&it| is_news && it != merge))
                }
            }
        }
        merges.truncate(if depth > 0 { 2 } else { 0 });
        source.is_none_or(|(arg, range)| self.assume_within(arg, range, depth))
            && merges.into_iter().all(|merge| self.rule_out_preds(merge, None, depth - 1))
    }
}
