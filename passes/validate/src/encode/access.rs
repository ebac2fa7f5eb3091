//! Accesses to memory as terms, and when they fault.

use minicopt_core::ir::BinaryOp::Add;
use minicopt_core::ir::Predicate::{Eq, Ugt, Ult};
use minicopt_core::ir::{Global, GlobalFlags, Linkage};

use super::{EPOCH, Encoder, Result, Role, SHARED};
use crate::term::{FALSE, Kind, MEMORY, ObjectKind, TRUE, Term, Word};

/// A constant with up to so many elements is a choice among them, whatever the index.
const MOST_ELEMENTS: u64 = 256;
/// How many choices between pointers are looked through.
const MOST_CHOICES: u32 = 3;

/// The cell for the bytes of the slot at this index. The next says whether it is live.
pub(super) fn slot_cell(slot: usize) -> usize {
    SHARED + 1 + 2 * slot
}

impl<'a> Encoder<'a> {
    pub(super) fn slot_of(&self, address: Term) -> Option<usize> {
        // The slots are the first objects.
        let Kind::Object(index) = self.terms.kind(self.terms.root(address)) else { return None };
        (index < self.slots.len()).then_some(index)
    }

    /// The cell that holds the bytes at `address`.
    pub(super) fn cell_of(&self, address: Term) -> usize {
        let is_private = |&slot: &usize| self.layout.slots[slot].kind == ObjectKind::PrivateSlot;
        self.slot_of(address).filter(is_private).map_or(SHARED, slot_cell)
    }

