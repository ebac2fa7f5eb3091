//! Chooses a register for each value of a function.
//!
//! Registers are not reused, so a fault can still look at the values that led to it. Only these
//! share one: values with the same bits, and a value with the parameter that it is computed for.

use cranelift_entity::EntityRef;

use super::Mode;
use crate::interp::code::Home;
use crate::interp::datum::Register;
use crate::ir::{Block, CastOp, Cfg, Function, Op, Type, Value};

/// The homes of all values, and how many registers the frame has.
pub(super) fn assign(func: &Function, cfg: &Cfg, mode: Mode) -> (Vec<Home>, u32) {
    let own = |value| Home { root: func.resolve(value), register: 0, is_fused: false };
    let mut plan = Plan {
        func,
        homes: func.values().map(own).collect(),
        uses: vec![Uses::default(); func.value_count()],
        destinations: vec![None; func.value_count()],
        is_pinned: vec![false; func.value_count()],
    };
    let blocks = cfg.reverse_postorder();
    blocks.iter().for_each(|&block| plan.find_roots(block));
    for value in func.values() {
        plan.homes[value.index()].root = plan.root(value);
    }
    if mode != Mode::Observed {
        blocks.iter().for_each(|&block| plan.count_uses(block));
        plan.fuse();
        let mut last_reads = vec![Value::new(0); func.value_count()];
        blocks.iter().rev().for_each(|&block| plan.direct_results(block, &mut last_reads));
    }
    let frame_size = plan.number();
    (plan.homes, frame_size)
}

#[derive(Clone, Copy, Default)]
struct Uses {
    all: u32,
    /// Those as the address of a load or store, or the condition of a branch.
    fusing: u32,
}

/// Where a value with one use is computed, so that it need not be moved there.
#[derive(Clone, Copy)]
enum Destination {
    Param(Value),
    /// This many registers past the frame.
    Argument(u32),
}

struct Plan<'a> {
    func: &'a Function,
    homes: Vec<Home>,
    uses: Vec<Uses>,
    destinations: Vec<Option<Destination>>,
    /// The parameters that are destinations, and so keep their own registers.
    is_pinned: Vec<bool>,
}

fn is_param(func: &Function, value: Value) -> bool {
    matches!(func.op(value), Op::Param(_))
}

