//! Reads back from an allocation where each virtual register lives, and what each move carries.
//!
//! The allocator only says where each operand is. This is liveness over pairs of a virtual register
//! and a place: a use needs its pair, and a move hands the need on to its source.

use std::collections::{BTreeMap, BTreeSet};

use regalloc2::{Allocation, Block, Edit, Function, InstOrEdit, OperandKind, Output, VReg};

use super::steps::Steps;

/// A place, and what it must hold.
type Need = (Allocation, VReg);

/// The steps, from the first to the last, through which a virtual register is live in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LiveRange {
    pub vreg: VReg,
    pub first: u32,
    pub last: u32,
    pub place: Allocation,
}

pub(super) struct LiveRanges {
    /// By register, and then by first step.
    pub ranges: Vec<LiveRange>,
    /// For each block, what each of its moves carries, unless nothing reads that.
    pub carried: Vec<Vec<Option<VReg>>>,
}

impl LiveRanges {
    pub fn new(steps: &Steps, output: &Output) -> LiveRanges {
        let count = steps.blocks.len();
        let mut on_entry = vec![BTreeSet::new(); count];
        let (mut pieces, mut carried) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut pending: BTreeSet<Block> = (0..count).map(Block::new).collect();
        while let Some(block) = pending.pop_last() {
            let walk = Walk::through(steps, output, block, &on_entry);
            let needs: BTreeSet<Need> = walk.open.into_keys().collect();
            if on_entry[block.index()] != needs {
                on_entry[block.index()] = needs;
                pending.extend(steps.block_preds(block));
            }
            (pieces[block.index()], carried[block.index()]) = (walk.ranges, walk.carried);
        }
        let mut ranges = pieces.concat();
        ranges.sort_unstable_by_key(|range| (range.vreg, range.place, range.first));
        ranges.dedup_by(|next, range| {
            let joins = (next.vreg, next.place) == (range.vreg, range.place)
                && next.first <= range.last + 1;
            if joins {
                range.last = range.last.max(next.last);
            }
            joins
        });
        ranges.sort_unstable();
        LiveRanges { ranges, carried }
    }
}

/// One walk backward through a block.
#[derive(Default)]
struct Walk {
    /// What is needed here, with the last step that needs it.
    open: BTreeMap<Need, u32>,
    ranges: Vec<LiveRange>,
    carried: Vec<Option<VReg>>,
}

impl Walk {
    fn through(steps: &Steps, output: &Output, block: Block, on_entry: &[BTreeSet<Need>]) -> Walk {
        let (mut walk, last) = (Walk::default(), steps.block_insns(block).last());
        let mut position = last.0;
        for &next in steps.block_succs(block) {
            let (params, args) =
                (steps.block_params(next), steps.branch_blockparams(block, last, 0));
            for &(place, vreg) in &on_entry[next.index()] {
                let passed = params.iter().position(|&param| param == vreg);
                walk.need((place, passed.map_or(vreg, |index| args[index])), position);
            }
        }
        let items: Vec<_> = output.block_insts_and_edits(steps, block).collect();
        for item in items.into_iter().rev() {
            match item {
                InstOrEdit::Edit(&Edit::Move { from, to }) => walk.cross_move(from, to, position),
                InstOrEdit::Inst(step) => {
                    position = step.0;
                    let operands = steps.inst_operands(step).iter().zip(output.inst_allocs(step));
                    let (defs, uses): (Vec<_>, Vec<_>) =
                        operands.partition(|(operand, _)| operand.kind() == OperandKind::Def);
                    defs.iter().for_each(|&(it, &place)| walk.close((place, it.vreg()), position));
                    uses.iter().for_each(|&(it, &place)| walk.need((place, it.vreg()), position));
                }
            }
        }
        let range = |(&(place, vreg), &last)| LiveRange { vreg, first: position, last, place };
        walk.ranges.extend(walk.open.iter().map(range));
        walk.carried.reverse();
        walk
    }

    fn need(&mut self, need: Need, position: u32) {
        self.open.entry(need).or_insert(position);
    }

    fn close(&mut self, (place, vreg): Need, first: u32) {
        let last = self.open.remove(&(place, vreg)).unwrap_or(first);
        self.ranges.push(LiveRange { vreg, first, last, place });
    }

    /// A move counts as part of the step at `position`, which follows it.
    fn cross_move(&mut self, from: Allocation, to: Allocation, position: u32) {
        let vregs: Vec<VReg> = self.open.keys().filter(|it| it.0 == to).map(|it| it.1).collect();
        for &vreg in &vregs {
            self.close((to, vreg), position);
            self.need((from, vreg), position);
        }
        self.carried.push(vregs.first().copied());
    }
}
