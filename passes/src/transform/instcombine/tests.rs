//! Checks each rule of the table against the evaluator: for every choice of constants, kinds of
//! overflow and operands at three bits, and on edge values at one bit and the machine's widths.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{BinaryOp, Overflow, UnaryOp};

use super::rule::{Head, Mark, NAME_COUNT, Rule, Term};
use super::*;

/// Makes the choices that turn a pattern into a function.
enum Chooser {
    /// Runs through all sequences of choices, as an odometer does.
    All {
        digits: Vec<(usize, usize)>,
        next: usize,
    },
    Random(fastrand::Rng),
}

impl Chooser {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        match self {
            Chooser::All { digits, next } => {
                if *next == digits.len() {
                    digits.push((0, options.len()));
                }
                *next += 1;
                options[digits[*next - 1].0]
            }
            Chooser::Random(rng) => options[rng.usize(..options.len())],
        }
    }

    /// Moves on to the next sequence, if one is left.
    fn advance(&mut self) -> bool {
        let Chooser::All { digits, next } = self else { return false };
        *next = 0;
        while digits.pop_if(|(digit, base)| *digit + 1 == *base).is_some() {}
        digits.last_mut().map(|(digit, _)| *digit += 1).is_some()
    }
}

/// Every value of a small type, and the edges of a large one.
fn samples(ty: Type) -> Vec<u128> {
    if ty.bits() <= 4 {
        return (0..=ty.mask()).collect();
    }
    let (width, min, max) = (i128::from(ty.bits()), ty.signed_min(), ty.signed_max());
    let edges = [0, 1, 2, 3, -1, -2, 255, width - 1, width, min, min + 1, max, max / 2 + 1];
    edges.map(|number| ty.wrap(number)).to_vec()
}

/// A function that computes one instance of a pattern from its parameters.
struct Instance<'a> {
    func: Function,
    bound: [Option<Value>; NAME_COUNT],
    width: u8,
    /// Whether the rule asks which bits of its values are known.
    masks_values: bool,
    chooser: &'a mut Chooser,
}

impl Instance<'_> {
    fn build(&mut self, term: &Term, ty: Type) -> Option<Value> {
        match term.head {
            Head::Value(name) | Head::Constant(name) => {
                if self.bound[name].is_none() {
                    self.bound[name] = Some(self.leaf(term.head, ty));
                }
                self.bound[name].filter(|&value| self.func.ty(value) == ty)
            }
            Head::Builtin(_) => self.build(&term.args[0], ty),
            Head::Operator(operator, mark) => {
                if self.result_type(term).is_some_and(|fixed| fixed != ty) {
                    return None;
                }
                let from = self.operand_type(operator, term, ty)?;
                let mut args = Vec::new();
                for (index, arg) in term.args.iter().enumerate() {
                    let is_condition = operator == Operator::Select && index == 0;
                    args.push(self.build(arg, if is_condition { Type::I1 } else { from })?);
                }
                let op = operator.on(self.overflow(operator, mark), &args);
                Some(self.func.push(self.func.entry(), op, ty, Span::NONE))
            }
            literal => Some(self.func.constant(ty, literal.literal(ty)?)),
        }
    }

    fn leaf(&mut self, head: Head, ty: Type) -> Value {
        if let Head::Constant(_) = head {
            return self.func.constant(ty, self.chooser.pick(&samples(ty)));
        }
        let param = self.func.add_param(self.func.entry(), ty);
        if !self.masks_values || !ty.is_int() {
            return param;
        }
        let mask = self.func.constant(ty, self.chooser.pick(&[ty.mask(), ty.mask() >> 1, 2]));
        self.func.push(self.func.entry(), Op::wrapping(BinaryOp::And, param, mask), ty, Span::NONE)
    }

    fn overflow(&mut self, operator: Operator, mark: Mark) -> Overflow {
        use BinaryOp::*;
        match operator {
            Operator::Binary(Add | Sub | Mul | SDiv | SRem) if mark == Mark::Exact => {
                Overflow::Fault
            }
            Operator::Binary(Add | Sub | Mul) => {
                self.chooser.pick(&[Overflow::Wrap, Overflow::Fault])
            }
            _ => Overflow::Wrap,
        }
    }

    /// The type that `term` has whatever its context.
    fn result_type(&self, term: &Term) -> Option<Type> {
        match term.head {
            Head::Builtin(_) => self.result_type(&term.args[0]),
            Head::Operator(Operator::Cmp(_), _) => Some(Type::I1),
            Head::Operator(Operator::Cast(CastOp::PtrToInt), _) => Some(Type::I64),
            Head::Operator(Operator::Unary(UnaryOp::FNeg | UnaryOp::FAbs), _) => Some(Type::F64),
            Head::Operator(Operator::Unary(UnaryOp::Bswap), _) => Some(Type::I32),
            Head::Operator(Operator::Binary(_), _) => self.result_type(&term.args[0]),
            Head::Operator(Operator::Select, _) => {
                term.args[1..].iter().find_map(|arm| self.result_type(arm))
            }
            _ => None,
        }
    }

    fn operand_type(&mut self, operator: Operator, term: &Term, ty: Type) -> Option<Type> {
        let bits = ty.bits() as u8;
        Some(match operator {
            Operator::Cmp(pred) if pred.is_float() => Type::F64,
            Operator::Cmp(_) => self.result_type(&term.args[0]).unwrap_or(Type::Int(self.width)),
            Operator::Cast(CastOp::ZExt | CastOp::SExt) if bits > 1 => {
                let fixed = self.result_type(&term.args[0]).filter(|from| from.bits() < ty.bits());
                fixed.unwrap_or(Type::Int(bits.div_ceil(2)))
            }
            Operator::Cast(CastOp::Trunc) if bits < 4 => Type::Int(bits + 1),
            Operator::Cast(CastOp::Trunc) if bits <= 64 => Type::Int(bits * 2),
            Operator::Cast(CastOp::PtrToInt) => Type::Ptr,
            Operator::Cast(CastOp::IntToPtr) => Type::I64,
            Operator::Cast(CastOp::Bitcast) if ty == Type::I64 => Type::F64,
            Operator::Cast(CastOp::Bitcast) if ty == Type::F64 => Type::I64,
            Operator::Cast(_) => return None,
            _ => ty,
        })
    }
}