    /// The name of the symbol that `address` came from.
    fn symbol_of(&self, address: Term) -> Option<&'a str> {
        let root = self.terms.object(address).map(|_| self.terms.root(address))?;
        self.symbols.iter().find(|it| *it.1 == root).map(|it| *it.0)
    }

    /// The constant that `address` came from. What only the later version says is not trusted.
    pub(super) fn constant_of(&self, address: Term) -> Option<&'a Global> {
        let name = self.symbol_of(address)?;
        let global = self.subject.versions.each().into_iter().find_map(|it| it.global(name))?;
        global.flags.contains(GlobalFlags::CONSTANT).then_some(global)
    }

    /// Starts or ends the life of a slot. Either way its bytes are unassigned.
    pub(super) fn set_live(&mut self, slot: usize, is_live: bool) {
        let (address, byte) = (self.slots[slot], self.terms.unassigned(8));
        let size = self.terms.constant(64, self.layout.slots[slot].size.into());
        let cell = self.cell_of(address);
        let memory = if cell == SHARED { self.state.cells[cell] } else { self.blank() };
        self.state.cells[cell] = self.terms.fill(memory, address, size, byte);
        self.state.cells[slot_cell(slot) + 1] = if is_live { TRUE } else { FALSE };
    }

    /// The memory that the function is called with.
    pub(super) fn blank(&mut self) -> Term {
        self.terms.apply("memory", &[], MEMORY)
    }

    /// When an access of `size` bytes, which are not none, misses a live object that allows it.
    fn is_invalid(&mut self, address: Term, size: Term, writes: bool, choices: u32) -> Term {
        let (root, offset) = (self.terms.root(address), self.terms.offset_of(address));
        if let Some([cond, a, b]) = self.terms.parts(root, Kind::Ite).filter(|_| choices > 0) {
            let [a, b] = [a, b].map(|root| {
                let address = self.terms.offset(root, offset);
                self.is_invalid(address, size, writes, choices - 1)
            });
            return self.terms.ite(cond, a, b);
        }
        let Some(object) = self.terms.object(address).cloned() else {
            return self.is_invalid_elsewhere(address, size, writes);
        };
        let versions = self.subject.versions.each();
        let version = versions[usize::from(self.role != Role::Earlier)];
        let own = self.symbol_of(address).and_then(|name| version.global(name));
        if writes && own.is_some_and(|global| global.flags.contains(GlobalFlags::CONSTANT)) {
            return TRUE;
        }
        let whole = self.terms.constant(64, object.size.into());
        let room = self.terms.difference(whole, size);
        let (is_large, is_far) =
            (self.terms.compare(Ugt, size, whole), self.terms.compare(Ugt, offset, room));
        let is_outside = self.terms.or(is_large, is_far);
        match self.slot_of(address) {
            Some(slot) => self.terms.implies(self.state.cells[slot_cell(slot) + 1], is_outside),
            None if object.kind == ObjectKind::Foreign => {
                let is_invalid = self.is_invalid_elsewhere(address, size, writes);
                self.terms.and(is_outside, is_invalid)
            }
            None => is_outside,
        }
    }

    /// When the memory of the callers does not allow an access.
    fn is_refused(&mut self, address: Term, size: Term, writes: bool) -> Term {
        let name = if writes { "unwritable" } else { "unreadable" };
        let is_refused = self.terms.apply(name, &[self.state.cells[EPOCH], address, size], 1);
        let is_null = self.terms.compare_with(Eq, address, 0);
        self.terms.or(is_refused, is_null)
    }

    fn is_invalid_elsewhere(&mut self, address: Term, size: Term, writes: bool) -> Term {
        let mut is_invalid = self.is_refused(address, size, writes);
        for (slot, object) in self.layout.slots.iter().enumerate() {
            if object.kind == ObjectKind::SharedSlot
                && !self.terms.are_apart(address, self.slots[slot])
            {
                let distance = self.terms.difference(address, self.slots[slot]);
                let is_inside = self.terms.compare_with(Ult, distance, object.size.into());
                let is_dead = self.terms.and_not(is_inside, self.state.cells[slot_cell(slot) + 1]);
                is_invalid = self.terms.or(is_invalid, is_dead);
            }
        }
        is_invalid
    }

    /// The address in `pointer`, through which `size` bytes are accessed.
    pub(super) fn check(&mut self, pointer: Word, size: Term, writes: bool) -> Result<Term> {
        let address = self.assigned(pointer)?;
        let (is_some, offset) = (self.terms.is_nonzero(size), self.terms.offset_of(address));
        // What may be written may be read, and that must be a fact of its own.
        for writes in [false, true].into_iter().take(1 + usize::from(writes)) {
            let is_invalid = self.is_invalid(address, size, writes, MOST_CHOICES);
            let fault = self.terms.and(is_some, is_invalid);
            let is_refused = self.is_refused(address, size, writes);
            self.cover(address, size, writes, is_refused);
            let subjects = [&[offset, address], self.terms.args(is_refused)].concat();
            self.fault(fault, &subjects)?;
        }
        Ok(address)
    }

    /// Lets the later version access any part of a range that the earlier does.
    fn cover(&mut self, address: Term, size: Term, writes: bool, is_refused: Term) {
        let Some(size) = self.terms.value(size).filter(|&size| size > 0) else { return };
        let (root, reach) = (self.terms.root(address), self.state.reach);
        let ranges =
            self.landmarks.ranges.entry((self.state.cells[EPOCH], root, writes)).or_default();
        if self.role == Role::Earlier && self.terms.object(root).is_none() {
            ranges.push((reach, address, size));
        } else if self.role == Role::Later && !ranges.contains(&(reach, address, size)) {
            for &(reach, start, length) in &*ranges {
                if self.terms.distance(address, start).is_some_and(|at| at + size <= length) {
                    self.solver.exclude(&mut self.terms, reach, is_refused, &[]);
                }
            }
        }
    }

    pub(super) fn load(&mut self, address: Term, bytes: u32) -> Word {
        if let Some(global) = self.constant_of(address) {
            return self.load_constant(global, address, bytes);
        }
        let offset = self.terms.offset_of(address);
        if self.terms.object(address).is_some() && self.terms.value(offset).is_some() {
            self.induction.fields.insert((address, bytes));
        }
        self.terms.read(self.state.cells[self.cell_of(address)], address, bytes)
    }

    fn load_constant(&mut self, global: &'a Global, address: Term, bytes: u32) -> Word {
        let (blank, offset) = (self.blank(), self.terms.offset_of(address));
        let unknown = self.terms.read(blank, address, bytes).bits;
        let last = global.size.saturating_sub(bytes.into());
        let places: Vec<u64> = match self.terms.value(offset) {
            _ if global.init.is_none() || global.linkage == Linkage::Weak => Vec::new(),
            Some(at) => (at <= last.into()).then_some(at as u64).into_iter().collect(),
            None if last / u64::from(bytes) >= MOST_ELEMENTS => Vec::new(),
            None => (0..=last).step_by(bytes as usize).collect(),
        };
        let bits = places.into_iter().fold(unknown, |other, at| {
            let is_there = self.terms.compare_with(Eq, offset, at.into());
            let parts = (at..at + u64::from(bytes)).map(|at| self.constant_byte(global, at));
            let parts: Vec<_> = parts.collect();
            let word = self.terms.join_bytes(bytes, |terms, it| terms.assigned(parts[it as usize]));
            self.terms.ite(is_there, word.bits, other)
        });
        self.terms.assigned(bits)
    }

    fn constant_byte(&mut self, global: &'a Global, at: u64) -> Term {
        let init = global.init.as_ref().expect("it has contents");
        let next = init.relocations.partition_point(|it| it.offset + 8 <= at);
        let Some(pointer) = init.relocations.get(next).filter(|it| it.offset <= at) else {
            return self.terms.constant(8, init.bytes.get(at as usize).map_or(0, |&it| it.into()));
        };
        let mut versions = self.subject.versions.each().into_iter();
        let owner = versions.find(|it| it.global(&global.name).is_some()).expect("one has it");
        let target = self.symbol(owner.module.decls.name(pointer.target));
        let address = self.terms.offset_by(target, pointer.addend as u64);
        self.terms.extract(address, 8 * (at - pointer.offset) as u32, 8)
    }

    /// The cell that a write of `word` to `address` changes.
    fn cell_to_write(&mut self, address: Term, word: Option<Word>) -> usize {
        let cell = self.cell_of(address);
        let is_assigned = word.is_some_and(|it| self.terms.value(it.unassigned) == Some(0));
        self.run.leaks_unassigned |=
            cell == SHARED && !is_assigned && self.slot_of(address).is_none();
        cell
    }

    /// The memory that a store to `address` would change.
    pub(super) fn memory_at(&self, address: Term) -> Term {
        self.state.cells[self.cell_of(address)]
    }

    pub(super) fn store(&mut self, address: Term, word: Word) {
        let cell = self.cell_to_write(address, Some(word));
        self.state.cells[cell] = self.terms.store(self.state.cells[cell], address, word);
    }

    pub(super) fn fill(&mut self, to: Word, byte: Word, size: Word) -> Result<()> {
        let size = self.assigned(size)?;
        let to = self.check(to, size, true)?;
        let cell = self.cell_to_write(to, Some(byte));
        self.state.cells[cell] = self.terms.fill(self.state.cells[cell], to, size, byte);
        Ok(())
    }

    pub(super) fn copy(&mut self, to: Word, from: Word, size: Word) -> Result<()> {
        let size = self.assigned(size)?;
        let (from, to) = (self.check(from, size, false)?, self.check(to, size, true)?);
        self.check_overlap(to, from, size)?;
        if let Some(pieces) = self.terms.pieces(size) {
            let mut words = Vec::new();
            for (at, bytes) in pieces {
                let [from, to] = [from, to].map(|start| self.terms.offset_by(start, at));
                words.push((to, self.load(from, bytes)));
            }
            words.into_iter().for_each(|(address, word)| self.store(address, word));
        } else {
            let (source, cell) = (self.memory_at(from), self.cell_to_write(to, None));
            self.state.cells[cell] =
                self.terms.copy(self.state.cells[cell], to, size, source, from);
        }
        Ok(())
    }

    /// The interpreter copies ranges that overlap and compiled code need not. So that is no fault
    /// to rely on, but the later version may only do it in runs where the earlier does.
    fn check_overlap(&mut self, to: Term, from: Term, size: Term) -> Result<()> {
        let is_private = |address| self.cell_of(address) != SHARED;
        if self.terms.are_apart(to, from) || is_private(to) != is_private(from) {
            return Ok(());
        }
        let [ahead, behind] = [(to, from), (from, to)].map(|(a, b)| {
            let distance = self.terms.difference(a, b);
            let (less, most) = (
                self.terms.with_constant(Add, distance, u128::MAX),
                self.terms.with_constant(Add, size, u128::MAX),
            );
            self.terms.compare(Ult, less, most)
        });
        let (either, is_some) = (self.terms.or(ahead, behind), self.terms.is_nonzero(size));
        let overlaps = self.terms.and(either, is_some);
        let happens = self.terms.and(self.state.reach, overlaps);
        match self.role {
            Role::Earlier => {
                self.landmarks.overlaps = self.terms.or(self.landmarks.overlaps, happens)
            }
            Role::Draft => {}
            Role::Later => self.require(
                happens,
                self.landmarks.overlaps,
                &[overlaps],
                "that it copies no overlapping ranges",
            )?,
        }
        Ok(())
    }
}
