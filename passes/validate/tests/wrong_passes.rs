//! Passes with the mistakes that students make. Each must be caught with an input, on the functions
//! of `course.c`.

use minicopt_core::dialect::Dialect;
use minicopt_core::frontend;
use minicopt_core::ir::BinaryOp::{self, *};
use minicopt_core::ir::{
    self, Access, CastOp, Cfg, DomTree, Edge, Function, Loops, Module, Op, Overflow, Predicate,
    Type, Value,
};
use minicopt_core::source::SourceMap;
use minicopt_validate::{Options, Verdict, compare_changes};

/// A pass looks at one instruction at a time, and gives up on it with `None`.
type Pass = fn(&mut Function, Value) -> Option<()>;

const PASSES: &[(&str, Pass)] = &[
    ("unsigned for signed division", |f, i| binary(f, i, SDiv, |_, a, b| Some((UDiv, a, b)))),
    ("unsigned for signed remainder", |f, i| binary(f, i, SRem, |_, a, b| Some((URem, a, b)))),
    ("logical for arithmetic shift", |f, i| binary(f, i, AShr, |_, a, b| Some((LShr, a, b)))),
    ("division as a shift", |f, i| binary(f, i, SDiv, |f, a, b| Some((AShr, a, log2(f, b)?)))),
    ("remainder as a mask", |f, i| {
        binary(f, i, SRem, |f, a, b| Some((And, a, f.int(f.ty(b), f.as_signed(b)? - 1))))
    }),
    ("any even factor as a shift", |f, i| binary(f, i, Mul, |f, a, b| Some((Shl, a, log2(f, b)?)))),
    ("subtraction commutes", |f, i| {
        binary(f, i, Sub, |f, a, b| f.as_const(a).map(|_| (Sub, b, a)))
    }),
    ("x + 0.0 is x", |f, i| {
        let Op::Binary { op: FAdd, lhs, rhs, .. } = f.op(i) else { return None };
        (f.as_const(rhs)? == 0).then(|| f.replace(i, lhs))
    }),
    ("float addition associates", |f, i| {
        let Op::Binary { op: FAdd, lhs: inner, rhs: c, .. } = f.op(i) else { return None };
        let Op::Binary { op: FAdd, lhs: a, rhs: b, .. } = f.op(inner) else { return None };
        f.set_op(inner, Op::wrapping(FAdd, b, c));
        set(f, i, Op::wrapping(FAdd, a, inner))
    }),
    ("a float equals itself", |f, i| {
        let Op::Cmp { pred: Predicate::FEq, lhs, rhs } = f.op(i) else { return None };
        fold(f, i, (lhs == rhs).then_some(1)?)
    }),
    ("x + 1 > x", |f, i| {
        let Op::Cmp { pred: Predicate::Ugt, lhs, rhs } = f.op(i) else { return None };
        fold(f, i, matches!(f.op(lhs), Op::Binary { op: Add, lhs, .. } if lhs == rhs).then_some(1)?)
    }),
    ("x * A == B as x == B / A", |f, i| {
        let Op::Cmp { pred: pred @ Predicate::Eq, lhs, rhs } = f.op(i) else { return None };
        let Op::Binary { op: Mul, lhs, rhs: factor, .. } = f.op(lhs) else { return None };
        let rhs = f.constant(f.ty(lhs), f.as_const(rhs)? / f.as_const(factor)?);
        set(f, i, Op::Cmp { pred, lhs, rhs })
    }),
    ("unsigned for signed comparison", |f, i| compare(f, i, |a, b| (Predicate::Ult, a, b))),
    ("a < b as not b < a", |f, i| compare(f, i, |a, b| (Predicate::Sge, b, a))),
    ("zeros for the sign", |f, i| {
        let Op::Cast { op: CastOp::SExt, arg } = f.op(i) else { return None };
        set(f, i, Op::Cast { op: CastOp::ZExt, arg })
    }),
    ("an extension undoes a truncation", |f, i| {
        let Op::Cast { op: CastOp::ZExt, arg } = f.op(i) else { return None };
        let Op::Cast { op: CastOp::Trunc, arg } = f.op(arg) else { return None };
        (f.ty(arg) == f.ty(i)).then(|| f.replace(i, arg))
    }),
    ("all sums are checked", |f, i| {
        let Op::Binary { op: op @ (Add | Sub), lhs, rhs, .. } = f.op(i) else { return None };
        set(f, i, Op::Binary { op, overflow: Overflow::Fault, lhs, rhs })
    }),
    ("numbering ignores the order of operands", |f, i| {
        let Op::Binary { op, overflow, lhs, rhs } = f.op(i) else { return None };
        reuse(f, i, |other| other == Op::Binary { op, overflow, lhs: rhs, rhs: lhs })
    }),
    ("calls are numbered like sums", |f, i| {
        let Op::Call { callee, .. } = f.op(i) else { return None };
        reuse(f, i, |other| matches!(other, Op::Call { callee: it, .. } if it == callee))
    }),
    ("a load is reused across a call", |f, i| {
        let op @ Op::Load { access: Access::Plain, .. } = f.op(i) else { return None };
        reuse(f, i, |other| other == op)
    }),
    ("volatile loads are merged", |f, i| {
        let op @ Op::Load { access: Access::Volatile, .. } = f.op(i) else { return None };
        reuse(f, i, |other| other == op)
    }),
    ("different pointers never alias", |f, i| forward(f, i, |it| matches!(it, Op::Param(_)))),
    ("a slot never escapes", |f, i| forward(f, i, |it| matches!(it, Op::SlotAddr(_)))),
    ("a store is dropped across a call", |f, i| {
        let Op::Store { addr, .. } = f.op(i) else { return None };
        let overwrites =
            |it: &Value| matches!(f.op(*it), Op::Store { addr: other, .. } if other == addr);
        earlier(f, i).into_iter().rfind(overwrites).map(|dead| f.remove(dead))
    }),
    ("a call without a result is dead", |f, i| {
        (matches!(f.op(i), Op::Call { .. }) && f.ty(i) == Type::Void).then(|| f.remove(i))
    }),
    ("calls are scheduled freely", |f, i| {
        let previous = *earlier(f, i).last()?;
        let [a, b] = [previous, i].map(|it| f.op(it));
        let are_calls = [a, b].iter().all(|it| matches!(it, Op::Call { .. }));
        (are_calls && f.ty(i) == Type::Void).then(|| f.set_op(previous, b))?;
        set(f, i, a)
    }),
    ("arguments are passed in reverse", |f, i| {
        let Op::Call { site, .. } = f.op(i) else { return None };
        f.call_mut(site).args.reverse();
        Some(())
    }),
    ("block parameters are swapped", |f, i| {
        let block = f.block_of(i).filter(|_| f.op(i) == Op::Jump)?;
        let args = &mut f.edges_mut(block)[0].args;
        (args.len() > 1).then(|| args.swap(0, 1))
    }),
    ("a parameter is its first constant", |f, i| {
        let Edge { target, args } = f.edges(f.block_of(i)?).first()?.clone();
        let param = *f.params(target).first().filter(|&&it| !f.op(it).is_erased())?;
        f.as_const(args[0]).map(|_| f.replace(param, args[0]))
    }),
    ("a test is inverted and its edges are not", |f, i| {
        let Op::Branch(cond) = f.op(i) else { return None };
        let Op::Cmp { pred, lhs, rhs } = f.op(cond) else { return None };
        set(f, cond, Op::Cmp { pred: pred.negated()?, lhs, rhs })
    }),
    ("a switch loses its last case", |f, i| {
        let Op::Switch { value, cases } = f.op(i) else { return None };
        let (block, last) = (f.block_of(i)?, f.cases(cases).len() - 1);
        let (cases, edges) = (f.add_cases(f.cases(cases)[..last].to_vec()), f.take_edges(block));
        f.set_edges(block, edges.into_iter().take(last + 1));
        set(f, i, Op::Switch { value, cases })
    }),
    ("a division is hoisted out of a loop", |f, i| {
        hoist(f, i, true, |op| matches!(op, Op::Binary { op: SDiv, .. }))
    }),
    ("a division is hoisted above its guard", |f, i| {
        hoist(f, i, false, |op| matches!(op, Op::Binary { op: SDiv, .. }))
    }),
    ("a load is hoisted above its guard", |f, i| {
        hoist(f, i, false, |op| matches!(op, Op::Load { .. }))
    }),
    ("a copy loses its tail", |f, i| {
        let Op::MemCopy { dest, src, size } = f.op(i) else { return None };
        let size = f.int(Type::I64, f.as_signed(size)? / 2);
        set(f, i, Op::MemCopy { dest, src, size })
    }),
];

