//! Checks each rule of the table against the evaluator: for every choice of constants, kinds of
//! overflow, known bits, widths of conversions and operands up to three bits, and at four bits if
//! the pattern has at most two variables. The machine's widths get samples of their edge values.
//!
//! Wherever the pattern has a value, the result must have the same, and so no fault. A rule that
//! never applies, or only where an earlier one does, fails the test.
//!
//! The rewrites of floats and addresses, which have no small widths, get edge values.

mod proofs;

use std::collections::BTreeSet;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{BinaryOp, Declarations, Overflow, Predicate, UnaryOp};
use rayon::prelude::*;

use super::rule::{Head, Mark, NAME_COUNT, Rule, Term};
use super::*;
use crate::transform::support::known_bits::possible_bits;

const OVERFLOWS: [Overflow; 3] = [Overflow::Wrap, Overflow::Fault, Overflow::Unbounded];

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
    fn all() -> Chooser {
        Chooser::All { digits: Vec::new(), next: 0 }
    }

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
    if ty.bits() <= 5 {
        return (0..=ty.mask()).collect();
    }
    if ty.is_float() {
        let numbers = [0.0, 1.0, 2.0, 0.25, 3.0, 1e-45, 3e38, 5e-324, f64::MAX, f64::NAN];
        let numbers =
            numbers.into_iter().chain([f64::INFINITY]).flat_map(|number| [number, -number]);
        let resize =
            |number: f64| eval::cast(CastOp::FloatResize, Type::F64, ty, number.to_bits().into());
        return numbers.flat_map(resize).collect();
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
    /// Whether constants and known bits are parameters too.
    is_symbolic: bool,
    chooser: &'a mut Chooser,
}

