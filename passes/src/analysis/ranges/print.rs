//! Ranges as text.

use std::fmt::Write;

use minicopt_core::ir::text::{block_name, value_name};
use minicopt_core::ir::{Function, Type};

use super::transfer::unsigned_pieces;
use super::{LocalRanges, Range};
use crate::framework::Context;

impl Range {
    /// The range in words and numbers, for a value of type `ty`: `3`, `[0, 9]`, `[-inf, -1] or 4`.
    pub fn describe(&self, ty: Type, is_unsigned: bool) -> String {
        match (ty, self.truth()) {
            _ if self.is_empty() => return "no value".to_owned(),
            (Type::I1, Some(truth)) => return truth.to_string(),
            (Type::Ptr, Some(truth)) => return if truth { "not null" } else { "null" }.to_owned(),
            _ if !ty.is_int() || Range::full(ty).is_within(self) => return "any".to_owned(),
            _ => {}
        }
        let mut pieces: Vec<(i128, i128)> = match is_unsigned && ty.bits() <= 64 {
            true => unsigned_pieces(ty, *self).collect(),
            false => self.pieces().map(|(low, high)| (low.into(), high.into())).collect(),
        };
        pieces.dedup_by(|next, last| {
            let touches = last.1 + 1 == next.0;
            last.1 = if touches { next.1 } else { last.1 };
            touches
        });
        let end = |number: i128, infinite: i64, word: &str| match ty.bits() > 64 {
            true if number == infinite.into() => word.to_owned(),
            _ => number.to_string(),
        };
        let interval = |&(low, high): &(i128, i128)| {
            let (low, high) = (end(low, i64::MIN, "-inf"), end(high, i64::MAX, "+inf"));
            if low == high { low } else { format!("[{low}, {high}]") }
        };
        let mut text = pieces.iter().map(interval).collect::<Vec<_>>().join(" or ");
        if let Some((modulus, remainder)) = self.congruence()
            && pieces.iter().any(|(low, high)| low != high)
        {
            let _ = write!(text, ", {remainder} mod {modulus}");
        }
        text
    }
}

/// The text of `print<ranges>`: each block's values that are known to be less than their type.
pub(crate) fn print(func: &Function, cx: &Context<'_>) -> String {
    let ranges = cx.get::<LocalRanges>(func);
    let mut text = String::new();
    for block in func.blocks() {
        if !ranges.is_executable(block) {
            let _ = writeln!(text, "{}: not executable", block_name(func, block));
            continue;
        }
        let _ = writeln!(text, "{}:", block_name(func, block));
        for &value in func.params(block).iter().chain(func.insts(block)) {
            let (ty, range) = (func.ty(value), ranges.of(value));
            if ty != Type::Void && !Range::full(ty).is_within(&range) {
                let name = value_name(cx.decls, func, value);
                let _ = writeln!(text, "  {name}: {}", range.describe(ty, false));
            }
        }
    }
    text
}
