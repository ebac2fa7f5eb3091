//! Loops: by induction if they have a partner in the other version, or else unrolled.
//!
//! For induction, the body runs once, from a state in which all that varies is a new variable.
//! The later version uses the earlier's variable for each thing that seems to be the same in both.
//! That guess is the invariant, and it is proved on entry and over the back edges. What varies is
//! found optimistically: nothing does until a run shows otherwise, and then the run is repeated.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, Loop, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Name, Pairing, name_of};
use super::{Arrival, EFFECTS, Encoder, Frame, Result, Role, SHARED, State, Words};
use crate::Doubt;
use crate::solver::Recurrence;
use crate::term::{FALSE, HISTORY, MEMORY, TRUE, Term, Word, Writes};
use crate::versions::for_each_use;

/// How many iterations of a loop without a partner are followed.
pub(super) const ITERATIONS: u32 = 4;
/// How many are followed while constants decide its test.
const CONSTANT_ITERATIONS: u32 = 256;

/// The number of a pair of loops, and how often it has been met before.
pub(super) type LoopKey = (usize, usize);

/// Something that a loop carries from one iteration to the next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Cell(usize),
    Bits(usize),
    Unassigned(usize),
}

/// A value on entry, in the iteration at hand, and in the next.
#[derive(Clone, Copy)]
struct Carried<'a> {
    name: Name<'a>,
    first: Word,
    current: Word,
    next: Option<Word>,
}

/// A loop of the earlier version.
#[derive(Clone)]
struct Summary<'a> {
    enclosing: Option<LoopKey>,
    first: State,
    current: State,
    next: Option<State>,
    values: Vec<Carried<'a>>,
}

#[derive(Default)]
pub(super) struct Induction<'a> {
    /// What varies in each loop, by whether it is the earlier version's.
    varying: FxHashSet<(bool, LoopKey, Part)>,
    writes: FxHashMap<(bool, LoopKey), Writes>,
    /// What has turned out not to be the same in both versions.
    unrelated: FxHashSet<(LoopKey, Part)>,
    /// Whether this run has corrected a guess, and so proves nothing.
    pub has_learnt: bool,
    summaries: FxHashMap<LoopKey, Summary<'a>>,
    met: FxHashSet<LoopKey>,
    pub recurrences: Vec<Recurrence>,
    /// The fixed address and size of each load that a value may have replaced.
    pub fields: BTreeSet<(Term, u32)>,
}

impl Induction<'_> {
    pub fn start_run(&mut self, role: Role) {
        self.has_learnt = false;
        self.met.clear();
        if role == Role::Earlier {
            self.summaries.clear();
            self.recurrences.clear();
        }
    }

    /// When the earlier version enters each loop that the later has not met.
    pub fn unmet(&self) -> Vec<Term> {
        let unmet = self.summaries.iter().filter(|(key, _)| !self.met.contains(key));
        unmet.map(|(_, summary)| summary.first.reach).collect()
    }
}

/// The values of the blocks of a loop that are used outside it.
fn leaving_values(frame: &Frame<'_>, id: Loop) -> Vec<Value> {
    let (func, loops) = (frame.instance.func, &frame.instance.loops);
    let is_inside = |value| func.block_of(value).is_some_and(|block| loops.contains(id, block));
    let mut found = BTreeSet::new();
    for_each_use(func, |inst, used| {
        found.extend((is_inside(used) && !is_inside(inst)).then_some(used))
    });
    found.into_iter().collect()
}

/// The values that leave a loop as one iteration has them, and when another iteration follows.
type Snapshot = (Vec<Option<Word>>, Term);

fn snapshot(frame: &Frame<'_>, values: &[Value], goes_on: Term) -> Snapshot {
    (values.iter().map(|value| frame.values[value.index()]).collect(), goes_on)
}

