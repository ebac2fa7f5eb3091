//! Loops that read an array from one fixed index to another, of which nothing writes an end.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{BinaryOp, Cfg, DomTree, Op, Value};

use crate::analysis::Loops;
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

/// Whether each index of `read` is a constant, or a counter that takes every value of its range.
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
        && counters.iter().all(|&counter| takes_all_values(scene, counter, read) == Some(true))
}

/// Whether `counter` steps by one between constants, in a loop that has `read` in every round.
fn takes_all_values(scene: &Scene<'_>, counter: Value, read: &Touch) -> Option<bool> {
    let (func, cx, body) = (scene.func, scene.cx, scene.body());
    let (loops, dom, cfg) = (cx.get::<Loops>(func), cx.get::<DomTree>(func), cx.get::<Cfg>(func));
    let header = body.block_of(counter).filter(|_| matches!(body.op(counter), Op::Param(_)))?;
    let id = loops.headed_by(header)?;
    let Op::Branch(test) = func.op(func.terminator(header)) else { return None };
    let Op::Cmp { lhs, rhs, .. } = func.op(test) else { return None };
    let is_constant = |value| scene.ranges.of(value).as_constant().is_some();
    let is_step = |arg| match body.op(body.strip_copies(arg)) {
        Op::Binary { op: BinaryOp::Add | BinaryOp::Sub, lhs, rhs, .. } => {
            lhs == counter && body.literal(rhs) == Some(1)
        }
        _ => false,
    };
    let is_regular = body.incoming(counter).all(|(edge, arg)| {
        arg.is_some_and(
            |arg| if loops.contains(id, edge.from) { is_step(arg) } else { is_constant(arg) },
        )
    });
    // The read may lie in an inner loop, whose own counter shows that it runs.
    let around = std::iter::successors(loops.innermost(read.block), |&it| loops.parent(it));
    let inner = around.take_while(|&it| it != id).last();
    let anchor = inner.map_or(read.block, |it| loops.header(it));
    Some(
        is_regular
            && body.strip_offset(lhs).0 == counter
            && is_constant(rhs)
            && loops.exits(id, func).all(|edge| edge.from == header)
            && loops.back_edges(id, &cfg).all(|edge| dom.dominates(anchor, edge.from)),
    )
}
