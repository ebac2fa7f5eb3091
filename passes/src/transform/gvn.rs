//! `gvn`: replaces each value by an equal one that dominates it.
//!
//! The dominator-based value numbering of Briggs, Cooper and Simpson, "Value Numbering" (1997).
//! A branch also tells the blocks below it the value of its condition, and of a variable that it
//! found equal to a constant. Loads are left to `load-elim`, which runs first.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{
    BinaryOp, Block, Cfg, DomTree, EdgeRef, FuncFlags, Function, Op, Overflow, Predicate, Type,
    Value, eval,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::support::{effects, graph};
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    if effects::calls_returns_twice(func, cx.decls) {
        let name = &cx.decl().name;
        cx.missed(cx.decl().span, || {
            format!("reused nothing in `{name}`: it calls what returns twice")
        });
        return Change::Nothing;
    }
    let change = super::load_elim::run(func, cx);
    cx.settle(func, change) | number_values(func, cx)
}

/// All of `gvn` but the loads.
fn number_values(func: &mut Function, cx: &Context<'_>) -> Change {
    let (cfg, dom) = (cx.get::<Cfg>(func), cx.get::<DomTree>(func));
    let mut numbering = Numbering {
        computed: FxHashMap::with_capacity_and_hasher(func.value_count() / 3, Default::default()),
        called: FxHashMap::default(),
        facts: vec![None; func.value_count()],
        learnt: Vec::new(),
        replaced: 0,
        substituted: 0,
        cfg: &cfg,
        dom: &dom,
        func,
        cx,
    };
    dom.preorder().iter().for_each(|&block| numbering.visit(block));
    cx.count("values replaced", numbering.replaced);
    cx.count("uses made constant", numbering.substituted);
    Change::Instructions.when(numbering.replaced + numbering.substituted > 0)
}

type Arguments = SmallVec<[Value; 4]>;

struct Numbering<'a> {
    func: &'a mut Function,
    cx: &'a Context<'a>,
    cfg: &'a Cfg,
    dom: &'a DomTree,
    /// The latest instruction with each canonical operation. In preorder, one that does not
    /// dominate the current block dominates no later one, so no scopes are needed.
    computed: FxHashMap<(Op, Type), Value>,
    /// The same for calls, by callee, arguments and whether those alone decide the result. The
    /// others are only listed for remarks.
    called: FxHashMap<(Value, Arguments, bool), Value>,
    /// For each value that equals a constant in the current block, its index in `learnt`.
    facts: Vec<Option<u32>>,
    /// Values with their bits, each with the block below which it has them.
    learnt: Vec<(Block, Value, u128)>,
    replaced: usize,
    substituted: usize,
}

