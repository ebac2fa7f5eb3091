//! The objects of a run: their bounds, their lives, and which of their bits are assigned.
//!
//! A pointer is a plain 64-bit address, so it survives casts and byte copies. Its upper bits
//! number an entry of the object table, and each entry has a window of addresses to itself. An
//! object lies at a scattered place in the middle of its window. So a pointer that has strayed
//! still names its object, and one to a dead object misses whatever reuses the entry.

mod access;
mod headroom;

use std::collections::VecDeque;
use std::mem::take;

pub(super) use self::access::{BadAccess, Purpose};
use self::headroom::Headroom;
use super::fault::{Result, Stop, out_of_memory, stack_overflow};
use crate::ir::{FuncId, GlobalId, Slot};
use crate::limits;

const WINDOW_BITS: u32 = 37;
/// The bytes of the table that an object is charged beside its own.
const OVERHEAD: u64 = 64;
// Each object that the limits allow needs a window, and no address has its top bit set.
const _: () = assert!((limits::RUN_HEAP + limits::RUN_STACK) / OVERHEAD < 1 << (63 - WINDOW_BITS));
/// From this size on, zeros come from fresh pages, which cost nothing until they are touched.
const LARGE: usize = 1 << 16;
/// The most bytes that a dead object keeps for the next one in its entry.
const KEPT: usize = 1 << 10;

/// How an object came to be. A `u32` is a place in the code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Origin {
    /// The object of the null pointer.
    #[default]
    Nothing,
    Global(GlobalId),
    /// A global that is declared and defined nowhere.
    Undefined(GlobalId),
    Function(FuncId),
    Slot(FuncId, Slot),
    Alloca(u32),
    /// A copy of arguments that a call made.
    Arguments(u32),
    Heap(u32),
    Library,
}

#[derive(Debug, Default)]
pub(super) struct Object {
    /// The contents; empty once it is dead.
    bytes: Vec<u8>,
    /// For each byte, its bits that are assigned; empty if all are.
    assigned: Vec<u8>,
    pub address: u64,
    pub size: u32,
    pub origin: Origin,
    /// Where in the code a block was freed.
    pub freed_at: u32,
    pub is_live: bool,
    pub is_constant: bool,
}

impl Object {
    /// The greatest size that its buffers hold without growing.
    #[inline]
    fn room(&self) -> u64 {
        self.bytes.capacity().min(self.assigned.capacity()) as u64
    }

    fn start(&mut self) {
        let size = self.size as usize;
        if self.bytes.len() != size {
            refill(&mut self.bytes, size, 0);
        }
        refill(&mut self.assigned, size, 0);
        self.is_live = true;
    }

    fn end(&mut self) {
        self.bytes.clear();
        self.assigned.clear();
        self.is_live = false;
    }
}

fn refill(bytes: &mut Vec<u8>, size: usize, byte: u8) {
    if size >= LARGE {
        // There may be no room for the old bytes beside the new.
        *bytes = Vec::new();
        *bytes = vec![byte; size];
    } else {
        bytes.clear();
        bytes.resize(size, byte);
    }
}

/// The stack, or the heap with the globals.
#[derive(Debug)]
struct Region {
    /// The entries of dead objects, with the latest at the back.
    dead: VecDeque<u32>,
    /// How many of the latest are not reused, so that a fault can still describe them.
    remembered: usize,
    used: u64,
    limit: u64,
}

impl Region {
    fn new(remembered: usize, limit: u64) -> Region {
        Region { dead: VecDeque::new(), remembered, used: 0, limit }
    }

    /// Whether an object of `size` bytes is within the limits, once `freed` bytes are given back.
    #[inline]
    fn has_room(&self, size: u64, freed: u64) -> bool {
        size <= limits::VARIABLE_SIZE && self.used - freed + size + OVERHEAD <= self.limit
    }

