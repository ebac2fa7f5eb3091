//! Addresses and memories. A read is resolved at once, by looking back through the writes.
//!
//! An address is a *root* and an offset. An access lies in the object of its root or faults, so
//! accesses whose roots are different objects never overlap.

use std::collections::BTreeSet;

use minicopt_core::ir::BinaryOp::{Add, LShr, Mul, Sub};
use minicopt_core::ir::Predicate::{Eq, Uge, Ult};
use minicopt_core::stack;
use rustc_hash::FxHashSet;

use super::{Kind, MEMORY, Term, Terms, Word};

/// Up to so many bytes are copied and compared word by word.
const MOST_STORED: u128 = 64;
/// How many operations deep the alignment of an offset is sought.
const MOST_DEPTH: u32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ObjectKind {
    /// A slot whose address goes nowhere. It has a memory to itself.
    PrivateSlot,
    SharedSlot,
    /// A global that only its name reaches.
    Confined,
    /// Any other global that the module defines, or a function.
    Defined,
    /// A global that another module may define, perhaps with a greater size.
    Foreign,
}

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub kind: ObjectKind,
    pub size: u64,
    pub align: u32,
}

impl Object {
    pub fn is_slot(&self) -> bool {
        matches!(self.kind, ObjectKind::PrivateSlot | ObjectKind::SharedSlot)
    }
}

/// What may have changed between two memories.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Writes {
    pub objects: BTreeSet<Term>,
    /// What is not the module's own.
    pub foreign: bool,
    pub anything: bool,
}

impl Terms {
    pub fn add_object(&mut self, object: Object) -> Term {
        self.objects.push(object);
        self.make(Kind::Object(self.objects.len() - 1), 64, &[])
    }

    pub fn root(&self, address: Term) -> Term {
        self.parts(address, Kind::Offset).map_or(address, |[root, _]| root)
    }

    pub fn offset_of(&mut self, address: Term) -> Term {
        self.parts(address, Kind::Offset).map_or_else(|| self.constant(64, 0), |[_, offset]| offset)
    }

    /// The object that `address` came from, if that is known.
    pub fn object(&self, address: Term) -> Option<&Object> {
        let Kind::Object(index) = self.kind(self.root(address)) else { return None };
        Some(&self.objects[index])
    }

    pub fn offset(&mut self, address: Term, distance: Term) -> Term {
        let (root, offset) = (self.root(address), self.offset_of(address));
        let offset = self.binary(Add, offset, distance);
        match (self.value(root), self.value(offset)) {
            (_, Some(0)) => root,
            (Some(_), Some(_)) => self.binary(Add, root, offset),
            _ => self.make(Kind::Offset, 64, &[root, offset]),
        }
    }

    pub fn offset_by(&mut self, address: Term, distance: u64) -> Term {
        let distance = self.constant(64, distance.into());
        self.offset(address, distance)
    }

    /// Whether these point into different objects, or one into an object and the other is null.
    pub(super) fn are_different_addresses(&self, a: Term, b: Term) -> bool {
        let is_inside = |address| {
            let offset = self.distance(address, self.root(address));
            let size = self.object(address).map(|it| it.size.max(1).into());
            offset.zip(size).is_some_and(|(offset, size)| offset < size)
        };
        is_inside(a) && (self.value(b) == Some(0) || is_inside(b) && self.root(a) != self.root(b))
    }

    /// Whether accesses through these addresses never overlap.
    pub fn are_apart(&self, a: Term, b: Term) -> bool {
        let is_beyond_callers = |own, other| {
            self.object(own).is_some_and(|it| it.is_slot() || it.kind == ObjectKind::Confined)
                && matches!(self.kind(self.root(other)), Kind::Argument(_))
        };
        self.object(a).is_some() && self.object(b).is_some() && self.root(a) != self.root(b)
            || is_beyond_callers(a, b)
            || is_beyond_callers(b, a)
    }

    pub fn difference(&mut self, a: Term, b: Term) -> Term {
        if let Some(distance) = self.distance(a, b) {
            return self.constant(64, distance);
        }
        let is_one_object = self.root(a) == self.root(b);
        let (a, b) = if is_one_object { (self.offset_of(a), self.offset_of(b)) } else { (a, b) };
        self.binary(Sub, a, b)
    }

    pub fn store(&mut self, memory: Term, address: Term, word: Word) -> Term {
        self.make(Kind::Store, MEMORY, &[memory, address, word.bits, word.unassigned])
    }

    pub fn fill(&mut self, memory: Term, address: Term, size: Term, byte: Word) -> Term {
        self.make(Kind::Fill, MEMORY, &[memory, address, size, byte.bits, byte.unassigned])
    }

    pub fn copy(&mut self, memory: Term, to: Term, size: Term, source: Term, from: Term) -> Term {
        self.make(Kind::Copy, MEMORY, &[memory, to, size, source, from])
    }

    pub fn clobber(&mut self, memory: Term, history: Term) -> Term {
        self.make(Kind::Clobber, MEMORY, &[memory, history])
    }