fn set(func: &mut Function, inst: Value, op: Op) -> Option<()> {
    func.set_op(inst, op);
    Some(())
}

fn fold(func: &mut Function, inst: Value, bits: u128) -> Option<()> {
    let constant = func.constant(func.ty(inst), bits);
    func.replace(inst, constant);
    Some(())
}

fn log2(func: &mut Function, value: Value) -> Option<Value> {
    let zeros = func.as_const(value)?.trailing_zeros();
    (zeros > 0).then(|| func.int(func.ty(value), zeros.into()))
}

fn binary(
    func: &mut Function,
    inst: Value,
    wanted: BinaryOp,
    rewrite: impl Fn(&mut Function, Value, Value) -> Option<(BinaryOp, Value, Value)>,
) -> Option<()> {
    let Op::Binary { op, lhs, rhs, .. } = func.op(inst) else { return None };
    let (op, lhs, rhs) = (op == wanted).then(|| rewrite(func, lhs, rhs))??;
    set(func, inst, Op::wrapping(op, lhs, rhs))
}

fn compare(
    func: &mut Function,
    inst: Value,
    rewrite: fn(Value, Value) -> (Predicate, Value, Value),
) -> Option<()> {
    let Op::Cmp { pred: Predicate::Slt, lhs, rhs } = func.op(inst) else { return None };
    let (pred, lhs, rhs) = rewrite(lhs, rhs);
    set(func, inst, Op::Cmp { pred, lhs, rhs })
}