    /// Where in `dead` the entry to reuse stands. It is the latest that need not be remembered, so
    /// that a loop goes round few entries, and grows the buffers of few.
    #[inline]
    fn reusable(&self) -> Option<usize> {
        self.dead.len().checked_sub(self.remembered + 1)
    }
}

#[derive(Debug)]
pub(super) struct Memory {
    objects: Vec<Object>,
    /// The entries of the stack's objects, oldest first.
    locals: Vec<u32>,
    stack: Region,
    heap: Region,
    scatter: u64,
    pub headroom: Headroom,
}

#[inline(always)]
fn entry(address: u64) -> usize {
    (address >> WINDOW_BITS) as usize
}

impl Memory {
    pub fn new() -> Memory {
        Memory {
            objects: vec![Object::default()],
            locals: Vec::new(),
            stack: Region::new(1 << 8, limits::RUN_STACK),
            heap: Region::new(1 << 13, limits::RUN_HEAP),
            scatter: 0,
            headroom: Headroom::new(),
        }
    }

    /// The object in whose window `address` lies.
    #[inline(always)]
    pub fn object(&self, address: u64) -> Option<&Object> {
        self.objects.get(entry(address))
    }

    /// The lists of entries grow with the table, so that ending an object cannot fail.
    #[cold]
    fn grow_table(&mut self) -> bool {
        let capacity = 2 * self.objects.len();
        let mut grow = |dead: &mut VecDeque<u32>| {
            self.headroom.claim((capacity * size_of::<u32>()) as u64)
                && dead.try_reserve_exact(capacity - dead.len()).is_ok()
        };
        grow(&mut self.stack.dead)
            && grow(&mut self.heap.dead)
            && self.headroom.reserve(&mut self.locals, capacity)
            && self.headroom.reserve(&mut self.objects, capacity)
    }

    /// Makes an unassigned object on the stack or in the heap, if there is room.
    #[inline]
    fn create(&mut self, is_local: bool, size: u64, align: u32, origin: Origin) -> Option<u64> {
        if self.objects.len() == self.objects.capacity() && !self.grow_table() {
            return None;
        }
        let region = if is_local { &mut self.stack } else { &mut self.heap };
        let reusable = region.reusable();
        let kept = reusable.map_or(0, |at| self.objects[region.dead[at] as usize].room());
        // Each byte has a mask.
        if !region.has_room(size, 0) || size > kept && !self.headroom.claim(2 * size + OVERHEAD) {
            return None;
        }
        region.used += size + OVERHEAD;
        let entry = match reusable.and_then(|at| region.dead.swap_remove_front(at)) {
            Some(entry) => entry as usize,
            None => {
                self.objects.push(Object::default());
                self.objects.len() - 1
            }
        };
        // Multiples of the golden ratio keep well apart.
        self.scatter = self.scatter.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let place = (1 << (WINDOW_BITS - 2)) + (self.scatter >> (65 - WINDOW_BITS));
        let object = &mut self.objects[entry];
        object.address = (entry as u64) << WINDOW_BITS | place & !(u64::from(align.max(16)) - 1);
        (object.size, object.origin) = (size as u32, origin);
        object.start();
        Some(object.address)
    }

    fn retire(object: &mut Object, entry: u32, region: &mut Region, headroom: &mut Headroom) {
        object.end();
        if object.size as usize > KEPT {
            headroom.release(2 * object.room());
            (object.bytes, object.assigned) = Default::default();
        }
        region.used -= u64::from(object.size) + OVERHEAD;
        region.dead.push_back(entry);
    }

    /// Makes an unassigned object that lives until it is freed.
    pub fn allocate(&mut self, size: u64, align: u32, origin: Origin) -> Result<u64> {
        self.create(false, size, align, origin).ok_or_else(|| out_of_memory(size))
    }

    /// Makes a block for `malloc`, which was called at the place `pc` of the code.
    pub fn allocate_block(&mut self, size: u64, align: u32, pc: u32) -> Result<u64> {
        self.allocate(size, align, Origin::Heap(pc))
    }