impl Plan<'_> {
    fn root(&self, value: Value) -> Value {
        self.homes[self.func.resolve(value).index()].root
    }

    fn find_roots(&mut self, block: Block) {
        let func = self.func;
        for &inst in func.insts(block) {
            let count = Register::count(func.ty(inst));
            let same = match func.op(inst) {
                Op::Copy(arg) => arg,
                Op::Cast { op, arg } => match op {
                    CastOp::PtrToInt | CastOp::IntToPtr | CastOp::Bitcast => arg,
                    CastOp::SExt if count == Register::count(func.ty(arg)) => arg,
                    CastOp::Trunc if func.ty(inst) == Type::I64 => arg,
                    _ => continue,
                },
                _ => continue,
            };
            self.homes[inst.index()].root = self.root(same);
        }
    }

    /// The instructions of `block` that compute or do something.
    fn working(&self, block: Block) -> Vec<Value> {
        let is_working = |&inst: &Value| self.root(inst) == inst && !self.func.op(inst).is_erased();
        self.func.insts(block).iter().copied().filter(is_working).collect()
    }

    fn count_uses(&mut self, block: Block) {
        let func = self.func;
        let count = |plan: &mut Self, value| {
            let root = plan.root(value);
            plan.uses[root.index()].all += 1;
        };
        for inst in self.working(block) {
            func.for_each_operand(inst, |operand| count(self, operand));
            if let Op::Load { addr: it, .. } | Op::Store { addr: it, .. } | Op::Branch(it) =
                func.op(inst)
            {
                let root = self.root(it);
                let is_branch = matches!(func.op(inst), Op::Branch(_));
                let fits = match func.op(root) {
                    Op::Cmp { .. } => is_branch,
                    Op::PtrAdd { scale, .. } => scale <= u16::MAX.into(),
                    _ => false,
                };
                self.uses[root.index()].fusing += u32::from(fits);
            }
        }
        func.edges(block).iter().flat_map(|edge| &edge.args).for_each(|&arg| count(self, arg));
    }

    fn fuse(&mut self) {
        for (home, uses) in self.homes.iter_mut().zip(&self.uses) {
            home.is_fused = uses.fusing > 0 && uses.fusing == uses.all;
        }
    }

    /// Finds the values of `block` that can be computed where their one use wants them.
    /// Instructions are numbered in order, so `last_reads` holds positions. Successors come
    /// first, so a value may follow a chain of parameters to its end.
    fn direct_results(&mut self, block: Block, last_reads: &mut [Value]) {
        let (func, insts) = (self.func, self.working(block));
        if !func.params(block).iter().chain(&insts).is_sorted() {
            return;
        }
        let mut last_call = None;
        for &inst in &insts {
            func.for_each_operand(inst, |operand| {
                let root = self.root(operand);
                last_reads[root.index()] = inst;
                if self.homes[root.index()].is_fused {
                    func.for_each_operand(root, |part| last_reads[self.root(part).index()] = inst);
                }
            });
            if let Op::Call { site, .. } = func.op(inst) {
                let mut offset = 0;
                for &arg in &func.call(site).args {
                    // A call in between would overwrite it.
                    let is_safe = |&root: &Value| Some(root) > last_call && !is_param(func, root);
                    if let Some(root) = self.sole(arg, block).filter(is_safe) {
                        self.destinations[root.index()] = Some(Destination::Argument(offset));
                    }
                    offset += Register::count(func.ty(arg));
                }
                last_call = Some(inst);
            }
        }
        let (terminator, [edge]) = (func.terminator(block), func.edges(block)) else { return };
        edge.args.iter().for_each(|&arg| last_reads[self.root(arg).index()] = terminator);
        for (&arg, &param) in edge.args.iter().zip(func.params(edge.target)) {
            let owner = match self.destinations[param.index()] {
                Some(Destination::Param(owner)) => owner,
                _ => param,
            };
            let last_read = last_reads[owner.index()];
            let is_free = |&root: &Value| {
                let is_sibling = is_param(func, root) && func.block_of(owner) == Some(block);
                !is_sibling && (last_read <= root || last_read > terminator)
            };
            if let Some(root) = self.sole(arg, block).filter(is_free) {
                self.destinations[root.index()] = Some(Destination::Param(owner));
                self.is_pinned[owner.index()] = true;
            }
        }
    }

    /// The root of `value`, if that is a value of `block` with one use and the same size.
    fn sole(&self, value: Value, block: Block) -> Option<Value> {
        let (func, root) = (self.func, self.root(value));
        let is_sole = self.uses[root.index()].all == 1
            && func.block_of(root) == Some(block)
            && !self.is_pinned[root.index()]
            && !(is_param(func, root) && block == func.entry())
            && Register::count(func.ty(root)) == Register::count(func.ty(value));
        is_sole.then_some(root)
    }

    fn number(&mut self) -> u32 {
        let (func, mut next) = (self.func, 0);
        let params = func.params(func.entry());
        let is_local =
            |&it: &Value| !(is_param(func, it) && func.block_of(it) == Some(func.entry()));
        for value in params.iter().copied().chain(func.values().filter(is_local)) {
            if self.root(value) == value && self.destinations[value.index()].is_none() {
                self.homes[value.index()].register = next;
                next += Register::count(func.ty(value));
            }
        }
        let frame_size = next + 2;
        for value in func.values() {
            let root = self.root(value).index();
            self.homes[value.index()].is_fused = self.homes[root].is_fused;
            self.homes[value.index()].register = match self.destinations[root] {
                Some(Destination::Param(param)) => self.homes[param.index()].register,
                Some(Destination::Argument(offset)) => frame_size + offset,
                None => self.homes[root].register,
            };
        }
        frame_size
    }
}
