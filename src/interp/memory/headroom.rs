//! Asks the system for memory before it is needed, since finding out by failing ends the process.

/// The bytes that may be taken between two questions.
const STEP: u64 = 8 << 20;
/// What must be left beyond a claim: a step, the allocator's rounding, and room to report a fault.
const MARGIN: u64 = 4 * STEP;

/// How many bytes the system is known to have left.
#[derive(Debug)]
pub(in crate::interp) struct Headroom(u64);

impl Headroom {
    pub fn new() -> Headroom {
        Headroom(STEP)
    }

    /// Whether `bytes` more can be allocated, which then count as taken.
    #[inline]
    pub fn claim(&mut self, bytes: u64) -> bool {
        let Some(left) = self.0.checked_sub(bytes) else { return self.ask_for(bytes) };
        self.0 = left;
        true
    }

    /// Notes that the system has got `bytes` back.
    #[inline]
    pub fn release(&mut self, bytes: u64) {
        self.0 = (self.0 + bytes).min(STEP);
    }

    #[cold]
    fn ask_for(&mut self, bytes: u64) -> bool {
        let mut probe = Vec::<u8>::new();
        let has_room = probe.try_reserve_exact(bytes.saturating_add(MARGIN) as usize).is_ok();
        std::hint::black_box(probe);
        self.0 = if has_room { STEP } else { 0 };
        has_room
    }

    /// Whether `list` has room for `capacity` items, or can be given it.
    pub fn reserve<T>(&mut self, list: &mut Vec<T>, capacity: usize) -> bool {
        capacity <= list.capacity()
            || self.claim((capacity * size_of::<T>()) as u64)
                && list.try_reserve_exact(capacity - list.len()).is_ok()
    }

    /// Whether `list` has room for one more item, or can be given it.
    #[inline]
    pub fn reserve_one<T>(&mut self, list: &mut Vec<T>) -> bool {
        list.len() < list.capacity() || self.reserve(list, 2 * list.len() + 16)
    }
}