    /// The offsets and sizes of a few words that cover `size` bytes, if that is small.
    pub fn pieces(&self, size: Term) -> Option<impl Iterator<Item = (u64, u32)> + use<>> {
        let size = self.value(size).filter(|&size| size <= MOST_STORED)? as u64;
        Some((0..size).step_by(8).map(move |at| (at, (size - at).min(8) as u32)))
    }

    /// The memory that `memory` was made from by one write, and the address and size written.
    pub(super) fn last_write(&mut self, memory: Term) -> Option<[Term; 3]> {
        match (self.kind(memory), self.args(memory)) {
            (Kind::Store, &[older, address, bits, _]) => {
                Some([older, address, self.constant(64, (self.width(bits) / 8).into())])
            }
            (Kind::Fill | Kind::Copy, &[older, address, size, ..]) => Some([older, address, size]),
            _ => None,
        }
    }

    /// A memory that agrees with `memory` outside the module's own objects.
    pub fn foreign_part(&mut self, memory: Term) -> Term {
        if let Some(&known) = self.foreign_parts.get(&memory) {
            return known;
        }
        let is_own = |it: &Object| it.kind != ObjectKind::Foreign;
        let part =
            stack::grow(|| match (self.last_write(memory), self.kind(memory), self.args(memory)) {
                (Some([older, address, _]), ..) if self.object(address).is_some_and(is_own) => {
                    self.foreign_part(older)
                }
                (_, Kind::Ite, &[cond, a, b]) => {
                    let [a, b] = [a, b].map(|arm| self.foreign_part(arm));
                    self.ite(cond, a, b)
                }
                (_, Kind::Clobber, &[older, history]) => {
                    let older = self.foreign_part(older);
                    self.clobber(older, history)
                }
                _ => memory,
            });
        *self.foreign_parts.entry(memory).or_insert(part)
    }

    /// Adds what may have changed on the way from `start` to `end`.
    pub fn collect_writes(&mut self, start: Term, end: Term, writes: &mut Writes) {
        let (mut pending, mut seen) = (vec![end], FxHashSet::from_iter([start]));
        while let Some(memory) = pending.pop() {
            if !seen.insert(memory) {
                continue;
            }
            match (self.last_write(memory), self.kind(memory)) {
                (Some([older, address, _]), _) if let Some(object) = self.object(address) => {
                    match object.kind {
                        ObjectKind::Foreign => writes.foreign = true,
                        _ => _ = writes.objects.insert(self.root(address)),
                    }
                    pending.push(older);
                }
                (_, Kind::Ite) => pending.extend(&self.args(memory)[1..]),
                (_, Kind::Clobber) => {
                    writes.foreign = true;
                    pending.push(self.args(memory)[0]);
                }
                _ => return writes.anything = true,
            }
        }
    }

    pub fn read(&mut self, memory: Term, address: Term, bytes: u32) -> Word {
        if let Some(&word) = self.reads.get(&(memory, address, bytes)) {
            return word;
        }
        let word = stack::grow(|| self.resolve(memory, address, bytes));
        self.reads.insert((memory, address, bytes), word);
        word
    }

    fn resolve(&mut self, memory: Term, address: Term, bytes: u32) -> Word {
        self.work += 1;
        if self.is_exhausted() {
            return Word { bits: self.fresh(8 * bytes), unassigned: self.fresh(8 * bytes) };
        }
        if let Some([cond, then, otherwise]) = self.parts(memory, Kind::Ite) {
            let [then, otherwise] = [then, otherwise].map(|arm| self.read(arm, address, bytes));
            return self.choose(cond, then, otherwise);
        }
        if let Some([older, _]) = self.parts(memory, Kind::Clobber)
            && self.object(address).is_some_and(|it| it.kind != ObjectKind::Foreign)
        {
            return self.read(older, address, bytes);
        }
        let Some([older, start, size]) = self.last_write(memory) else {
            if let Some([cond, a, b]) = self.parts(self.root(address), Kind::Ite) {
                let offset = self.offset_of(address);
                let [a, b] = [a, b].map(|root| {
                    let address = self.offset(root, offset);
                    self.read(memory, address, bytes)
                });
                return self.choose(cond, a, b);
            }
            return self.read_unknown(memory, address, bytes);
        };
        if self.are_apart(address, start) {
            return self.read(older, address, bytes);
        }
        let (distance, length) = (self.difference(address, start), u128::from(bytes));
        let has_size = |it: &Object| {
            it.kind != ObjectKind::Foreign && self.value(size) == Some(it.size.into())
        };
        let is_whole_object =
            self.root(address) == start && self.object(start).is_some_and(has_size);
        match (self.value(distance), self.value(size)) {
            _ if is_whole_object => self.written(memory, distance, bytes),
            (Some(at), Some(size)) if at + length <= size => self.written(memory, distance, bytes),
            (Some(at), Some(size)) if at >= size && at + length <= 1 << 64 => {
                self.read(older, address, bytes)
            }
            _ => self.read_overlapping(memory, address, bytes, distance),
        }
    }