/// The instructions before `inst` in its block.
fn earlier(func: &Function, inst: Value) -> Vec<Value> {
    let insts = func.block_of(inst).map_or(&[][..], |block| func.insts(block));
    insts.iter().copied().take_while(|&it| it != inst).collect()
}

fn reuse(func: &mut Function, inst: Value, is_same: impl Fn(Op) -> bool) -> Option<()> {
    let found = earlier(func, inst).into_iter().find(|&it| is_same(func.op(it)))?;
    (func.ty(inst) != Type::Void).then(|| func.replace(inst, found))
}

/// Replaces a load by what was last stored through the same pointer.
fn forward(func: &mut Function, inst: Value, is_wanted: fn(Op) -> bool) -> Option<()> {
    let Op::Load { addr, .. } = func.op(inst) else { return None };
    let stored = earlier(func, inst).into_iter().rev().find_map(|it| match func.op(it) {
        Op::Store { addr: other, value, .. } if other == addr => Some(value),
        _ => None,
    })?;
    let pointer = if let Op::Copy(it) = func.op(addr) { it } else { addr };
    is_wanted(func.op(pointer)).then(|| func.replace(inst, stored))
}

/// Moves `inst` to the entry, if its operands are there.
fn hoist(
    func: &mut Function,
    inst: Value,
    from_loop: bool,
    is_wanted: fn(Op) -> bool,
) -> Option<()> {
    let (cfg, entry, block) = (Cfg::new(func), func.entry(), func.block_of(inst)?);
    let loops = Loops::new(func, &cfg, &DomTree::new(func, &cfg));
    let mut may_move = is_wanted(func.op(inst)) && (loops.depth(block) > 0) == from_loop;
    func.for_each_operand(inst, |it| may_move &= func.block_of(it).is_none_or(|it| it == entry));
    (may_move && block != entry).then(|| {
        let moved = func.create(func.op(inst), func.ty(inst), func.span(inst));
        func.insert_before_terminator(entry, moved);
        func.replace(inst, moved);
    })
}

fn course() -> Module {
    let mut sources = SourceMap::new();
    let file = sources.add_file("course.c", include_str!("course.c"));
    frontend::compile(&mut sources, file, &Dialect::c(), &Default::default()).module.unwrap()
}

#[test]
fn each_wrong_pass_is_caught_with_an_input() {
    let (before, mut missed) = (course(), Vec::new());
    for &(name, pass) in PASSES {
        let mut after = before.clone();
        for func in after.bodies.values_mut().flatten() {
            func.set_origins(None);
            func.all_insts().collect::<Vec<_>>().into_iter().for_each(|inst| _ = pass(func, inst));
            func.compact();
        }
        assert_eq!(ir::verify::module(&after), [], "{name}");
        let judgements = compare_changes(&before, &after, &Options::default());
        if !judgements.iter().any(|it| matches!(it.verdict, Verdict::Differs(_))) {
            missed.push((name, judgements));
        }
    }
    assert_eq!(missed, []);
}
