//! `sroa`: splits aggregates on the stack into their fields, and turns those into SSA values.
//!
//! This is the scalar replacement of aggregates of Muchnick, "Advanced Compiler Design and
//! Implementation" (1997), section 12.2, without types: a slot's pieces are whatever is loaded
//! or stored at constant offsets, in the slot itself or in one that it is copied to or from.

use minicopt_core::ir::{Cfg, Function, Type};

use super::slots::{self, Bulk, Obstacle, Piece, Plan, Survey};
use crate::framework::{Change, Context};

/// Up to this size, bytes that only pass through a slot become values too.
const MAX_FILLED_BYTES: u64 = 32;

/// A slot that is copied as a whole stays in memory if that would take more accesses than this.
const MAX_COPIED_PIECES: usize = 16;

/// How far pieces travel along a chain of copies.
const MAX_ITERATIONS: usize = 8;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    if !slots::may_promote(func, cx) {
        return Change::Nothing;
    }
    let mut survey = Survey::new(func, &cx.get::<Cfg>(func));
    if !survey.bulk.is_empty() {
        share_pieces(&mut survey);
        find_live_gaps(&mut survey);
        fill_gaps(&mut survey);
        share_pieces(&mut survey);
        keep_misfits(&mut survey);
        find_live_gaps(&mut survey);
    }
    slots::promote(func, cx, survey, "sroa")
}

/// The pieces of `from`, moved to where a copy puts them in `to`.
fn moved_pieces(plan: &Plan, from: &Bulk, to: &Bulk) -> Vec<Piece> {
    let is_inside =
        |piece: &&Piece| from.bytes.start <= piece.offset && piece.end() <= from.bytes.end;
    let inside = plan.pieces[plan.overlapping(&from.bytes)].iter().filter(is_inside);
    inside
        .map(|piece| Piece { offset: piece.offset - from.bytes.start + to.bytes.start, ..*piece })
        .collect()
}

/// Gives the two sides of each copy the same pieces, where they fit.
fn share_pieces(survey: &mut Survey) {
    let Survey { plans, bulk, .. } = survey;
    for _ in 0..MAX_ITERATIONS {
        let mut has_grown = false;
        let copies = bulk.iter().filter_map(|(to, from)| to.as_ref().zip(from.as_ref()));
        for (from, to) in copies.flat_map(|(a, b)| [(a, b), (b, a)]) {
            if !plans[from.slot].is_kept() {
                let count = plans[to.slot].pieces.len();
                for piece in moved_pieces(&plans[from.slot], from, to) {
                    plans[to.slot].add(piece);
                }
                has_grown |= plans[to.slot].pieces.len() > count;
            }
        }
        if !has_grown {
            break;
        }
    }
}

/// Finds the slots in which bytes outside the pieces may be assigned, and may be read.
fn find_live_gaps(survey: &mut Survey) {
    let Survey { plans, bulk, .. } = survey;
    for iteration in 0..=MAX_ITERATIONS {
        let mut has_changed = false;
        for (to, from) in bulk.iter() {
            // Memory that is no split slot has live gaps, and in the end so has whatever is in doubt.
            let other = |side: &Option<Bulk>, is_live: fn(&Plan) -> bool| {
                let plan = side.as_ref().map(|part| &plans[part.slot]);
                iteration == MAX_ITERATIONS
                    || plan.is_none_or(|plan| plan.is_kept() || is_live(plan))
            };
            let (is_written, is_read) =
                (other(from, |plan| plan.writes_gaps), other(to, |plan| plan.reads_gaps));
            if let Some(to) = to.as_ref().filter(|_| is_written) {
                has_changed |= !std::mem::replace(&mut plans[to.slot].writes_gaps, true);
            }
            if let Some(from) = from.as_ref().filter(|_| is_read) {
                has_changed |= !std::mem::replace(&mut plans[from.slot].reads_gaps, true);
            }
        }
        if !has_changed {
            break;
        }
    }
}

/// Makes integers of the bytes that pass through a small slot between its pieces.
fn fill_gaps(survey: &mut Survey) {
    for bulk in survey.bulk.iter().flat_map(|(to, from)| [to, from]).flatten() {
        let plan = &mut survey.plans[bulk.slot];
        let Bulk { bytes, .. } = bulk;
        if !(plan.reads_gaps && plan.writes_gaps) || bytes.end - bytes.start > MAX_FILLED_BYTES {
            continue;
        }
        for offset in bytes.clone() {
            let pieces = [Type::I64, Type::I32, Type::I16, Type::I8].map(|ty| Piece { offset, ty });
            let fits = |piece: &Piece| {
                (offset - bytes.start).is_multiple_of(piece.ty.bytes())
                    && piece.end() <= bytes.end
                    && plan.overlapping(&(offset..piece.end())).is_empty()
            };
            if let Some(piece) = pieces.into_iter().find(fits) {
                plan.add(piece);
            }
        }
    }
}

/// Keeps the slots that a bulk access cuts through a piece of, or would take too many pieces of.
fn keep_misfits(survey: &mut Survey) {
    let Survey { plans, bulk, .. } = survey;
    for (to, from) in bulk.iter() {
        for side in [to, from].into_iter().flatten() {
            let plan = &mut plans[side.slot];
            let count = plan.overlapping(&side.bytes).len();
            plan.keep_if(plan.pieces.is_empty(), Obstacle::NoPieces);
            plan.keep_if(moved_pieces(plan, side, side).len() < count, Obstacle::Misfit);
            plan.keep_if(from.is_some() && count > MAX_COPIED_PIECES, Obstacle::TooManyPieces);
        }
        if let (Some(to), Some(from)) = (to, from)
            && !plans[from.slot].is_kept()
        {
            let own = moved_pieces(&plans[to.slot], to, to);
            let copied = moved_pieces(&plans[from.slot], from, to);
            let is_alike =
                own.len() == copied.len() && own.iter().zip(copied).all(|(a, b)| a.is_like(b));
            plans[to.slot].keep_if(!is_alike, Obstacle::Misfit);
        }
    }
}
