//! Keeps a change local. Where the later version makes a term that the earlier did not, a small
//! proof tries to show that it equals the one at the same place there, which then stands in for it.
//! All that follows is again the same term in both. Labels only say what to try.

use minicopt_core::ir::{Block, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Name, name_of};
use super::{Arrival, EFFECTS, Encoder, Frame, Role, SHARED, State, Words};
use crate::solver::Effort;
use crate::term::{FALSE, Kind, Relation, Term, Word};

/// Which part of the budget one alignment may take.
const SHARE: u64 = 16;
/// How many of the earlier version's effects one of the later is tried against.
const MOST_CANDIDATES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place<'a> {
    Result(Name<'a>),
    Operands(Name<'a>),
    Terminator(Name<'a>),
    /// The write that changes this memory.
    Write(Term),
}

#[derive(Clone)]
struct Effect {
    name: String,
    reach: Term,
    words: Words,
    memory: Option<Term>,
}

/// The path condition of an access, its address and its size.
type Range = (Term, Term, u128);

/// What the earlier version has computed, and under which path condition.
pub(super) struct Landmarks<'a> {
    words: FxHashMap<Place<'a>, Vec<(Term, Words)>>,
    blocks: FxHashMap<Name<'a>, Vec<State>>,
    /// The effects that follow each history.
    effects: FxHashMap<Term, Vec<Effect>>,
    known: FxHashSet<Word>,
    /// The outcome of each claim that was tried, by its context.
    tried: FxHashMap<(Term, Term, Effort), bool>,
    /// The results that could not be aligned, and those computed from them.
    strays: FxHashSet<Word>,
    /// The accesses through unknown pointers, by epoch, root and whether they write.
    pub ranges: FxHashMap<(Term, Term, bool), Vec<Range>>,
    /// When a `memcopy` has ranges that overlap.
    pub overlaps: Term,
}

impl Landmarks<'_> {
    pub fn new() -> Self {
        let (words, blocks, effects, known, tried, strays, ranges) = Default::default();
        Landmarks { words, blocks, effects, known, tried, strays, ranges, overlaps: FALSE }
    }
}

/// The only one of `found`, or else the one with this path condition.
fn pick<T>(found: &[T], reach: Term, reach_of: impl Fn(&T) -> Term) -> Option<&T> {
    if let [only] = found { Some(only) } else { found.iter().find(|it| reach_of(it) == reach) }
}

impl<'a> Encoder<'a> {
    /// Whether `claim` can be shown with this `effort`. The last third of the budget is kept for the
    /// claims that must hold.
    fn shows(&mut self, context: Term, claim: Term, effort: Effort) -> bool {
        let share = if effort == Effort::Full { 4 } else { SHARE };
        let steps = self.solver.steps_left.saturating_sub(self.budget / 3).min(self.budget / share);
        *self.landmarks.tried.entry((context, claim, effort)).or_insert_with(|| {
            claim != FALSE
                && self.solver.proves(&mut self.terms, context, claim, &[], effort, steps)
        })
    }

    /// Records `words` in the earlier version, and gives those at the same place in the later.
    fn counterpart(&mut self, place: Place<'a>, words: &[Word]) -> Option<Words> {
        let reach = self.state.reach;
        if self.role == Role::Earlier {
            self.landmarks.words.entry(place).or_default().push((reach, words.into()));
            self.landmarks.known.extend(words);
        }
        let found = self.landmarks.words.get(&place).filter(|_| self.role == Role::Later)?;
        pick(found, reach, |it| it.0).map(|it| it.1.clone()).filter(|it| it.len() == words.len())
    }

    /// Replaces each of `words` that equals its counterpart, and tells whether any was.
    fn adopt(&mut self, words: &mut [Word], earlier: &[Word], effort: Effort) -> bool {
        let mut has_changed = false;
        for (word, &old) in words.iter_mut().zip(earlier).filter(|(word, old)| *word != *old) {
            let claims = [(old.unassigned, word.unassigned), (old.bits, word.bits)];
            let is_equal = claims.into_iter().all(|(a, b)| {
                let claim = self.terms.same(a, b);
                self.shows(self.state.reach, claim, effort)
            });
            if is_equal {
                (*word, has_changed) = (old, true);
            }
        }
        has_changed
    }

