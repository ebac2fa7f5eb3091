//! Reads in code that no edge leads to, and the stores that they could see.
//!
//! Such code would run if the statement before it ended normally. So it sees the values with
//! which control leaves that statement, by a jump or to go round an endless loop.

use cranelift_entity::EntityRef;
use minicopt_core::ir::origins::{Origins, Variable};
use minicopt_core::ir::{Block, Cfg, Function, Op, Slot, Value};
use minicopt_core::source::{SourceMap, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// A value that is still not overwritten after so many blocks counts as seen.
const MAX_BLOCKS: usize = 256;

/// What a read names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Variable(Variable),
    Slot(Slot),
}

/// A *stretch* is a run of unreachable blocks in the order written, named by its first block.
#[derive(Default)]
pub(super) struct DeadReads {
    targets: FxHashSet<Target>,
    /// What each stretch reads.
    reads: FxHashSet<(Block, Target)>,
    /// The stretches that each block would lead to.
    followers: FxHashMap<Block, Vec<Block>>,
}

impl DeadReads {
    pub fn new(func: &Function, origins: &Origins, cfg: &Cfg, sources: &SourceMap) -> DeadReads {
        let mut found = DeadReads::default();
        if cfg.reverse_postorder().len() == func.block_count() {
            return found;
        }
        let blocks: Vec<Block> = func.blocks().collect();
        let starts = starts_of_previous_statements(origins, sources);
        let mut stretch_of = FxHashMap::default();
        for run in blocks.chunk_by(|&a, &b| cfg.is_reachable(a) == cfg.is_reachable(b)) {
            let stretch = run[0];
            if cfg.is_reachable(stretch) {
                continue;
            }
            stretch_of.extend(run.iter().map(|&block| (block, stretch)));
            for &inst in run.iter().flat_map(|&block| func.insts(block)) {
                func.for_each_operand(inst, |operand| {
                    if let Op::SlotAddr(slot) = func.op(operand) {
                        found.reads.insert((stretch, Target::Slot(slot)));
                    }
                });
            }
            let last = blocks[stretch.index() - 1];
            let first = starts.get(&stretch).map_or(last, |&start| start.min(last));
            for &block in blocks[first.index()..=last.index()].iter().rev().take(MAX_BLOCKS) {
                if !func.successors(block).any(|next| block < next && next <= last) {
                    found.followers.entry(block).or_default().push(stretch);
                }
            }
        }
        // A read of what the dead code itself has assigned sees nothing older.
        for read in origins.reads.iter().filter(|read| origins.assignment(read.value).is_none()) {
            let stretch = stretch_of.get(&read.at.block);
            found.reads.extend(stretch.map(|&stretch| (stretch, Target::Variable(read.variable))));
        }
        found.targets = found.reads.iter().map(|&(_, target)| target).collect();
        found
    }

    /// Whether dead code could read what `store` gives to `target`. `is_overwritten` says whether
    /// a block overwrites that, from some instruction on.
    pub fn may_see(
        &self,
        func: &Function,
        target: Target,
        store: Value,
        is_overwritten: impl Fn(Block, Value) -> bool,
    ) -> bool {
        let Some(home) = func.block_of(store).filter(|_| self.targets.contains(&target)) else {
            return false;
        };
        let (mut pending, mut seen) =
            (vec![(home, Value::new(store.index() + 1))], FxHashSet::default());
        while let Some((block, from)) = pending.pop() {
            if is_overwritten(block, from) {
                continue;
            }
            let mut stretches = self.followers.get(&block).into_iter().flatten();
            if seen.len() > MAX_BLOCKS
                || stretches.any(|&stretch| self.reads.contains(&(stretch, target)))
            {
                return true;
            }
            let new = func.successors(block).filter(|&next| seen.insert(next));
            pending.extend(new.map(|next| (next, func.insts(next)[0])));
        }
        false
    }
}

/// For each block that starts with a statement, the block where the statement before it starts.
fn starts_of_previous_statements(
    origins: &Origins,
    sources: &SourceMap,
) -> FxHashMap<Block, Block> {
    let mut starts = FxHashMap::default();
    let mut enclosing: Vec<(Span, Block)> = Vec::new();
    for statement in &origins.statements {
        let span = sources.in_file(statement.span);
        let has_ended =
            |(outer, _): &mut (Span, Block)| span.start < outer.start || outer.end < span.end;
        let previous = std::iter::from_fn(|| enclosing.pop_if(has_ended)).last();
        if let Some((_, start)) = previous.filter(|_| statement.at.index == 0) {
            starts.entry(statement.at.block).or_insert(start);
        }
        enclosing.push((span, statement.at.block));
    }
    starts
}
