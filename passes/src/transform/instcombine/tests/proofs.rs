//! Proves each rule of the table by translation validation, for all values and all constants.
//!
//! The constants of a pattern become parameters. The earlier function computes the pattern and the
//! constants of the result, and assumes the guards; the later one computes the result too.

use minicopt_core::ir::{FuncDecl, Module, Signature};
use minicopt_validate::{Options, Verdict, compare};

use super::super::matcher::{Matcher, operands};
use super::super::rule::{Builtin, TRUNCATED};
use super::*;

/// What the proof of one instance may cost.
const STEPS: u64 = 12_000_000;

/// The rules that the solver cannot prove at 16 bits within [`STEPS`], and the width that they get.
const HARD: &[(&str, u8)] = &[
    ("sdiv? (once (mul! x A)) B => mul! x (sdiv A B) if sgt B 0, eq (srem A B) 0", 6),
    ("sdiv? (sdiv? x A) B => sdiv! x (mul A B) if sgt A 0, sgt B 0, sle A (sdiv MAX B)", 8),
];

/// Builds a rule's guards and result, as [`Matcher`] plans them when the constants are known.
struct Builder<'a> {
    func: Function,
    matcher: Matcher<'a>,
    /// The instructions of the result that are no constants.
    rewritten: Vec<Value>,
}

impl Builder<'_> {
    fn bind(&mut self, term: &Term, value: Value) -> bool {
        let op = self.func.op(value);
        match term.head {
            Head::Builtin(_) => self.bind(&term.args[0], value),
            Head::Operator(operator, mark) => {
                if operator == Operator::Cast(CastOp::Trunc) {
                    self.matcher.bound[TRUNCATED] = Some(value);
                }
                self.matcher.admits(mark, op)
                    && term.args.iter().zip(operands(op)).all(|(arg, it)| self.bind(arg, it))
            }
            _ => true,
        }
    }

    fn push(&mut self, op: Op, ty: Type) -> Value {
        self.func.push(self.func.entry(), op, ty, Span::NONE)
    }

    /// The value of `term`, and whether it is a constant.
    fn build(&mut self, term: &Term, ty: Type) -> Option<(Value, bool)> {
        match term.head {
            Head::Value(name) | Head::Constant(name) => {
                let value = self.matcher.bound[name].filter(|&it| self.func.ty(it) == ty)?;
                Some((value, term.head == Head::Constant(name)))
            }
            Head::Builtin(builtin) => Some((self.builtin(builtin, &term.args)?, true)),
            Head::Operator(operator, mark) => {
                let Some((operator, from)) = self.matcher.typed(operator, &term.args, ty)? else {
                    return self.build(&term.args[0], ty);
                };
                let (mut args, mut is_constant) = (Vec::new(), true);
                for (index, arg) in term.args.iter().enumerate() {
                    let is_condition = operator == Operator::Select && index == 0;
                    let (value, is_fixed) =
                        self.build(arg, if is_condition { Type::I1 } else { from })?;
                    args.push(value);
                    is_constant &= is_fixed;
                }
                let overflow =
                    if mark == Mark::None { Overflow::Wrap } else { self.matcher.overflow? };
                let op = operator.on(overflow, &args);
                if is_constant {
                    return Some((self.push(op, ty), true));
                }
                self.rewritten.push(self.func.create(op, ty, Span::NONE));
                Some((*self.rewritten.last()?, false))
            }
            literal => Some((self.func.constant(ty, literal.literal(ty)?), true)),
        }
    }

    fn builtin(&mut self, builtin: Builtin, args: &[Term]) -> Option<Value> {
        let ty = self.matcher.common_type(args);
        let truth = match builtin {
            Builtin::Integer => Some(ty?.is_int()),
            Builtin::Wraps => Some(self.matcher.overflow == Some(Overflow::Wrap)),
            _ => None,
        };
        if let Some(truth) = truth {
            return Some(self.func.constant(Type::I1, truth.into()));
        }
        let (ty, first) = (ty?, self.build(&args[0], ty?)?.0);
        // Such a value is a parameter under a mask, which is another.
        let possible = operands(self.func.op(first)).last().copied();
        let (pred, lhs, number) = match builtin {
            Builtin::Pow2 => {
                (Predicate::Eq, self.push(Op::Unary { op: UnaryOp::Popcount, arg: first }, ty), 1)
            }
            Builtin::NonNegative => (Predicate::Sge, possible?, 0),
            Builtin::Clear => {
                let bits = self.build(&args[1], ty)?.0;
                (Predicate::Eq, self.push(Op::wrapping(BinaryOp::And, possible?, bits), ty), 0)
            }
            _ => return possible,
        };
        let rhs = self.func.int(ty, number);
        Some(self.push(Op::Cmp { pred, lhs, rhs }, Type::I1))
    }
}

