//! Which bytes of new objects, and of those that the caller passes, may have been assigned.
//!
//! An object that is not listed counts as assigned, so forgetting one never leads to a finding.

use std::rc::Rc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::logic::{Interval, Symbol, gcd};

/// Lies beyond every object, and can still be added up without overflow.
const FAR: i64 = 1 << 56;
/// The oldest object gives way when there are more than this.
const MAX_OBJECTS: usize = 24;
/// An object that is assigned in more pieces is forgotten.
const MAX_PIECES: usize = 12;

/// One of several equally spaced pieces of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Bytes {
    /// Where the first piece starts.
    first: i64,
    /// Where the last piece starts.
    last: i64,
    /// The distance between pieces, or 0 if there is one.
    stride: i64,
    width: i64,
}

impl Bytes {
    /// `width` bytes, or all that follow, at one of `offsets` that is `stride` from the next.
    pub fn new(offsets: Interval, (stride, residue): (i64, i64), width: Option<i64>) -> Bytes {
        let [first, last] =
            [offsets.min(), offsets.max()].map(|it| it.clamp(-FAR as _, FAR as _) as i64);
        let stride = if first >= last { 0 } else { stride.abs().max(1) };
        let first = first + residue.wrapping_sub(first).checked_rem_euclid(stride).unwrap_or(0);
        Bytes { first, last: last.max(first), stride, width: width.unwrap_or(FAR).clamp(0, FAR) }
    }

    fn exactly(first: i64, end: i64) -> Bytes {
        Bytes { first, last: first, stride: 0, width: end - first }
    }

    /// Whether there is only one piece.
    pub fn is_exact(self) -> bool {
        self.stride == 0
    }

    fn end(self) -> i64 {
        self.last + self.width
    }

    /// These bytes, counted from each piece of `start`.
    pub fn after(self, start: Bytes) -> Bytes {
        let add = |a: i64, b: i64| (a + b).clamp(-FAR, FAR);
        let stride = gcd(self.stride.into(), start.stride.into()) as i64;
        Bytes {
            first: add(self.first, start.first),
            last: add(self.last, start.last),
            stride,
            ..self
        }
    }

    fn may_overlap(self, other: Bytes) -> bool {
        let stride = gcd(self.stride.into(), other.stride.into()) as i64;
        let meet_in_step = || {
            let distance = (other.first - self.first).rem_euclid(stride);
            distance < self.width || stride - distance < other.width
        };
        self.first < other.end() && other.first < self.end() && (stride == 0 || meet_in_step())
    }

    /// Whether this is one piece, and holds all of `inner`.
    fn covers(self, inner: Bytes) -> bool {
        self.is_exact() && self.first <= inner.first && inner.end() <= self.end()
    }
}

/// What a read finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Assignment {
    /// Some of the bytes may have been assigned.
    Assigned,
    /// So they may, but that depends on an offset that varies.
    Varies,
    /// The function has assigned none of them, and its caller may have.
    Inherited,
    Unassigned,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Entry {
    base: Symbol,
    size: Option<i64>,
    is_inherited: bool,
    /// Whether paths that have assigned different parts of it are kept apart.
    is_watched: bool,
    /// In ascending order. No two exact pieces touch.
    assigned: SmallVec<[Bytes; 2]>,
}

impl Entry {
    /// Adds `bytes`, and says whether there is still something to know of the object.
    fn assign(&mut self, mut bytes: Bytes) -> bool {
        self.assigned.retain(|&mut old| {
            let is_apart = old.end() < bytes.first || bytes.end() < old.first;
            if is_apart || !old.is_exact() || !bytes.is_exact() {
                return !bytes.covers(old) && old != bytes;
            }
            bytes = Bytes::exactly(old.first.min(bytes.first), old.end().max(bytes.end()));
            false
        });
        self.assigned.insert(self.assigned.partition_point(|&old| old < bytes), bytes);
        let whole = Bytes::exactly(0, self.size.unwrap_or(FAR));
        self.assigned.len() <= MAX_PIECES && !bytes.covers(whole)
    }

    fn has(&self, bytes: Bytes) -> bool {
        self.assigned.iter().any(|&piece| piece == bytes || piece.covers(bytes))
    }
}

/// Shared, since most paths go a long way without a change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::symbolic) struct Assignments(Option<Rc<Vec<Entry>>>);

impl Assignments {
    #[inline]
    fn entries(&self) -> &[Entry] {
        self.0.as_deref().map_or(&[], |entries| entries)
    }

    fn entries_mut(&mut self) -> &mut Vec<Entry> {
        Rc::make_mut(self.0.get_or_insert_default())
    }

    #[inline]
    fn find(&self, base: Symbol) -> Option<&Entry> {
        self.entries().iter().find(|entry| entry.base == base)
    }