impl Numbering<'_> {
    fn visit(&mut self, block: Block) {
        while let Some((_, value, _)) =
            self.learnt.pop_if(|(top, ..)| !self.dom.dominates(*top, block))
        {
            self.facts[value.index()] = None;
        }
        if let [edge] = *self.cfg.preds(block) {
            self.learn_from(edge, block);
        }
        if block != self.func.entry() {
            self.merge_params(block);
        }
        for index in 0..self.func.insts(block).len() {
            let inst = self.func.insts(block)[index];
            if !self.learnt.is_empty() {
                self.substitute_facts(inst);
            }
            if let Some(equal) = self.find_equal(inst) {
                self.cx.remark(self.func.span(inst), || {
                    let [old, new] = [inst, equal].map(|value| self.cx.phrase(self.func, value));
                    format!("replaced {old} by {new}, which has the same value")
                });
                self.func.replace(inst, equal);
                self.replaced += 1;
            }
        }
    }

    fn learn_from(&mut self, edge: EdgeRef, block: Block) {
        match self.func.op(self.func.terminator(edge.from)) {
            Op::Branch(cond) => self.learn_condition(block, cond, edge.index == 0),
            Op::Switch { value, cases } if edge.index > 0 => {
                let bits = self.func.cases(cases)[edge.index as usize - 1];
                self.learn(block, value, bits);
            }
            _ => {}
        }
    }

    fn learn_condition(&mut self, block: Block, cond: Value, holds: bool) {
        self.learn(block, cond, holds.into());
        if let Op::Cmp { pred, lhs, rhs } = self.func.op(cond)
            && pred == if holds { Predicate::Eq } else { Predicate::Ne }
            && let Some(bits) = self.func.as_const(rhs)
            // A pointer that equals an address does not point into the same object for that.
            && (self.func.ty(lhs).is_int() || bits == 0)
        {
            self.learn(block, lhs, bits);
        }
    }

    fn learn(&mut self, block: Block, value: Value, bits: u128) {
        if self.func.block_of(value).is_some() && self.fact(value).is_none() {
            self.facts[value.index()] = Some(self.learnt.len() as u32);
            self.learnt.push((block, value, bits));
        }
    }

    fn fact(&self, value: Value) -> Option<u128> {
        Some(self.learnt[(*self.facts.get(value.index())?)? as usize].2)
    }

    /// Arguments of edges stay as they are: a constant there costs a move, and makes a parameter
    /// that has one source look as if it had two.
    fn substitute_facts(&mut self, inst: Value) {
        let mut known = SmallVec::<[(Value, u128); 2]>::new();
        self.func.for_each_operand(inst, |operand| {
            known.extend(self.fact(operand).map(|bits| (operand, bits)))
        });
        for (value, bits) in known {
            let constant = self.func.constant(self.func.ty(value), bits);
            self.func
                .map_operands(inst, |operand| if operand == value { constant } else { operand });
            self.substituted += 1;
        }
    }

    /// Replaces the parameters that repeat another, or that get one value or `undef`.
    fn merge_params(&mut self, block: Block) {
        let mut seen: FxHashMap<Arguments, Value> = FxHashMap::default();
        for index in 0..self.func.params(block).len() {
            let param = self.func.params(block)[index];
            let preds =
                self.cfg.preds(block).iter().filter(|edge| self.cfg.is_reachable(edge.from));
            let args: Arguments =
                preds.map(|&edge| graph::argument(self.func, edge, index)).collect();
            let mut sources = args.iter().filter(|&&a| a != param && self.func.op(a) != Op::Undef);
            let only = sources.next().copied().filter(|&first| sources.all(|&a| a == first));
            let is_above = |home| home != block && self.dom.dominates(home, block);
            let equal = match only.filter(|&only| self.func.block_of(only).is_none_or(is_above)) {
                Some(only) => only,
                None if self.func.params(block).len() > 1 => *seen.entry(args).or_insert(param),
                None => param,
            };
            if equal != param {
                self.func.replace(param, equal);
                self.replaced += 1;
            }
        }
    }

    /// An earlier value that equals `inst`. If there is none, `inst` is noted for later ones.
    fn find_equal(&mut self, inst: Value) -> Option<Value> {
        let (op, ty) = (self.func.op(inst), self.func.ty(inst));
        match op {
            Op::Copy(source) => return Some(source),
            Op::Call { callee, site } => {
                let constant = FuncFlags::READS_NOTHING | FuncFlags::WRITES_NOTHING;
                let call = self.func.call(site);
                let flags = effects::callee_flags(self.func, self.cx.decls, inst);
                let is_constant = flags.contains(constant);
                if !(is_constant || self.cx.settings.remarks)
                    || call.abi.is_some()
                    || ty == Type::Void
                {
                    return None;
                }
                let args = call.args.iter().map(|&arg| self.func.resolve(arg)).collect();
                let latest = self.called.entry((callee, args, is_constant)).or_insert(inst);
                return reuse(self.func, self.cx, self.dom, latest, inst, is_constant);
            }
            _ if !op.is_pure() => return None,
            _ => {}
        }
        if let Some(Ok(bits)) = eval::instruction(self.func, inst, |v| self.func.as_const(v)) {
            return Some(self.func.constant(ty, bits));
        }
        if let Some(holds) = self.decided_comparison(op) {
            return Some(self.func.constant(ty, holds.into()));
        }
        let latest = self.computed.entry((canonical(op), ty)).or_insert(inst);
        let equal = reuse(self.func, self.cx, self.dom, latest, inst, true)?;
        if let Op::Binary { overflow: Overflow::Wrap, .. } = op
            && let Op::Binary { op, lhs, rhs, .. } = self.func.op(equal)
        {
            self.func.set_op(equal, Op::wrapping(op, lhs, rhs));
        }
        Some(equal)
    }

    /// The outcome of the comparison `op`, if a branch above has tested its opposite.
    fn decided_comparison(&self, op: Op) -> Option<bool> {
        let Op::Cmp { pred, lhs, rhs } = op else { return None };
        let opposite = canonical(Op::Cmp { pred: pred.negated()?, lhs, rhs });
        let fact = self.fact(*self.computed.get(&(opposite, Type::I1))?)?;
        Some(fact == 0)
    }
}

/// Gives `latest` if it comes before `inst` on every path and the operands decide the result, and
/// else puts `inst` in its place.
fn reuse(
    func: &Function,
    cx: &Context<'_>,
    dom: &DomTree,
    latest: &mut Value,
    inst: Value,
    is_repeatable: bool,
) -> Option<Value> {
    if *latest == inst {
        return None;
    }
    let why = match (dom.dominates(func.block_of(*latest)?, func.block_of(inst)?), is_repeatable) {
        (true, true) => return Some(*latest),
        (true, false) => Some("the callee may read or write memory"),
        (false, true) => Some("that is not computed on every path to here"),
        (false, false) => None,
    };
    let earlier = std::mem::replace(latest, inst);
    if let Some(why) = why {
        cx.missed(func.span(inst), || {
            let (own, earlier) = (cx.phrase(func, inst), cx.phrase_with_line(func, earlier));
            format!("did not replace {own} by {earlier}: {why}")
        });
    }
    None
}

/// The one form that all ways to write `op` share.
fn canonical(op: Op) -> Op {
    match op {
        Op::Binary { op, overflow, lhs, rhs } => {
            // Which NaN a float operation passes on depends on the order, but C does not care.
            let (lhs, rhs) = if op.is_commutative() && rhs < lhs { (rhs, lhs) } else { (lhs, rhs) };
            let is_checked = overflow == Overflow::Fault && op != BinaryOp::FDiv;
            Op::Binary {
                op,
                overflow: if is_checked { Overflow::Wrap } else { overflow },
                lhs,
                rhs,
            }
        }
        Op::Cmp { pred, lhs, rhs } if rhs < lhs => {
            Op::Cmp { pred: pred.swapped(), lhs: rhs, rhs: lhs }
        }
        _ => op,
    }
}