    /// Makes an object that holds `bytes`.
    pub fn allocate_with(&mut self, bytes: &[u8], origin: Origin) -> Result<u64> {
        let address = self.allocate(bytes.len() as u64, 1, origin)?;
        self.write(address, bytes)?;
        Ok(address)
    }

    /// Forbids writes to the object at `address`, which lives for ever.
    pub fn protect(&mut self, address: u64) {
        self.objects[entry(address)].is_constant = true;
    }

    /// The size of the live block that starts at `address`.
    pub fn block_size(&self, address: u64) -> Result<u64> {
        let is_block = |it: &&Object| it.is_live && matches!(it.origin, Origin::Heap(_));
        let block = self.object(address).filter(|it| it.address == address).filter(is_block);
        block.map(|block| block.size.into()).ok_or_else(|| Stop::Free(address).into())
    }

    /// Frees the block at `address`, at the place `pc` of the code.
    pub fn free(&mut self, address: u64, pc: u32) -> Result<()> {
        self.block_size(address)?;
        let object = &mut self.objects[entry(address)];
        object.freed_at = pc;
        Memory::retire(object, entry(address) as u32, &mut self.heap, &mut self.headroom);
        Ok(())
    }

    /// Moves the block at `old` to a new one of `size` bytes, at the place `pc` of the code.
    pub fn move_block(&mut self, old: u64, size: u64, pc: u32) -> Result<u64> {
        let old_size = self.block_size(old)?;
        if old_size <= KEPT as u64 || size.abs_diff(old_size) > old_size / 8 {
            let new = self.allocate_block(size, 16, pc)?;
            self.copy(new, old, old_size.min(size))?;
            return self.free(old, pc).map(|()| new);
        }
        // Programs grow arrays by one element at a time, so the bytes themselves must not move.
        let (length, object) = (size as usize, &mut self.objects[entry(old)]);
        let fits = self.heap.has_room(size, old_size + OVERHEAD)
            && [&mut object.bytes, &mut object.assigned].into_iter().all(|list| {
                length <= list.capacity() || self.headroom.reserve(list, length + length / 8)
            });
        if !fits {
            return Err(out_of_memory(size));
        }
        object.mask();
        let (mut bytes, mut assigned) = (take(&mut object.bytes), take(&mut object.assigned));
        for list in [&mut bytes, &mut assigned] {
            list.resize(length, 0);
            if list.capacity() > 2 * length {
                list.shrink_to_fit();
            }
        }
        self.free(old, pc)?;
        let new = self.allocate_block(0, 16, pc)?;
        let object = &mut self.objects[entry(new)];
        (object.bytes, object.assigned, object.size) = (bytes, assigned, size as u32);
        self.heap.used += size;
        Ok(new)
    }

    /// Makes an unassigned object on the stack.
    pub fn push(&mut self, size: u64, align: u32, origin: Origin) -> Result<u64> {
        let address = self.create(true, size, align, origin).ok_or_else(stack_overflow)?;
        self.locals.push(entry(address) as u32);
        Ok(address)
    }

    /// How many objects the stack holds.
    #[inline(always)]
    pub fn height(&self) -> u32 {
        self.locals.len() as u32
    }

    /// Ends all objects of the stack but the first `height`.
    pub fn pop_to(&mut self, height: u32) {
        while self.height() > height
            && let Some(entry) = self.locals.pop()
        {
            let object = &mut self.objects[entry as usize];
            Memory::retire(object, entry, &mut self.stack, &mut self.headroom);
        }
    }

    /// Brings the slot at `address` to life, unassigned, or ends its life.
    pub fn set_live(&mut self, address: u64, is_live: bool) {
        let object = &mut self.objects[entry(address)];
        if is_live { object.start() } else { object.end() }
    }
}