impl<'a> Instance<'a> {
    fn new(width: u8, masks_values: bool, chooser: &'a mut Chooser) -> Instance<'a> {
        let (func, bound) = (Function::new(), [None; NAME_COUNT]);
        Instance { func, bound, width, masks_values, is_symbolic: false, chooser }
    }

    fn build(&mut self, term: &Term, ty: Type) -> Option<Value> {
        match term.head {
            Head::Value(name) | Head::Constant(name) => {
                if self.bound[name].is_none() {
                    self.bound[name] = Some(self.leaf(term.head, ty));
                }
                self.bound[name].filter(|&value| self.func.ty(value) == ty)
            }
            Head::Builtin(_) => self.build(&term.args[0], ty),
            Head::Operator(operator, _) => {
                if self.result_type(term).is_some_and(|fixed| fixed != ty) {
                    return None;
                }
                let from = self.operand_type(operator, term, ty)?;
                let mut args = Vec::new();
                for (index, arg) in term.args.iter().enumerate() {
                    let is_condition = operator == Operator::Select && index == 0;
                    args.push(self.build(arg, if is_condition { Type::I1 } else { from })?);
                }
                let op = operator.on(self.overflow(operator), &args);
                Some(self.func.push(self.func.entry(), op, ty, Span::NONE))
            }
            literal => Some(self.func.constant(ty, literal.literal(ty)?)),
        }
    }

    fn any_constant(&mut self, ty: Type) -> Value {
        match self.is_symbolic {
            true => self.func.add_param(self.func.entry(), ty),
            false => self.func.constant(ty, self.chooser.pick(&samples(ty))),
        }
    }

    fn leaf(&mut self, head: Head, ty: Type) -> Value {
        if let Head::Constant(_) = head {
            return self.any_constant(ty);
        }
        let param = self.func.add_param(self.func.entry(), ty);
        if !self.masks_values || !ty.is_int() {
            return param;
        }
        let mask = self.any_constant(ty);
        self.func.push(self.func.entry(), Op::wrapping(BinaryOp::And, param, mask), ty, Span::NONE)
    }

    fn overflow(&mut self, operator: Operator) -> Overflow {
        use BinaryOp::*;
        match operator {
            // To a proof, unbounded arithmetic is checked arithmetic.
            Operator::Binary(Add | Sub | Mul | SDiv | SRem) => {
                self.chooser.pick(&OVERFLOWS[..OVERFLOWS.len() - usize::from(self.is_symbolic)])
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
                let narrower = if bits <= 5 { (1..bits).collect() } else { vec![1, bits / 2] };
                fixed.unwrap_or_else(|| Type::Int(self.chooser.pick(&narrower)))
            }
            Operator::Cast(CastOp::Trunc) if bits < 4 => {
                Type::Int(self.chooser.pick(&[bits + 1, bits + 2]))
            }
            Operator::Cast(CastOp::Trunc) if bits == 4 => Type::Int(5),
            Operator::Cast(CastOp::Trunc) if bits <= 64 => Type::Int(bits * 2),
            Operator::Cast(CastOp::PtrToInt) => Type::Ptr,
            Operator::Cast(CastOp::IntToPtr) => Type::I64,
            Operator::Cast(CastOp::Bitcast) if ty == Type::I32 => Type::F32,
            Operator::Cast(CastOp::Bitcast) if ty == Type::F32 => Type::I32,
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
        // Unlike the evaluator, a run computes both arms of a selection.
        Op::Select { cond, then, otherwise } => {
            let [cond, then, otherwise] =
                [cond, then, otherwise].map(|operand| evaluate(func, operand, inputs));
            then.zip(otherwise).zip(cond).map(|((a, b), cond)| if cond != 0 { a } else { b })
        }
        _ => eval::instruction(func, root, |operand| evaluate(func, operand, inputs))?.ok(),
    }
}

fn asks_for_known_bits(rule: &Rule) -> bool {
    ["nonneg", "clear", "possible"].iter().any(|word| rule.text.contains(word))
}

/// Tries `rule` on one instance of its pattern, and tells whether it was the first to apply.
fn check_instance(rule: &Rule, width: u8, chooser: &mut Chooser) -> bool {
    let mut instance = Instance::new(width, asks_for_known_bits(rule), chooser);
    let ty = instance.result_type(&rule.pattern).unwrap_or(Type::Int(width));
    let Some(root) = instance.build(&rule.pattern, ty) else { return false };
    let mut func = instance.func;
    let mut combiner = Combiner::new(&mut func);
    let Some(plan) = matcher::apply(rule, combiner.func, &combiner.uses, root) else {
        return false;
    };
    let rules = rule::rules_for(Operator::of(combiner.func.op(root)).expect("it matched"));
    let applies =
        |rule: &&Rule| matcher::apply(rule, combiner.func, &combiner.uses, root).is_some();
    let is_first = rules.iter().find(applies).is_some_and(|first| first.text == rule.text);
    let rewrite = combiner.realise(&plan);
    check_rewrite(combiner, root, rewrite, &rule.text);
    is_first
}

fn check_rewrite(mut combiner: Combiner<'_>, root: Value, rewrite: Rewrite, name: &str) {
    let ty = combiner.func.ty(root);
    let rewritten = match rewrite {
        Rewrite::Value(value) => value,
        Rewrite::Op(op) => combiner.build(op, ty),
        Rewrite::Removed => unreachable!("a rule has a result"),
    };
    let func = &*combiner.func;
    assert_eq!(func.ty(rewritten), ty, "{name}");
    // Which NaN an operation gives is left open.
    let is_nan = |bits| ty.is_float() && eval::compare(Predicate::FNe, ty, bits, bits);
    for_each_input(func, |values| {
        if let Some(expected) = evaluate(func, root, values) {
            let found = evaluate(func, rewritten, values);
            let agrees = found == Some(expected) || is_nan(expected) && found.is_some_and(is_nan);
            assert!(agrees, "{name}, {values:?}: {:?}", listing(func));
        }
    });
}

/// Visits each choice of arguments for `func`.
fn for_each_input(func: &Function, mut visit: impl FnMut(&[u128])) {
    let choices: Vec<_> = func.params(func.entry()).iter().map(|&p| samples(func.ty(p))).collect();
    let (mut inputs, mut values) = (Chooser::all(), vec![0; choices.len()]);
    loop {
        values.iter_mut().zip(&choices).for_each(|(value, all)| *value = inputs.pick(all));
        visit(&values);
        if !inputs.advance() {
            return;
        }
    }
}

fn listing(func: &Function) -> Vec<(usize, Type, Op)> {
    func.values().map(|value| (value.index(), func.ty(value), func.op(value))).collect()
}

/// Adds the values and constants that `term` names to `found`.
fn collect_names(term: &Term, found: &mut BTreeSet<usize>) {
    if let Head::Value(name) | Head::Constant(name) = term.head {
        found.insert(name);
    }
    term.args.iter().for_each(|arg| collect_names(arg, found));
}

/// Tries all small instances of `rule` and some large ones, and tells whether it applied to any.
fn check_rule(rule: &Rule) -> bool {
    let mut names = BTreeSet::new();
    collect_names(&rule.pattern, &mut names);
    let mut applied = false;
    for width in 1..=if names.len() <= 2 { 4 } else { 3 } {
        let mut all = Chooser::all();
        applied |= check_instance(rule, width, &mut all);
        while all.advance() {
            applied |= check_instance(rule, width, &mut all);
        }
    }
    let mut random = Chooser::Random(fastrand::Rng::with_seed(1));
    for width in [8, 32, 64, 128] {
        applied |= (0..32).any(|_| check_instance(rule, width, &mut random));
    }
    applied
}

#[test]
fn every_rule_applies_somewhere_and_agrees_with_the_evaluator() {
    let rules: Vec<&Rule> = rule::all_rules().collect();
    let applied = rules.par_iter().filter(|rule| check_rule(rule));
    let applied: BTreeSet<&str> = applied.map(|rule| rule.text.as_str()).collect();
    let idle = rules.iter().map(|rule| &rule.text).filter(|text| !applied.contains(text.as_str()));
    assert_eq!(idle.collect::<Vec<_>>(), [] as [&String; 0], "these rules are never chosen");
}

/// The guards of many rules rest on this.
#[test]
fn no_operation_sets_a_bit_that_is_called_impossible() {
    let (ty, mut all) = (Type::Int(3), Chooser::all());
    let mut operators: Vec<Operator> = Vec::new();
    operators
        .extend(BinaryOp::ALL.iter().filter(|op| !op.is_float()).map(|&op| Operator::Binary(op)));
    operators.extend([UnaryOp::Clz, UnaryOp::Ctz, UnaryOp::Popcount].map(Operator::Unary));
    operators.extend([CastOp::ZExt, CastOp::SExt, CastOp::Trunc].map(Operator::Cast));
    loop {
        let operator = all.pick(&operators);
        let leaves = match operator {
            Operator::Binary(_) => {
                vec![Head::Value(0), all.pick(&[Head::Value(1), Head::Constant(1)])]
            }
            _ => vec![Head::Value(0)],
        };
        let args = leaves.into_iter().map(|head| Term { head, type_of: None, args: Vec::new() });
        let head = Head::Operator(operator, Mark::Any);
        let term = Term { head, type_of: None, args: args.collect() };
        let mut instance = Instance::new(3, true, &mut all);
        let root = instance.build(&term, ty).expect("the types fit");
        let (func, possible) = (&instance.func, possible_bits(&instance.func, root));
        for_each_input(func, |values| {
            let bits = evaluate(func, root, values).unwrap_or(0);
            assert_eq!(bits & !possible, 0, "{values:?}: {:?}", listing(func));
        });
        if !all.advance() {
            break;
        }
    }
}

/// Tries `simplify` on all that `build` can make, and counts the different rewrites that it found.
fn check_all(
    build: impl Fn(&mut Instance<'_>) -> Value,
    simplify: impl Fn(&mut Combiner<'_>, Op, Type) -> Found,
) -> usize {
    let (mut all, mut names) = (Chooser::all(), BTreeSet::new());
    loop {
        let mut instance = Instance::new(64, false, &mut all);
        let root = build(&mut instance);
        let (op, ty) = (instance.func.op(root), instance.func.ty(root));
        let mut combiner = Combiner::new(&mut instance.func);
        if let Some((rewrite, name)) = simplify(&mut combiner, op, ty) {
            check_rewrite(combiner, root, rewrite, name);
            names.insert(name);
        }
        if !all.advance() {
            return names.len();
        }
    }
}

impl Instance<'_> {
    fn variable(&mut self, ty: Type) -> Value {
        self.leaf(Head::Value(0), ty)
    }

    fn push(&mut self, op: Op, ty: Type) -> Value {
        self.func.push(self.func.entry(), op, ty, Span::NONE)
    }

    fn float_expression(&mut self) -> Value {
        use BinaryOp::*;
        let types = [Type::F32, Type::F64, Type::F80];
        let ty = self.chooser.pick(&types);
        let lhs = self.variable(ty);
        let rhs = match self.chooser.pick(&[0, 1, 2]) {
            0 => self.leaf(Head::Constant(0), ty),
            1 => {
                let arg = self.variable(ty);
                self.push(Op::Unary { op: UnaryOp::FNeg, arg }, ty)
            }
            _ => {
                let between = self.chooser.pick(&types);
                let arg = self.push(Op::Cast { op: CastOp::FloatResize, arg: lhs }, between);
                return self.push(Op::Cast { op: CastOp::FloatResize, arg }, ty);
            }
        };
        let op = self.chooser.pick(&[FAdd, FSub, FMul, FDiv]);
        self.push(Op::wrapping(op, lhs, rhs), ty)
    }

    fn index_expression(&mut self) -> Value {
        use BinaryOp::*;
        let Some(op) = self.chooser.pick(&[None, Some(Add), Some(Mul), Some(Shl)]) else {
            return self.leaf(Head::Constant(0), Type::I64);
        };
        let ty = self.chooser.pick(&[Type::I32, Type::I64]);
        let (lhs, rhs) = (self.variable(ty), self.leaf(Head::Constant(0), ty));
        let overflow = self.overflow(Operator::Binary(op));
        let arg = self.push(Op::Binary { op, overflow, lhs, rhs }, ty);
        if ty == Type::I64 { arg } else { self.push(Op::Cast { op: CastOp::SExt, arg }, Type::I64) }
    }

    fn address_expression(&mut self) -> Value {
        let start = self.variable(Type::Ptr);
        let mut base = start;
        if let Some(offset) = self.chooser.pick(&[None, Some(-12)]) {
            let index = self.func.int(Type::I64, offset);
            base = self.push(Op::PtrAdd { base, index, scale: 1 }, Type::Ptr);
        }
        let (index, scale) = (self.index_expression(), self.chooser.pick(&[1, 12]));
        let end = self.push(Op::PtrAdd { base, index, scale }, Type::Ptr);
        match self.chooser.pick(&[0, 1, 2]) {
            0 => end,
            1 => self.push(Op::Cmp { pred: Predicate::Ne, lhs: end, rhs: start }, Type::I1),
            _ => {
                let number = |arg| self.push(Op::Cast { op: CastOp::PtrToInt, arg }, Type::I64);
                let [lhs, rhs] = [end, start].map(number);
                self.push(Op::wrapping(BinaryOp::Sub, lhs, rhs), Type::I64)
            }
        }
    }
}

/// How many rewrites the file with this `source` has: their names are its only strings.
fn rewrites_in(source: &str) -> usize {
    source.matches('"').count() / 2
}

#[test]
fn every_rewrite_of_floats_applies_somewhere_and_agrees_with_the_evaluator() {
    let found = check_all(
        |subject| subject.float_expression(),
        |subject, op, ty| subject.simplify_float(op, ty),
    );
    assert_eq!(found, rewrites_in(include_str!("../float.rs")));
}

#[test]
fn every_rewrite_of_addresses_applies_somewhere_and_agrees_with_the_evaluator() {
    let decls = Declarations::default();
    let found = check_all(
        |subject| subject.address_expression(),
        |subject, op, _| subject.simplify_address(op, &decls),
    );
    assert_eq!(found, rewrites_in(include_str!("../address.rs")));
}