    fn place(frame: &Frame<'a>, value: Value) -> Option<Name<'a>> {
        frame.is_top.then(|| name_of(frame.instance.func, frame.instance.func.label(value)))
    }

    /// The word for `value`, which has been computed from `args`.
    pub(super) fn align_value(
        &mut self,
        frame: &Frame<'a>,
        value: Value,
        word: Word,
        args: &[Word],
    ) -> Word {
        let mut words = [word];
        if let Some(name) = Self::place(frame, value)
            && let Some(earlier) = self.counterpart(Place::Result(name), &words)
            && earlier[0] != word
        {
            let is_hopeless = args.iter().any(|arg| self.landmarks.strays.contains(arg));
            let is_known = self.landmarks.known.contains(&word);
            let effort = if is_hopeless || is_known { Effort::Glance } else { Effort::Local };
            // A constant says more than the term that it has replaced.
            if self.terms.value(word.bits).is_none()
                && !self.adopt(&mut words, &earlier, effort)
                && !is_known
            {
                self.landmarks.strays.insert(word);
            }
        }
        words[0]
    }

    /// Aligns the operands of `inst`, if they give a `result` that the earlier version lacks.
    pub(super) fn align_operands(
        &mut self,
        frame: &Frame<'a>,
        inst: Value,
        result: Word,
        args: &mut Words,
    ) -> bool {
        let Some(name) = Self::place(frame, inst) else { return false };
        let Some(earlier) = self.counterpart(Place::Operands(name), args) else { return false };
        let results = self.landmarks.words.get(&Place::Result(name));
        let old = results.and_then(|it| pick(it, self.state.reach, |it| it.0)).map(|it| it.1[0]);
        let Some(old) = old.filter(|&old| old != result) else { return false };
        // If one operand is left as it was, the others have probably been replaced by their equals.
        let is_replaced = self.terms.kind(old.bits) == self.terms.kind(result.bits)
            && args.iter().zip(&earlier).filter(|(a, b)| a != b).count() == 1
            && !args.iter().any(|arg| self.landmarks.strays.contains(arg));
        self.adopt(args, &earlier, if is_replaced { Effort::Local } else { Effort::Glance })
    }

    pub(super) fn align_store(&mut self, args: &mut Words) {
        if let Some(earlier) = self.counterpart(Place::Write(self.memory_at(args[0].bits)), args)
            && self.terms.root(earlier[0].bits) == self.terms.root(args[0].bits)
            && self.terms.distance(earlier[0].bits, args[0].bits).is_none_or(|it| it == 0)
        {
            self.adopt(args, &earlier, Effort::Local);
        }
    }

    pub(super) fn align_terminator(&mut self, frame: &Frame<'a>, block: Block, args: &mut Words) {
        let func = frame.instance.func;
        let place = Place::Terminator(name_of(func, func.block_label(block)));
        if frame.is_top
            && let Some(earlier) = self.counterpart(place, args)
        {
            // Blocks may have been joined, so a known test is taken to be another block's.
            let is_constant = |it: &Word| self.terms.value(it.bits).is_some();
            if args.iter().any(|it| is_constant(it) || !self.landmarks.known.contains(it)) {
                self.adopt(args, &earlier, Effort::Local);
            }
        }
    }

    pub(super) fn align_block(
        &mut self,
        frame: &Frame<'a>,
        block: Block,
        Arrival { state, .. }: &mut Arrival,
        is_join: bool,
    ) {
        let name = name_of(frame.instance.func, frame.instance.func.block_label(block));
        if self.role == Role::Earlier && frame.is_top {
            self.landmarks.blocks.entry(name).or_default().push(state.clone());
        }
        let found =
            self.landmarks.blocks.get(&name).filter(|_| self.role == Role::Later && frame.is_top);
        let Some(old) = found.and_then(|it| pick(it, state.reach, |it| it.reach)).cloned() else {
            return;
        };
        if old.reach != state.reach
            && self.shows(state.reach, old.reach, Effort::Local)
            && self.shows(old.reach, state.reach, Effort::Local)
        {
            let lemma = self.terms.eq(old.reach, state.reach);
            self.solver.remember(lemma);
            state.reach = old.reach;
        }
        for (index, (cell, old)) in state.cells.iter_mut().zip(old.cells).enumerate() {
            let is_merged = |it| self.terms.kind(it) == Kind::Ite;
            let is_worth = match index {
                ..=SHARED => is_merged(old) || is_merged(*cell),
                _ => is_join && is_merged(old) && is_merged(*cell),
            };
            if old != *cell && is_worth {
                let claim = self.terms.same(old, *cell);
                if self.shows(state.reach, claim, Effort::Local) {
                    *cell = old;
                }
            }
        }
    }

    /// Replaces what an effect gets by what the earlier version gives it, if this refines that.
    pub(super) fn align_effect(
        &mut self,
        name: &str,
        words: &mut Words,
        memory: &mut Option<Term>,
    ) {
        let (history, reach) = (self.state.cells[EFFECTS], self.state.reach);
        let earlier = self.landmarks.effects.entry(history).or_default();
        if self.role == Role::Earlier {
            earlier.push(Effect {
                name: name.into(),
                reach,
                words: words.clone(),
                memory: *memory,
            });
        }
        let fits = |it: &&Effect| {
            it.name == name
                && it.words.len() == words.len()
                && it.memory.is_some() == memory.is_some()
        };
        let mut candidates: Vec<_> = earlier.iter().filter(fits).cloned().collect();
        if self.role != Role::Later
            || candidates.iter().any(|it| (&it.words, it.memory) == (words, *memory))
        {
            return;
        }
        if candidates.iter().any(|it| it.reach == reach) {
            candidates.retain(|it| it.reach == reach);
        }
        for old in candidates.into_iter().take(MOST_CANDIDATES) {
            let pairs = old.words.iter().zip(&*words);
            let claims = pairs.map(|(&a, &b)| self.terms.related_words(a, b, Relation::Refines));
            let mut claims: Vec<_> = claims.collect();
            claims.extend(
                old.memory.zip(*memory).map(|(a, b)| self.terms.related(a, b, Relation::Refines)),
            );
            if !claims.contains(&FALSE)
                && claims.into_iter().all(|claim| self.shows(reach, claim, Effort::Full))
            {
                return (*words, *memory) = (old.words, old.memory);
            }
        }
    }
}
