//! Keeps recursion over deep trees from overflowing the thread's stack.

/// Room that must be left before a recursive step starts.
const RED_ZONE: usize = 256 * 1024;
const SEGMENT: usize = 8 * 1024 * 1024;

/// Runs one step of a recursive walk, on a fresh stack segment if this one is nearly used up.
///
/// A sum of 100,000 terms is flat text but a tree 100,000 levels deep, so the limit on
/// nesting alone does not bound the depth of a walk.
#[inline]
pub fn grow<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, step)
}
