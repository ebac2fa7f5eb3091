//! The stores of one initialiser, of which a later one may override an earlier one.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Slot;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast;

/// A value that the elements of a range share.
#[derive(Clone, Copy)]
pub(super) enum Shared {
    /// Each use gets a node of its own, since a conversion rewrites a constant in place.
    Constant(Type, u128, Span),
    /// It is computed once, into this variable.
    Saved(LocalId),
    /// It runs no code, as a string or an address does not.
    Node(ExprId),
}

/// The stores found so far.
#[derive(Default)]
pub(super) struct Stores<'a> {
    /// By offset and then by age, so that a later store overrides an earlier one.
    parts: BTreeMap<(u64, usize), Part>,
    /// The latest stores, while they come by ascending offset, as nearly all do.
    latest: Vec<Part>,
    /// How many stores have moved from `latest` to `parts`.
    moved: usize,
    /// How many values and ranges have been visited.
    pub count: usize,
    /// Whether the object is static, so that no code runs for it.
    pub is_static: bool,
    /// Whether the current value is for a range of elements.
    pub is_in_range: bool,
    /// Each such value, and the steps that compute those that are saved.
    pub shared: FxHashMap<ast::ExprId<'a>, Shared>,
    pub steps: Vec<ExprId>,
    /// The member that each union holds.
    pub union_members: FxHashMap<(u64, Type), u64>,
}

impl Stores<'_> {
    pub fn add(&mut self, slot: Slot, value: ExprId) {
        if self.latest.last().is_some_and(|last| last.offset > slot.offset) {
            self.sort();
        }
        self.latest.push(Part { offset: slot.offset, bit_field: slot.bit_field, value });
        self.count += 1;
    }

    fn sort(&mut self) {
        for part in self.latest.drain(..) {
            self.parts.insert((part.offset, self.moved), part);
            self.moved += 1;
        }
    }

    /// The stores in order, without those to a scalar that is given another value later.
    pub fn into_parts(mut self, is_scalar: impl Fn(ExprId) -> bool) -> Vec<Part> {
        let mut parts = if self.parts.is_empty() {
            self.latest
        } else {
            self.sort();
            self.parts.into_values().collect()
        };
        parts.dedup_by(|later, earlier| {
            let overrides = (later.offset, later.bit_field) == (earlier.offset, earlier.bit_field)
                && is_scalar(later.value)
                && is_scalar(earlier.value);
            if overrides {
                *earlier = *later;
            }
            overrides
        });
        parts
    }

    /// Forgets the stores into an object that is initialised anew.
    pub fn erase(&mut self, slot: Slot, types: &Types) {
        let end = types.size(slot.ty).map_or(u64::MAX, |size| slot.offset.saturating_add(size));
        if self.latest.last().is_some_and(|last| last.offset >= slot.offset) {
            self.sort();
        }
        self.parts.extract_if((slot.offset, 0)..(end, 0), |_, _| true).for_each(drop);
    }
}