impl<'a> Encoder<'a> {
    pub(super) fn run_loop(&mut self, frame: &mut Frame<'a>, id: Loop) -> Result<()> {
        let Some(entry) = self.arrive(frame, frame.instance.loops.header(id)) else {
            return Ok(());
        };
        self.terms.work += frame.instance.func.value_count() as u64 / 8;
        match frame.instance.pairs.get(&id) {
            Some(&pairing) => self.induct(frame, id, pairing, entry),
            None => self.unroll(frame, id, entry),
        }
    }

    /// Runs the loop once, from its header back to there.
    fn iterate(
        &mut self,
        frame: &mut Frame<'a>,
        id: Loop,
        entry: Arrival,
    ) -> Result<Option<Arrival>> {
        let blocks = frame.instance.loops.blocks(id);
        self.enter(frame, blocks[0], entry);
        self.block(frame, blocks[0])?;
        self.region(frame, &blocks[1..])?;
        Ok(self.arrive(frame, blocks[0]))
    }

    fn unroll(&mut self, frame: &mut Frame<'a>, id: Loop, entry: Arrival) -> Result<()> {
        let (loops, leaving) = (&frame.instance.loops, leaving_values(frame, id));
        // The test that ends a loop may start one more iteration in the later version.
        let most = ITERATIONS + 1 + u32::from(self.role != Role::Earlier);
        let (mut next, mut snapshots, mut open) = (Some(entry), Vec::new(), 0);
        while let Some(entry) =
            next.take_if(|_| open < most && snapshots.len() < CONSTANT_ITERATIONS as usize)
        {
            let start = frame.untaken.len();
            next = self.iterate(frame, id, entry)?;
            let is_exit = |&(from, to): &(Block, Block)| {
                loops.innermost(from) == Some(id) && !loops.contains(id, to)
            };
            open += u32::from(!frame.untaken[start..].iter().any(is_exit));
            let goes_on = next.as_ref().map_or(FALSE, |it| it.state.reach);
            snapshots.push(snapshot(frame, &leaving, goes_on));
        }
        if let Some(Arrival { state, .. }) = next {
            self.state = state;
            self.run.is_bounded = true;
            self.fault(TRUE, &[]).map_err(|_| Doubt::Unproved("that its loops end as soon"))?;
        }
        self.merge_iterations(frame, &leaving, snapshots);
        Ok(())
    }

    /// Gives each of `values` what it has in the last iteration that runs.
    fn merge_iterations(
        &mut self,
        frame: &mut Frame<'a>,
        values: &[Value],
        snapshots: Vec<Snapshot>,
    ) {
        for (index, value) in values.iter().enumerate() {
            let merged = snapshots.iter().rfold(None, |later, (words, goes_on)| {
                match (later, words[index]) {
                    (Some(later), Some(own)) => Some(self.terms.choose(*goes_on, later, own)),
                    (later, own) => later.or(own),
                }
            });
            frame.values[value.index()] = merged;
        }
    }