fn returning(mut func: Function, result: Value) -> Module {
    let params = func.params(func.entry()).iter().map(|&it| func.ty(it)).collect();
    let (mut module, signature) = (Module::new(), Signature::new(params, func.ty(result)));
    func.terminate(func.entry(), Op::Return(Some(result)), [], Span::NONE);
    func.compact();
    let id = module.decls.funcs.push(FuncDecl::new("rule", signature));
    module.define(id, func);
    module
}

/// The two sides of one instance of `rule`, if its types fit.
fn sides(rule: &Rule, width: u8, chooser: &mut Chooser) -> Option<[Module; 2]> {
    let mut instance = Instance::new(width, asks_for_known_bits(rule), chooser);
    instance.is_symbolic = true;
    let ty = instance.result_type(&rule.pattern).unwrap_or(Type::Int(width));
    let root = instance.build(&rule.pattern, ty)?;
    let (pattern, uses) = (&instance.func, UseCounts::new(&instance.func));
    let matcher = Matcher { func: pattern, uses: &uses, bound: instance.bound, overflow: None };
    let mut builder = Builder { func: pattern.clone(), matcher, rewritten: Vec::new() };
    builder.bind(&rule.pattern, root).then_some(())?;
    for guard in &rule.guards {
        let (holds, is_constant) = builder.build(guard, Type::I1)?;
        assert!(is_constant, "{}", rule.text);
        builder.push(Op::Assume(holds), Type::Void);
    }
    let (result, _) = builder.build(&rule.result, ty)?;
    let mut after = builder.func.clone();
    builder.rewritten.iter().for_each(|&inst| after.append(after.entry(), inst));
    builder.rewritten.iter().for_each(|&inst| builder.func.remove(inst));
    Some([returning(builder.func, root), returning(after, result)])
}

/// Whether each instance of `rule` at this width is proved; none if it has no instance.
fn prove(rule: &Rule, width: u8) -> Option<bool> {
    let (mut options, mut all, mut outcome) = (Options::default(), Chooser::all(), None);
    (options.runs, options.steps) = (false, STEPS);
    loop {
        if let Some([before, after]) = sides(rule, width, &mut all) {
            outcome = Some(compare(&before, &after, &options)[0].verdict == Verdict::Proved);
        }
        if outcome == Some(false) || !all.advance() {
            return outcome;
        }
    }
}

#[test]
fn every_rule_is_proved() {
    let rules: Vec<&Rule> = rule::all_rules().collect();
    let failure = |rule: &&Rule| {
        let most = HARD.iter().find(|it| it.0 == rule.text).map_or(16, |it| it.1);
        let mut outcomes = [1, most.min(8), most].map(|width| prove(rule, width));
        if outcomes == [None; 3] {
            // No float has so few bits.
            outcomes[0] = prove(rule, 32);
        }
        let is_proved = outcomes.contains(&Some(true)) && !outcomes.contains(&Some(false));
        (!is_proved).then(|| format!("{}: {outcomes:?}", rule.text))
    };
    let failures: Vec<_> = rules.par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_rule_without_its_guard_is_not_proved() {
    let mut rule = rule::all_rules().find(|it| it.text.starts_with("udiv x A =>")).unwrap().clone();
    assert_eq!(prove(&rule, 8), Some(true));
    rule.guards.clear();
    assert_eq!(prove(&rule, 8), Some(false));
}
