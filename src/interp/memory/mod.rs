//! The objects of a run: their bounds, their lives, and which of their bits are assigned.
//!
//! A pointer is a plain 64-bit address, so it survives casts and byte copies. Its upper bits
//! number an entry of the object table, and each entry has a window of addresses to itself. An
//! object lies at a scattered place in the middle of its window. So a pointer that has strayed
//! still names its object, and one to a dead object misses whatever reuses the entry.

mod access;

use std::collections::VecDeque;

pub(super) use self::access::{BadAccess, Purpose};
use super::fault::{FaultKind, Result, Stop, stack_overflow};
use crate::ir::{FuncId, GlobalId, Slot};
use crate::limits;

const WINDOW_BITS: u32 = 39;
/// The bytes of the table that an object is charged beside its own.
const OVERHEAD: u64 = 64;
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
    bytes.clear();
    if size >= LARGE { *bytes = vec![byte; size] } else { bytes.resize(size, byte) }
}

/// The stack, or the heap with the globals.
#[derive(Debug)]
struct Region {
    /// The entries of dead objects, oldest first.
    dead: VecDeque<u32>,
    /// How many of them are not reused, so that a fault can still describe them.
    remembered: usize,
    used: u64,
    /// How much the system has been seen to have room for.
    granted: u64,
    limit: u64,
}

impl Region {
    fn new(remembered: usize, limit: u64) -> Region {
        Region { dead: VecDeque::new(), remembered, used: 0, granted: 1 << 24, limit }
    }

    /// Charges an object of `size` bytes, if there is room.
    #[inline]
    fn charge(&mut self, size: u64) -> bool {
        let used = self.used.saturating_add(size).saturating_add(OVERHEAD);
        let fits = size <= limits::VARIABLE_SIZE && (used <= self.granted || self.extend(used));
        self.used = if fits { used } else { self.used };
        fits
    }

    #[cold]
    fn extend(&mut self, used: u64) -> bool {
        let wanted = used.saturating_add(self.used / 4).min(self.limit);
        // Each byte has a mask, and the table may double.
        let fits = used <= wanted && system_has(2 * (wanted - self.used) + self.used);
        self.granted = if fits { wanted } else { self.granted };
        fits
    }
}

/// Whether `bytes` more could be allocated. Finding out by failing would end the process.
pub(super) fn system_has(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let has_room = probe.try_reserve_exact(bytes as usize).is_ok();
    std::hint::black_box(probe);
    has_room
}

#[derive(Debug)]
pub(super) struct Memory {
    objects: Vec<Object>,
    /// The entries of the stack's objects, oldest first.
    locals: Vec<u32>,
    stack: Region,
    heap: Region,
    scatter: u64,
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
        }
    }

    /// The object in whose window `address` lies.
    #[inline(always)]
    pub fn object(&self, address: u64) -> Option<&Object> {
        self.objects.get(entry(address))
    }

    /// Makes an unassigned object in `entry`, or else in a new one.
    fn create(&mut self, entry: Option<u32>, size: u64, align: u32, origin: Origin) -> u64 {
        let entry = entry.map_or(self.objects.len(), |entry| entry as usize);
        if entry == self.objects.len() {
            self.objects.push(Object::default());
        }
        // Multiples of the golden ratio keep well apart.
        self.scatter = self.scatter.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let place = (1 << (WINDOW_BITS - 2)) + (self.scatter >> (65 - WINDOW_BITS));
        let object = &mut self.objects[entry];
        object.address = (entry as u64) << WINDOW_BITS | place & !(u64::from(align.max(16)) - 1);
        (object.size, object.origin) = (size as u32, origin);
        object.start();
        object.address
    }

    fn reusable(region: &mut Region) -> Option<u32> {
        if region.dead.len() > region.remembered { region.dead.pop_front() } else { None }
    }

    fn retire(objects: &mut [Object], region: &mut Region, entry: u32) {
        let object = &mut objects[entry as usize];
        object.end();
        if object.size as usize > KEPT {
            (object.bytes, object.assigned) = Default::default();
        }
        region.used -= u64::from(object.size) + OVERHEAD;
        region.dead.push_back(entry);
    }

    /// Makes an unassigned object that lives until it is freed.
    pub fn allocate(&mut self, size: u64, align: u32, origin: Origin) -> Result<u64> {
        if !self.heap.charge(size) {
            return Err(FaultKind::OutOfMemory.stop(format!(
                "out of memory: no room for {size} more bytes within {} MiB and what the system has",
                self.heap.limit >> 20
            )));
        }
        let entry = Memory::reusable(&mut self.heap);
        Ok(self.create(entry, size, align, origin))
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
        self.objects[entry(address)].freed_at = pc;
        Memory::retire(&mut self.objects, &mut self.heap, entry(address) as u32);
        Ok(())
    }

    /// Makes an unassigned object on the stack.
    pub fn push(&mut self, size: u64, align: u32, origin: Origin) -> Result<u64> {
        if !self.stack.charge(size) {
            return Err(stack_overflow());
        }
        let reused = Memory::reusable(&mut self.stack);
        let address = self.create(reused, size, align, origin);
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
            Memory::retire(&mut self.objects, &mut self.stack, entry);
        }
    }

    /// Brings the slot at `address` to life, unassigned, or ends its life.
    pub fn set_live(&mut self, address: u64, is_live: bool) {
        let object = &mut self.objects[entry(address)];
        if is_live { object.start() } else { object.end() }
    }
}