    fn induct(
        &mut self,
        frame: &mut Frame<'a>,
        id: Loop,
        pairing: Pairing,
        entry: Arrival,
    ) -> Result<()> {
        let visits = self.run.visits.entry(pairing.number).or_insert(0);
        let key = (pairing.number, std::mem::replace(visits, *visits + 1));
        let (func, blocks) = (frame.instance.func, frame.instance.loops.blocks(id));
        let mut values = func.params(blocks[0]).to_vec();
        let mut first = entry;
        let (leaving, mut snapshots) = (leaving_values(frame, id), Vec::new());
        if pairing.is_rotated {
            let has_result = |&inst: &Value| func.ty(inst).bits() > 0;
            values.extend(func.insts(blocks[0]).iter().copied().filter(has_result));
            let Some(passed) = self.pass_header(frame, id, first, &values)? else { return Ok(()) };
            snapshots.push(snapshot(frame, &leaving, passed.state.reach));
            first = passed;
        }
        let names: Vec<_> = values.iter().map(|&it| name_of(func, func.label(it))).collect();
        let (mut current, mut partners) = (self.generalise(key, &first), Partners::default());
        if self.role == Role::Later {
            let Some(found) = self.relate(key, &names, &first, &mut current)? else {
                return Ok(());
            };
            partners = found;
        }
        let enclosing = self.run.enclosing.replace(key);
        let next = if pairing.is_rotated {
            self.state = current.state.clone();
            values
                .iter()
                .zip(&current.args)
                .for_each(|(it, &word)| frame.values[it.index()] = Some(word));
            let inside =
                func.successors(blocks[0]).position(|it| frame.instance.loops.contains(id, it));
            self.take_edge(frame, blocks[0], inside.expect("it has a body"), TRUE);
            self.region(frame, &blocks[1..])?;
            let back = self.arrive(frame, blocks[0]);
            snapshots.push(snapshot(
                frame,
                &leaving,
                back.as_ref().map_or(FALSE, |it| it.state.reach),
            ));
            let next = back.map(|back| self.pass_header(frame, id, back, &values)).transpose()?;
            snapshots.push(snapshot(frame, &leaving, FALSE));
            self.merge_iterations(frame, &leaving, snapshots);
            next.flatten()
        } else {
            self.iterate(frame, id, current.clone())?
        };
        self.run.enclosing = enclosing;
        match self.role {
            Role::Later => self.close(key, &partners, &current, next.as_ref()),
            _ => {
                next.iter().for_each(|next| self.learn(key, &current, next, |_| true));
                if self.role == Role::Earlier {
                    self.summarise(key, &names, first, current, next);
                }
                Ok(())
            }
        }
    }

    /// Runs the header alone, and gives the state and its `values` on the way into the body.
    fn pass_header(
        &mut self,
        frame: &mut Frame<'a>,
        id: Loop,
        entry: Arrival,
        values: &[Value],
    ) -> Result<Option<Arrival>> {
        let (func, loops) = (frame.instance.func, &frame.instance.loops);
        self.enter(frame, loops.header(id), entry);
        self.block(frame, loops.header(id))?;
        let body = func.successors(loops.header(id)).find(|&it| loops.contains(id, it));
        let arrival = self.arrive(frame, body.expect("it has a body"));
        let args: Words = values.iter().map(|&value| self.word(frame, value)).collect();
        Ok(arrival.map(|arrival| Arrival { args, ..arrival }))
    }

    fn varies(&self, key: LoopKey, part: Part) -> bool {
        self.induction.varying.contains(&(self.role == Role::Earlier, key, part))
    }

    /// The state at the start of any iteration.
    fn generalise(&mut self, key: LoopKey, first: &Arrival) -> Arrival {
        let mut current = first.clone();
        for (part, term) in parts_mut(&mut current) {
            if self.varies(key, part) {
                *term = self.terms.fresh(self.terms.width(*term));
            }
        }
        let writes = self.induction.writes.get(&(self.role == Role::Earlier, key));
        if let Some(writes) = writes.filter(|it| !it.anything).cloned() {
            let (mut memory, any) = (first.state.cells[SHARED], self.terms.fresh(MEMORY));
            for object in writes.objects {
                let size = self.terms.object(object).expect("it is one").size;
                let size = self.terms.constant(64, size.into());
                memory = self.terms.copy(memory, object, size, any, object);
            }
            if writes.foreign {
                let history = self.terms.fresh(HISTORY);
                memory = self.terms.clobber(memory, history);
            }
            current.state.cells[SHARED] = memory;
        }
        current
    }

    /// Notes what an iteration has changed, of the parts that are this version's own.
    fn learn(
        &mut self,
        key: LoopKey,
        current: &Arrival,
        next: &Arrival,
        is_own: impl Fn(Part) -> bool,
    ) {
        let side = self.role == Role::Earlier;
        for ((part, now), (_, then)) in parts(current).zip(parts(next)) {
            self.induction.has_learnt |=
                now != then && is_own(part) && self.induction.varying.insert((side, key, part));
        }
        let (now, then) = (current.state.cells[SHARED], next.state.cells[SHARED]);
        if now != then && is_own(Part::Cell(SHARED)) {
            let writes = self.induction.writes.entry((side, key)).or_default();
            let known = writes.clone();
            self.terms.collect_writes(now, then, writes);
            self.induction.has_learnt |= *writes != known && !known.anything;
        }
    }