/// The value of `root`, unless computing it faults.
fn evaluate(func: &Function, root: Value, inputs: &[u128]) -> Option<u128> {
    let root = func.resolve(root);
    match func.op(root) {
        Op::Const(bits) => Some(bits.get()),
        Op::Param(index) => Some(inputs[index as usize]),
        op => {
            let mut known = SmallVec::<[(Value, u128); 3]>::new();
            for operand in matcher::operands(op) {
                known.push((operand, evaluate(func, operand, inputs)?));
            }
            let lookup = |value| known.iter().find(|k| k.0 == value).map(|k| k.1);
            eval::instruction(func, root, lookup).expect("only pure instructions").ok()
        }
    }
}

/// Tries `rule` on one instance of its pattern, and tells whether it applied.
fn check_instance(rule: &Rule, width: u8, chooser: &mut Chooser) -> bool {
    let masks_values = ["nonneg", "clear", "possible"].iter().any(|word| rule.text.contains(word));
    let bound = [None; NAME_COUNT];
    let mut instance = Instance { func: Function::new(), bound, width, masks_values, chooser };
    let ty = instance.result_type(&rule.pattern).unwrap_or(Type::Int(width));
    let Some(root) = instance.build(&rule.pattern, ty) else { return false };
    let mut func = instance.func;
    let mut combiner = Combiner::new(&mut func);
    let Some(plan) = matcher::apply(rule, combiner.func, &combiner.uses, root) else {
        return false;
    };
    let rewritten = match combiner.realise(&plan) {
        Rewrite::Value(value) => value,
        Rewrite::Op(op) => combiner.build(op, ty),
        Rewrite::Removed => unreachable!("a rule has a result"),
    };
    assert_eq!(func.ty(rewritten), ty, "{}", rule.text);
    let choices: Vec<_> = func.params(func.entry()).iter().map(|&p| samples(func.ty(p))).collect();
    let mut inputs = Chooser::All { digits: Vec::new(), next: 0 };
    loop {
        let values: SmallVec<[u128; 4]> = choices.iter().map(|all| inputs.pick(all)).collect();
        if let Some(expected) = evaluate(&func, root, &values) {
            let listing = || func.values().map(|v| (v.index(), func.op(v))).collect::<Vec<_>>();
            let found = evaluate(&func, rewritten, &values);
            assert_eq!(found, Some(expected), "{}, {ty}, {values:?}: {:?}", rule.text, listing());
        }
        if !inputs.advance() {
            return true;
        }
    }
}

#[test]
fn every_rule_applies_somewhere_and_agrees_with_the_evaluator() {
    let mut applied: BTreeMap<&str, bool> = BTreeMap::new();
    let mut random = Chooser::Random(fastrand::Rng::with_seed(1));
    for rule in rule::all_rules() {
        let applied = applied.entry(&rule.text).or_default();
        for width in [1, 2, 3] {
            let mut all = Chooser::All { digits: Vec::new(), next: 0 };
            *applied |= check_instance(rule, width, &mut all);
            while all.advance() {
                *applied |= check_instance(rule, width, &mut all);
            }
        }
        for width in [8, 32, 64, 128] {
            *applied |= check_instance(rule, width, &mut random);
        }
    }
    applied.retain(|_, applied| !*applied);
    assert!(applied.is_empty(), "these rules never apply: {:#?}", applied.keys());
}
