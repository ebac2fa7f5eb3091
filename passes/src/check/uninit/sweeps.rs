//! Loops that read an array from one fixed index to another, of which nothing writes an end.

use cranelift_entity::EntityRef;
use minicopt_core::ir::Op;

use crate::analysis::touches::{Bytes, Deed, Touch};
use crate::check::support::Scene;

/// With more touches of one object than this, none of its reads is looked at.
const MAX_TOUCHES: usize = 64;

/// The first or last element that `read` certainly gets to, if none of `all`, the touches of its
/// object of `size` bytes, can write it.
pub(super) fn unwritten_end(
    scene: &Scene<'_>,
    read: &Touch,
    all: &[&Touch],
    size: u64,
) -> Option<Bytes> {
    let bytes = read.bytes;
    if read.deed != Deed::Read
        || bytes.offset().is_some()
        || !bytes.fits(size)
        || all.len() > MAX_TOUCHES
    {
        return None;
    }
    let mut ends = [bytes.first, bytes.last].into_iter().map(|offset| bytes.piece(offset));
    let end = ends.find(|&end| !all.iter().any(|touch| touch.may_write(scene.cx, end)))?;
    is_sweep(scene, read).then_some(end)
}

/// Whether each index of `read` is a constant, or a counter that gets to both ends of its range.
fn is_sweep(scene: &Scene<'_>, read: &Touch) -> bool {
    let (func, body) = (scene.func, scene.body());
    let (mut pointer, mut counters) = (read.pointer, Vec::new());
    loop {
        pointer = match func.op(pointer) {
            Op::Copy(original) => original,
            Op::PtrAdd { base, index, .. } => {
                counters.extend(body.literal(index).is_none().then(|| body.strip_offset(index).0));
                base
            }
            _ => break,
        }
    }
    // Of `a[i][i]`, the corners that the ranges allow are not all read.
    counters.sort_unstable_by_key(|counter| counter.index());
    counters.windows(2).all(|pair| pair[0] != pair[1])
        && counters.iter().all(|&counter| {
            let range = scene.ranges.at(counter, read.inst);
            [range.min(), range.max()]
                .into_iter()
                .all(|end| scene.counts_to(counter, end, read.block) == Some(true))
        })
}
