//! Conditions under which two terms of any sort are the same.
//!
//! For memories and histories they are sufficient and need not be necessary. So they may be proved,
//! or be the premise of a lemma, but are never assumed.

use std::collections::BTreeMap;

use minicopt_core::ir::BinaryOp::Xor;
use minicopt_core::ir::Predicate::{Eq, Ult};
use minicopt_core::stack;
use rustc_hash::FxHashMap;

use super::{Args, FALSE, Kind, MEMORY, TRUE, Term, Terms, Word};

/// How the later of two memories must agree with the earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Equal,
    /// In the bits that the earlier has assigned.
    Refines,
    /// So, but for the slots, which end with the call.
    RefinesOnReturn,
}

/// Which of two memories a third one leads to.
const BOTH: u8 = 3;

impl Terms {
    pub fn same(&mut self, a: Term, b: Term) -> Term {
        self.related(a, b, Relation::Equal)
    }

    pub fn all_same(&mut self, a: &[Term], b: &[Term]) -> Term {
        let start = if a.len() == b.len() { TRUE } else { FALSE };
        a.iter().zip(b).rev().fold(start, |all, (&a, &b)| {
            let same = if all == FALSE { FALSE } else { self.same(a, b) };
            self.and(all, same)
        })
    }

    pub fn related_words(&mut self, earlier: Word, later: Word, relation: Relation) -> Term {
        let is_equal =
            self.all_same(&[earlier.bits, earlier.unassigned], &[later.bits, later.unassigned]);
        if relation == Relation::Equal
            || self.value(earlier.unassigned) == Some(0)
            || self.width(earlier.bits) != self.width(later.bits)
        {
            return is_equal;
        }
        let changed = self.binary(Xor, earlier.bits, later.bits);
        let spoiled = self.or(changed, later.unassigned);
        let wrong = self.and_not(spoiled, earlier.unassigned);
        let is_refined = self.compare_with(Eq, wrong, 0);
        self.or(is_equal, is_refined)
    }

    pub fn related(&mut self, a: Term, b: Term, relation: Relation) -> Term {
        if a == b {
            return TRUE;
        } else if self.width(a) != self.width(b) || self.is_exhausted() {
            return FALSE;
        } else if self.is_word(a) {
            return self.eq(a, b);
        } else if let Some(&known) = self.relations.get(&(a, b, relation)) {
            return known;
        }
        self.work += 4;
        let found = stack::grow(|| match self.width(a) {
            MEMORY => self.related_memories(a, b, relation),
            _ => self.related_by_shape(a, b, relation),
        });
        self.relations.insert((a, b, relation), found);
        found
    }

    fn related_by_shape(&mut self, a: Term, b: Term, relation: Relation) -> Term {
        let (cond, then, otherwise) = match (self.parts(a, Kind::Ite), self.parts(b, Kind::Ite)) {
            (Some([c, p, q]), Some([d, r, s])) if c == d => (c, (p, r), (q, s)),
            (Some([c, p, q]), other) if other.is_none() || a > b => (c, (p, b), (q, b)),
            (_, Some([d, r, s])) => (d, (a, r), (a, s)),
            _ if self.kind(a) != self.kind(b) => return FALSE,
            _ => return self.all_same(&Args::from(self.args(a)), &Args::from(self.args(b))),
        };
        let [then, otherwise] = [then, otherwise].map(|(a, b)| self.related(a, b, relation));
        self.ite(cond, then, otherwise)
    }

    /// Two memories agree if they do wherever one was written, and so do those they started from.
    fn related_memories(&mut self, a: Term, b: Term, relation: Relation) -> Term {
        // A clobber leaves the module's own objects alone, so writes to those show through it.
        let differ_in_own_objects = self.foreign_part(a) == self.foreign_part(b);
        let mut pending = BTreeMap::from([(a, 1), (b, 2)]);
        let (mut own, mut places) = (Vec::new(), Vec::new());
        while let Some((memory, sides)) = pending.pop_last() {
            let older = match self.last_write(memory) {
                _ if sides == BOTH => continue,
                Some([older, address, size]) => {
                    places.push((address, size));
                    vec![older]
                }
                None => match (self.kind(memory), self.args(memory)) {
                    (Kind::Ite, &[_, p, q]) => vec![p, q],
                    (Kind::Clobber, &[older, _]) if differ_in_own_objects => vec![older],
                    _ => Vec::new(),
                },
            };
            own.push(memory);
            older.into_iter().for_each(|it| *pending.entry(it).or_insert(0) |= sides);
        }
        if places.is_empty() {
            return self.related_by_shape(a, b, relation);
        }
        let mut starts = FxHashMap::default();
        for &memory in own.iter().rev() {
            let start_of = |memory| starts.get(&memory).copied().unwrap_or(memory);
            let start = match (self.last_write(memory), self.parts(memory, Kind::Ite)) {
                (Some([older, ..]), _) => start_of(older),
                (_, Some([cond, p, q])) => self.ite(cond, start_of(p), start_of(q)),
                _ => match self.parts(memory, Kind::Clobber) {
                    Some([older, history]) if differ_in_own_objects => {
                        self.clobber(start_of(older), history)
                    }
                    _ => memory,
                },
            };
            starts.insert(memory, start);
        }
        let [start_a, start_b] =
            [a, b].map(|memory| starts.get(&memory).copied().unwrap_or(memory));
        let mut all = self.related(start_a, start_b, relation);
        places.sort_unstable();
        places.dedup();
        for (address, size) in places {
            let is_gone = relation == Relation::RefinesOnReturn
                && self.object(address).is_some_and(|it| it.is_slot());
            if !is_gone && all != FALSE {
                let agrees = self.related_at([a, b], address, size, relation);
                all = self.and(all, agrees);
            }
        }
        all
    }

    fn related_at(&mut self, pair: [Term; 2], start: Term, size: Term, relation: Relation) -> Term {
        let agree = |terms: &mut Terms, address, bytes| {
            let [earlier, later] = pair.map(|memory| terms.read(memory, address, bytes));
            terms.related_words(earlier, later, relation)
        };
        if let Some(bytes @ 1..=16) = self.value(size) {
            return agree(self, start, bytes as u32);
        } else if let Some(pieces) = self.pieces(size) {
            return pieces.fold(TRUE, |all, (at, bytes)| {
                let address = self.offset_by(start, at);
                let agrees = agree(self, address, bytes);
                self.and(all, agrees)
            });
        }
        // This variable stands for an offset at which they disagree, if there is one.
        let witness = self.fresh(64);
        let (is_inside, address) = (self.compare(Ult, witness, size), self.offset(start, witness));
        let agrees = agree(self, address, 1);
        self.implies(is_inside, agrees)
    }
}
