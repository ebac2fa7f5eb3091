//! Keeps recursion over deep trees from overflowing the thread's stack.

use std::cell::Cell;

/// Room that must be left before a recursive step starts.
const RED_ZONE: usize = 256 * 1024;
const SEGMENT: usize = 8 * 1024 * 1024;
/// Room that a walk may take before it asks how much there is. Asking is slow the first time.
const GRANTED: usize = 64 * 1024;

thread_local! {
    /// The stack is known to have room above this address. Outside a walk, none is known.
    static FLOOR: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// Runs one step of a recursive walk, on a fresh stack segment if this one is nearly used up.
///
/// A sum of 100,000 terms is flat text but a tree 100,000 levels deep, so the limit on
/// nesting alone does not bound the depth of a walk.
#[inline(always)]
pub fn grow<T>(step: impl FnOnce() -> T) -> T {
    if position() > FLOOR.get() { step() } else { make_room(step) }
}

#[inline(always)]
fn position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(&marker).addr()
}

#[cold]
#[inline(never)]
fn make_room<T>(step: impl FnOnce() -> T) -> T {
    if FLOOR.get() == usize::MAX {
        return with_room(GRANTED, step);
    }
    stacker::maybe_grow(2 * RED_ZONE, SEGMENT, || {
        with_room(stacker::remaining_stack().map_or(0, |left| left.saturating_sub(RED_ZONE)), step)
    })
}

fn with_room<T>(bytes: usize, step: impl FnOnce() -> T) -> T {
    struct Restore(usize);
    impl Drop for Restore {
        fn drop(&mut self) {
            FLOOR.set(self.0);
        }
    }
    let _outer = Restore(FLOOR.replace(position().saturating_sub(bytes)));
    step()
}