    fn summarise(
        &mut self,
        key: LoopKey,
        names: &[Name<'a>],
        first: Arrival,
        current: Arrival,
        next: Option<Arrival>,
    ) {
        let carried = |(index, &name): (usize, &Name<'a>)| Carried {
            name,
            first: first.args[index],
            current: current.args[index],
            next: next.as_ref().map(|it| it.args[index]),
        };
        let mut values: Vec<_> = names.iter().enumerate().map(carried).collect();
        for value in values.iter().filter(|it| it.first.bits != it.current.bits) {
            if let Some((goes_on, next)) = next.as_ref().map(|it| it.state.reach).zip(value.next) {
                let values = [value.first.bits, value.current.bits, next.bits];
                self.induction.recurrences.push(Recurrence {
                    entered: first.state.reach,
                    goes_on,
                    values,
                });
            }
        }
        for (address, bytes) in self.induction.fields.clone() {
            let cell = self.cell_of(address);
            if self.varies(key, Part::Cell(cell)) {
                let name = (
                    self.slot_of(address).map_or("@", |slot| self.layout.slot_stems[slot]),
                    u32::MAX,
                );
                let mut read = |it: &Arrival| self.terms.read(it.state.cells[cell], address, bytes);
                values.push(Carried {
                    name,
                    first: read(&first),
                    current: read(&current),
                    next: next.as_ref().map(read),
                });
            }
        }
        let (first, current, next) = (first.state, current.state, next.map(|it| it.state));
        let summary = Summary { enclosing: self.run.enclosing, first, current, next, values };
        self.induction.summaries.insert(key, summary);
    }

    /// Proves the invariant on entry, and makes `current` use the earlier version's variables.
    /// There are no partners if the loop is never entered.
    fn relate(
        &mut self,
        key: LoopKey,
        names: &[Name<'a>],
        first: &Arrival,
        current: &mut Arrival,
    ) -> Result<Option<Partners>> {
        const WHAT: &str = "that a loop starts in the same state";
        let reach = first.state.reach;
        let Some(old) = self.induction.summaries.get(&key).cloned() else {
            return self.require(reach, FALSE, &[], WHAT).map(|()| None);
        };
        (old.enclosing == self.run.enclosing).then_some(()).ok_or(Doubt::Unproved(WHAT))?;
        self.require(reach, old.first.reach, &[], WHAT)?;
        self.require(old.first.reach, reach, &[], WHAT)?;
        self.induction.met.insert(key);
        current.state.reach = old.first.reach;
        let mut partners =
            Partners { goes_on: old.next.as_ref().map_or(FALSE, |it| it.reach), next: Vec::new() };
        let mut claims = Vec::new();
        for (index, cell) in current.state.cells.iter_mut().enumerate() {
            let (part, varies_before) =
                (Part::Cell(index), old.current.cells[index] != old.first.cells[index]);
            // The effects are compared even if they do not vary, as the loop may never end.
            let is_related = varies_before
                && self.varies(key, part)
                && !self.induction.unrelated.contains(&(key, part));
            if index == EFFECTS || is_related {
                claims.push((part, old.first.cells[index], first.state.cells[index]));
                partners.next.push((part, old.next.as_ref().map(|it| it.cells[index])));
                *cell = old.current.cells[index];
            }
        }
        let mut taken = Vec::new();
        for (index, word) in current.args.iter_mut().enumerate() {
            let varies =
                self.varies(key, Part::Bits(index)) || self.varies(key, Part::Unassigned(index));
            if !varies || self.induction.unrelated.contains(&(key, Part::Bits(index))) {
                continue;
            }
            let width = self.terms.width(word.bits);
            let candidates = old.values.iter().enumerate().filter_map(|(at, value)| {
                let is_wider = self.terms.width(value.first.bits) < width;
                let start = self.terms.map(value.first, |terms, it| terms.resize(it, width, true));
                let (is_named, starts_alike) =
                    (value.name == names[index], start == first.args[index]);
                let fits =
                    self.terms.width(value.first.bits) <= width && value.current != value.first;
                let likeness = (
                    is_named,
                    value.name.0 == names[index].0,
                    starts_alike,
                    !is_wider,
                    !taken.contains(&at),
                );
                (fits && (starts_alike || likeness.1)).then_some((likeness, Reverse(at), start))
            });
            let Some((_, Reverse(at), start)) = candidates.max_by_key(|it| (it.0, it.1)) else {
                continue;
            };
            taken.push(at);
            let mut widen = |word| self.terms.map(word, |terms, it| terms.resize(it, width, true));
            let next = old.values[at].next.map(&mut widen);
            *word = widen(old.values[at].current);
            claims.push((Part::Bits(index), start.bits, first.args[index].bits));
            claims.push((Part::Unassigned(index), start.unassigned, first.args[index].unassigned));
            partners.next.push((Part::Bits(index), next.map(|it| it.bits)));
            partners.next.push((Part::Unassigned(index), next.map(|it| it.unassigned)));
        }
        for (part, earlier, later) in claims {
            self.require_same(key, part, old.first.reach, [earlier, later], WHAT)?;
        }
        Ok(Some(partners))
    }

    /// Proves the invariant over the back edges.
    fn close(
        &mut self,
        key: LoopKey,
        partners: &Partners,
        current: &Arrival,
        next: Option<&Arrival>,
    ) -> Result<()> {
        const WHAT: &str = "that an iteration has the same outcome";
        let goes_on = next.map_or(FALSE, |it| it.state.reach);
        self.require(partners.goes_on, goes_on, &[], WHAT)?;
        self.require(goes_on, partners.goes_on, &[], WHAT)?;
        let Some(next) = next else { return Ok(()) };
        self.learn(key, current, next, |part| partners.next.iter().all(|it| it.0 != part));
        (!self.induction.has_learnt).then_some(()).ok_or(Doubt::Unproved(WHAT))?;
        for (part, later) in parts(next) {
            if let Some(&(_, Some(earlier))) = partners.next.iter().find(|it| it.0 == part) {
                self.require_same(key, part, partners.goes_on, [earlier, later], WHAT)?;
            }
        }
        Ok(())
    }

    /// Proves that two terms for `part` are the same. If not, the next run does without that.
    fn require_same(
        &mut self,
        key: LoopKey,
        part: Part,
        context: Term,
        [a, b]: [Term; 2],
        what: &'static str,
    ) -> Result<()> {
        let claim = self.terms.same(a, b);
        self.require(context, claim, &[], what).inspect_err(|_| {
            let part = if let Part::Unassigned(index) = part { Part::Bits(index) } else { part };
            self.induction.has_learnt =
                part != Part::Cell(EFFECTS) && self.induction.unrelated.insert((key, part));
        })
    }
}

/// When the earlier version starts another iteration, and what it then has for each related part.
struct Partners {
    goes_on: Term,
    next: Vec<(Part, Option<Term>)>,
}

impl Default for Partners {
    fn default() -> Partners {
        Partners { goes_on: FALSE, next: Vec::new() }
    }
}

fn parts(arrival: &Arrival) -> impl Iterator<Item = (Part, Term)> {
    let cells = arrival.state.cells.iter().enumerate().map(|(at, &cell)| (Part::Cell(at), cell));
    let args = arrival.args.iter().enumerate();
    cells.chain(
        args.flat_map(|(at, it)| {
            [(Part::Bits(at), it.bits), (Part::Unassigned(at), it.unassigned)]
        }),
    )
}

fn parts_mut(arrival: &mut Arrival) -> impl Iterator<Item = (Part, &mut Term)> {
    let cells = arrival.state.cells.iter_mut().enumerate().map(|(at, cell)| (Part::Cell(at), cell));
    let args = arrival.args.iter_mut().enumerate();
    cells.chain(args.flat_map(|(at, it)| {
        [(Part::Bits(at), &mut it.bits), (Part::Unassigned(at), &mut it.unassigned)]
    }))
}