    /// Whether `offset` is plainly a multiple of `size`, which is a power of two.
    fn is_multiple(&self, offset: Term, size: u128, depth: u32) -> bool {
        let is_one = |&part: &Term| self.is_multiple(part, size, depth - 1);
        match self.kind(offset) {
            Kind::Const(bits) => bits % size == 0,
            Kind::Binary(Add | Sub) if depth > 0 => self.args(offset).iter().all(is_one),
            Kind::Binary(Mul) if depth > 0 => self.args(offset).iter().any(is_one),
            _ => size == 1,
        }
    }

    /// Reads bytes that the last write may or may not have covered.
    fn read_overlapping(
        &mut self,
        memory: Term,
        address: Term,
        bytes: u32,
        distance: Term,
    ) -> Word {
        let [older, _, size] = self.last_write(memory).expect("it is a write");
        let old = self.read(older, address, bytes);
        let is_as_long = self.value(size) == Some(bytes.into());
        if is_as_long
            && bytes.is_power_of_two()
            && self.is_multiple(distance, bytes.into(), MOST_DEPTH)
        {
            let (is_same, zero) = (self.compare_with(Eq, distance, 0), self.constant(64, 0));
            let new = self.written(memory, zero, bytes);
            return self.choose(is_same, new, old);
        }
        let mixed = self.join_bytes(bytes, |terms, index| {
            let at = terms.with_constant(Add, distance, index.into());
            let is_covered = terms.compare(Ult, at, size);
            let new = terms.written(memory, at, 1);
            let old = terms.map(old, |terms, it| terms.extract(it, 8 * index, 8));
            terms.choose(is_covered, new, old)
        });
        if !is_as_long || self.value(distance).is_some() || bytes == 1 {
            return mixed;
        }
        // The two usual cases come first, so that a proof seldom has to look at single bytes.
        let shifted = self.with_constant(Add, distance, (bytes - 1).into());
        let is_apart = self.compare_with(Uge, shifted, (2 * bytes - 1).into());
        let (is_same, zero) = (self.compare_with(Eq, distance, 0), self.constant(64, 0));
        let new = self.written(memory, zero, bytes);
        let touched = self.choose(is_same, new, mixed);
        self.choose(is_apart, old, touched)
    }

    /// The bytes at `distance` into the last write, which covers them.
    fn written(&mut self, memory: Term, distance: Term, bytes: u32) -> Word {
        match (self.kind(memory), self.args(memory)) {
            (Kind::Store, &[_, _, bits, unassigned]) => {
                self.map(Word { bits, unassigned }, |terms, it| terms.bytes_of(it, distance, bytes))
            }
            (Kind::Fill, &[.., bits, unassigned]) => {
                self.join_bytes(bytes, |_, _| Word { bits, unassigned })
            }
            (_, &[.., source, from]) => {
                let address = self.offset(from, distance);
                self.read(source, address, bytes)
            }
            _ => unreachable!("it is a write"),
        }
    }

    /// Some bytes of `word`. Beyond its end they are zeros or any.
    fn bytes_of(&mut self, word: Term, distance: Term, bytes: u32) -> Term {
        let width = self.width(word);
        match self.value(distance) {
            Some(at) if 8 * (at + u128::from(bytes)) <= width.into() => {
                self.extract(word, 8 * at as u32, 8 * bytes)
            }
            Some(_) => self.constant(8 * bytes, 0),
            None => {
                let wide = self.resize(word, width.next_power_of_two(), false);
                let count = self.resize(distance, self.width(wide), false);
                let amount = self.with_constant(Mul, count, 8);
                let shifted = self.binary(LShr, wide, amount);
                self.resize(shifted, 8 * bytes, false)
            }
        }
    }

    fn read_unknown(&mut self, memory: Term, address: Term, bytes: u32) -> Word {
        let has_shared_slots = || self.objects.iter().any(|it| it.kind == ObjectKind::SharedSlot);
        let may_be_slot = self.object(address).map_or_else(has_shared_slots, Object::is_slot);
        let may_be_unassigned = may_be_slot || self.leaks_unassigned;
        self.join_bytes(bytes, |terms, index| {
            let address = terms.offset_by(address, index.into());
            let bits = terms.apply("byte", &[memory, address], 8);
            match may_be_unassigned {
                true => Word { bits, unassigned: terms.apply("mask", &[memory, address], 8) },
                false => terms.assigned(bits),
            }
        })
    }

    /// The word of these bytes, the lowest first.
    pub fn join_bytes(
        &mut self,
        bytes: u32,
        mut byte: impl FnMut(&mut Terms, u32) -> Word,
    ) -> Word {
        (1..bytes).fold(byte(self, 0), |low, index| {
            let high = byte(self, index);
            let bits = self.concat(high.bits, low.bits);
            Word { bits, unassigned: self.concat(high.unassigned, low.unassigned) }
        })
    }
}