    /// Starts an object with nothing in it.
    pub fn start(&mut self, base: Symbol, size: Option<i64>) {
        self.add(Entry {
            base,
            size,
            is_inherited: false,
            is_watched: true,
            assigned: SmallVec::new(),
        });
    }

    /// Starts an object of the caller's.
    pub fn inherit(&mut self, base: Symbol, is_watched: bool) {
        self.add(Entry {
            base,
            size: None,
            is_inherited: true,
            is_watched,
            assigned: SmallVec::new(),
        });
    }

    fn add(&mut self, entry: Entry) {
        let entries = self.entries_mut();
        entries.retain(|old| old.base != entry.base);
        entries.drain(..entries.len().saturating_sub(MAX_OBJECTS - 1));
        entries.push(entry);
    }

    /// The pieces of the object that may have been assigned, unless that is all of it.
    #[inline]
    pub fn assigned(&self, base: Symbol) -> Option<&[Bytes]> {
        self.find(base).map(|entry| &entry.assigned[..])
    }

    /// Whether the object is the function's own, and has bytes that nothing has assigned.
    pub fn has_gaps(&self, base: Symbol) -> bool {
        self.find(base).is_some_and(|entry| !entry.is_inherited)
    }

    pub fn objects(&self) -> impl Iterator<Item = Symbol> {
        self.entries().iter().map(|entry| entry.base)
    }

    #[inline]
    pub fn retain(&mut self, keeps: impl Fn(Symbol) -> bool) {
        if !self.objects().all(&keeps) {
            self.entries_mut().retain(|entry| keeps(entry.base));
        }
    }

    #[inline]
    pub fn forget(&mut self, base: Symbol) {
        self.retain(|other| other != base);
    }

    pub fn assign(&mut self, base: Symbol, bytes: Bytes) {
        if self.find(base).is_some_and(|entry| !entry.has(bytes)) {
            self.entries_mut().retain_mut(|entry| entry.base != base || entry.assign(bytes));
        }
    }

    /// Gives the bytes `to` of `target` the gaps that the bytes `from` of `source` have.
    pub fn copy(&mut self, (target, to): (Symbol, Bytes), (source, from): (Symbol, Bytes)) {
        let entry =
            self.find(source).filter(|it| !it.is_inherited && from.is_exact() && to.is_exact());
        let Some(entry) = entry else { return self.assign(target, to) };
        for piece in entry.assigned.clone().into_iter().filter(|piece| piece.may_overlap(from)) {
            let (first, end) = (piece.first.max(from.first), piece.end().min(from.end()));
            self.assign(target, Bytes::exactly(first - from.first, end - from.first).after(to));
        }
    }

    pub fn status(&self, base: Symbol, bytes: Bytes) -> Assignment {
        let Some(entry) = self.find(base) else { return Assignment::Assigned };
        // Nothing assigns what lies outside the object, and to read there is another fault.
        let is_outside = bytes.last < 0 || entry.size.is_some_and(|size| bytes.first >= size);
        match entry.assigned.iter().any(|piece| piece.may_overlap(bytes)) {
            false if entry.is_inherited => Assignment::Inherited,
            false if !is_outside => Assignment::Unassigned,
            true if !bytes.is_exact() && !entry.is_inherited => Assignment::Varies,
            _ => Assignment::Assigned,
        }
    }

    /// Whether the two agree on the watched objects, but for writes at offsets that vary, and for
    /// the objects that `is_moot` says the one, or else the other, does not have.
    pub fn is_like(&self, other: &Assignments, is_moot: impl Fn(bool, Symbol) -> bool) -> bool {
        let exact = |entry: &Entry| entry.assigned.clone().into_iter().filter(|it| it.is_exact());
        let is_in = |own: &Assignments, other: &Assignments, is_first: bool| {
            let mut watched = own.entries().iter().filter(|entry| entry.is_watched);
            watched.all(|entry| match other.find(entry.base) {
                Some(theirs) => {
                    entry.assigned.is_empty() == theirs.assigned.is_empty()
                        && exact(entry).eq(exact(theirs))
                }
                None => is_moot(!is_first, entry.base),
            })
        };
        self == other || is_in(self, other, true) && is_in(other, self, false)
    }

    /// Adds what `other` may have assigned. `is_moot` is as for [`is_like`](Self::is_like).
    pub fn join(&mut self, other: &Assignments, is_moot: impl Fn(bool, Symbol) -> bool) {
        if self == other {
            return;
        }
        let is_new = |entry: &&Entry| self.find(entry.base).is_none() && is_moot(true, entry.base);
        let new: Vec<Entry> = other.entries().iter().filter(is_new).cloned().collect();
        self.entries_mut().retain_mut(|entry| match other.find(entry.base) {
            Some(theirs) => theirs.assigned.iter().all(|&it| entry.has(it) || entry.assign(it)),
            None => is_moot(false, entry.base),
        });
        new.into_iter().for_each(|entry| self.add(entry));
    }
}
