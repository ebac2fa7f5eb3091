//! `switch`: a binary search over clusters of cases, each a range, bit set or jump table.

use super::{Selector, working_size};
use crate::codegen::x86::machine::{
    Alu, Cond, Datum, Inst, Label, Mem, Note, Opcode, Operand, Reg, Size,
};
use crate::codegen::x86::steps::Kind;
use crate::ir::{Block, Op, Value};

/// A table is used for at least this many ranges, and has at most this many entries for each case.
const TABLE_RANGES: usize = 4;
const TABLE_SPARSENESS: i128 = 10;
/// Up to this many targets are found by testing a set of bits, in place of a table.
const BIT_SET_TARGETS: usize = 2;
/// Up to this many clusters are tried one after the other.
const LINEAR_CLUSTERS: usize = 3;

/// Neighbouring values with one target.
#[derive(Clone, Copy)]
struct Range {
    low: i64,
    high: i64,
    target: Label,
}

/// What all tests of one switch share.
struct Search {
    size: Size,
    value: Reg,
    scratch: [Reg; 2],
    default: Label,
    /// Whether some case is sure to match.
    is_exhaustive: bool,
}

impl Selector<'_> {
    pub(super) fn switch(&mut self, block: Block, value: Value, cases: &[u128]) {
        let (ty, default) = (self.ty(value), self.entrance(block, 0));
        let size = working_size(ty);
        // The search is signed, and a narrow value is extended with zeros.
        let key =
            |bits: u128| if size == Size::Long { i64::from(bits as i32) } else { bits as i64 };
        let single = |(index, &case)| Range {
            low: key(case),
            high: key(case),
            target: self.entrance(block, index),
        };
        let mut ranges: Vec<_> = (1..).zip(cases).map(single).collect();
        let mut targets: Vec<_> =
            ranges.iter().map(|range| range.target).chain([default]).collect();
        targets.sort_unstable();
        targets.dedup();
        ranges.sort_unstable_by_key(|range| range.low);
        ranges.dedup_by(|next, range| {
            let joins = next.target == range.target && next.low - 1 == range.high;
            range.high = if joins { next.high } else { range.high };
            joins
        });

        let otherwise = self.func.insts(self.func.edges(block)[0].target);
        let is_exhaustive = self.op(otherwise[0]) == Op::Unreachable;
        let value = self.extended(value, false, Size::Quad);
        let (value, scratch) = (self.out.read(value), [self.out.scratch(), self.out.scratch()]);
        self.search(&Search { size, value, scratch, default, is_exhaustive }, &clusters(&ranges));
        self.out.end(Kind::Branch);
        self.out.set_exits(self.label, &targets, &[]);
    }

    fn search(&mut self, search: &Search, clusters: &[&[Range]]) {
        if clusters.len() > LINEAR_CLUSTERS {
            let ((lower, upper), in_upper) =
                (clusters.split_at(clusters.len() / 2), self.out.label());
            self.compare_with(search, search.value, upper[0][0].low);
            self.out.push(Inst::jump_if(Cond::GreaterEqual, in_upper));
            self.search(search, lower);
            self.out.push(Inst::note(Note::Label(in_upper)));
            return self.search(search, upper);
        }
        for (index, &cluster) in clusters.iter().enumerate() {
            match *cluster {
                [Range { low, high, target }] if low == high => {
                    self.compare_with(search, search.value, low);
                    self.out.push(Inst::jump_if(Cond::Equal, target));
                }
                [Range { low, high, target }] => {
                    let distance = self.distance_from(search, low);
                    self.compare_with(search, distance, high - low);
                    self.out.push(Inst::jump_if(Cond::BelowEqual, target));
                }
                _ if index + 1 == clusters.len() => {
                    let otherwise = (!search.is_exhaustive).then_some(search.default);
                    return self.look_up(search, cluster, otherwise);
                }
                _ => {
                    let next = self.out.label();
                    self.look_up(search, cluster, Some(next));
                    self.out.push(Inst::note(Note::Label(next)));
                }
            }
        }
        self.out.push(Inst::jump(search.default));
    }

    /// `number` as a source, by way of the second scratch register if it is large.
    fn within_step(&mut self, search: &Search, number: i64) -> Operand {
        if i32::try_from(number).is_ok() {
            return number.into();
        }
        self.out.push(Inst::new(Opcode::Mov, Size::Quad, search.scratch[1], number));
        search.scratch[1].into()
    }

    fn compare_with(&mut self, search: &Search, reg: Reg, number: i64) {
        let number = self.within_step(search, number);
        self.out.push(Inst::new(Opcode::Alu(Alu::Cmp), search.size, reg, number));
    }

    /// A register that holds the value minus `low`.
    fn distance_from(&mut self, search: &Search, low: i64) -> Reg {
        let sum = match self.within_step(search, low.wrapping_neg()) {
            Operand::Imm(0) => return search.value,
            Operand::Imm(offset) => Mem::at(search.value).plus(offset as i32),
            _ => Mem::at(search.value).indexed(search.scratch[1], 1),
        };
        self.out.push(Inst::new(Opcode::Lea, search.size, search.scratch[0], sum));
        search.scratch[0]
    }

    /// Jumps to the target for a value among `ranges`, and else to `otherwise`.
    fn look_up(&mut self, search: &Search, ranges: &[Range], otherwise: Option<Label>) {
        let (low, high) = (ranges[0].low, ranges[ranges.len() - 1].high);
        // A few more entries spare the subtraction, if no other test is still to come.
        let is_last = otherwise.is_none_or(|label| label == search.default);
        let low = if is_last && (0..8).contains(&low) { 0 } else { low };
        let mut entries = vec![search.default; (high - low) as usize + 1];
        for range in ranges {
            entries[(range.low - low) as usize..=(range.high - low) as usize].fill(range.target);
        }
        let index = self.distance_from(search, low);
        if let Some(otherwise) = otherwise {
            self.compare_with(search, index, high - low);
            self.out.push(Inst::jump_if(Cond::Above, otherwise));
        }
        let mut targets: Vec<_> = ranges.iter().map(|range| range.target).collect();
        targets.sort_unstable();
        targets.dedup();
        if entries.len() > 64 || targets.len() > BIT_SET_TARGETS {
            return self.jump_through_table(search, index, entries);
        }
        for target in targets {
            let set =
                entries.iter().rev().fold(0, |set, &entry| set << 1 | i64::from(entry == target));
            self.out.push(Inst::new(Opcode::Mov, Size::Quad, search.scratch[1], set));
            self.out.push(Inst::new(Opcode::Bt, Size::Quad, search.scratch[1], index));
            self.out.push(Inst::jump_if(Cond::Below, target));
        }
        self.out.push(Inst::jump(search.default));
    }

    fn jump_through_table(&mut self, search: &Search, index: Reg, entries: Vec<Label>) {
        let (table, [target, start]) = (self.out.datum(Datum::JumpTable(entries)), search.scratch);
        let entry = Mem::at(start).indexed(index, 4);
        self.out.push(Inst::new(Opcode::Lea, Size::Quad, start, table));
        self.out.push(Inst::new(Opcode::Movsx(Size::Long), Size::Quad, target, entry));
        self.out.push(Inst::new(Opcode::Alu(Alu::Add), Size::Quad, target, start));
        // The table is read-only and its index is checked, so the processor need not watch.
        let jump =
            if self.target.options.branch_tracking { Opcode::UntrackedJmp } else { Opcode::Jmp };
        self.out.push(Inst::unary(jump, Size::Quad, target));
    }
}

/// Splits sorted ranges greedily into those dense enough for a table, and single ones.
fn clusters(mut ranges: &[Range]) -> Vec<&[Range]> {
    let mut clusters = Vec::new();
    while let Some(first) = ranges.first() {
        let mut cases = 0;
        let is_dense = |range: &&Range| {
            cases += i128::from(range.high - range.low) + 1;
            i128::from(range.high) - i128::from(first.low) < TABLE_SPARSENESS * (cases + 2)
        };
        let dense = ranges.iter().take_while(is_dense).count();
        let (cluster, rest) = ranges.split_at(if dense >= TABLE_RANGES { dense } else { 1 });
        clusters.push(cluster);
        ranges = rest;
    }
    clusters
}
