//! Runs random expressions of every operation and width natively, and compares with the evaluator.

use std::process::Command;

use cranelift_entity::EntityRef;
use fastrand::Rng;

use crate::codegen::{self, Options};
use crate::ir::{
    Access, BinaryOp, CastOp, FuncDecl, Function, Global, Initializer, Module, Op, Predicate,
    Relocation, Signature, Symbol, Type, UnaryOp, Value, eval, verify,
};
use crate::source::{SourceMap, Span};

const WIDTHS: [u8; 16] = [1, 5, 8, 8, 16, 24, 32, 32, 32, 47, 64, 64, 64, 100, 128, 128];
const FLOATS: [Type; 3] = [Type::F32, Type::F64, Type::F80];
/// The type of each sixteen bytes of input.
const INPUTS: [Type; 10] = {
    use Type::{F32, F64, F80};
    [Type::I128, Type::I128, Type::I128, Type::I128, F32, F32, F64, F64, F80, F80]
};
const RUNS: usize = 12;

/// Reads rows of input, each followed by the number of the function to call on it.
const DRIVER: &str = "
    #include <stdio.h>
    extern void (*table[])(void *, void *);
    int main(void) {
        __int128 row[11];
        while (fread(row, sizeof row, 1, stdin)) {
            __int128 result = 0;
            table[row[10]](row, &result);
            fwrite(&result, sizeof result, 1, stdout);
        }
    }";

/// A number that is likely to be small, or to lie at an edge.
fn integer(random: &mut Rng) -> u128 {
    let magnitude = match random.u8(..4) {
        0 => random.u128(..12),
        1 => (1 << random.u8(..128)) - random.u128(..2),
        _ => random.u128(..) >> random.u8(..128),
    };
    if random.u8(..4) == 0 { magnitude.wrapping_neg() } else { magnitude }
}

fn constant(random: &mut Rng, ty: Type) -> u128 {
    if !ty.is_float() {
        return integer(random) & ty.mask();
    }
    let [a, b] = [integer(random), random.u128(..5)]
        .map(|it| eval::cast(CastOp::SignedToFloat, Type::I128, ty, it));
    eval::binary(BinaryOp::FDiv, crate::ir::Overflow::Wrap, ty, a.unwrap(), b.unwrap()).unwrap()
}

fn is_nan(ty: Type, bits: u128) -> bool {
    ty.is_float() && eval::compare(Predicate::FNe, ty, bits, bits)
}

struct Maker<'a> {
    random: &'a mut Rng,
    func: Function,
    made: Vec<Value>,
}

impl Maker<'_> {
    fn pick<T: Copy>(&mut self, all: &[T], is_fit: impl Fn(T) -> bool) -> Option<T> {
        let fit: Vec<_> = all.iter().copied().filter(|&it| is_fit(it)).collect();
        self.random.choice(fit)
    }

    fn any_type(&mut self) -> Type {
        FLOATS
            .get(self.random.usize(..12))
            .copied()
            .unwrap_or(Type::Int(WIDTHS[self.random.usize(..16)]))
    }

    fn push(&mut self, op: Op, ty: Type) -> Value {
        self.func.push(self.func.entry(), op, ty, Span::NONE)
    }

    fn leaf(&mut self, ty: Type) -> Value {
        let known: Vec<_> =
            self.made.iter().copied().filter(|&it| self.func.ty(it) == ty).collect();
        match (self.random.u8(..4), self.random.choice(known)) {
            (0, _) => return self.func.constant(ty, constant(self.random, ty)),
            (1, Some(shared)) => return shared,
            _ => {}
        }
        let is_fit = |at: usize| INPUTS[at] == ty || (INPUTS[at].is_int() && ty.is_int());
        let at = self.pick(&std::array::from_fn::<_, 10, _>(|at| at), is_fit).unwrap();
        let (base, index) =
            (self.func.params(self.func.entry())[0], self.func.int(Type::I64, at as i128));
        let addr = self.push(Op::PtrAdd { base, index, scale: 16 }, Type::Ptr);
        // Truncating leaves stray bits above the value, which no operation may heed.
        let loaded = if ty.is_storable() && self.random.bool() { ty } else { INPUTS[at] };
        let arg = self.push(Op::Load { addr, access: Access::Plain }, loaded);
        if loaded == ty { arg } else { self.push(Op::Cast { op: CastOp::Trunc, arg }, ty) }
    }

    fn expression(&mut self, ty: Type, depth: u8) -> Value {
        let op = if depth == 0 { None } else { self.operation(ty, depth - 1) };
        let value = if let Some(op) = op { self.push(op, ty) } else { self.leaf(ty) };
        self.made.push(value);
        value
    }

    fn operation(&mut self, ty: Type, depth: u8) -> Option<Op> {
        let other = self.any_type();
        Some(match self.random.u8(..10) {
            0..7 if ty == Type::I1 => {
                let pred = self.pick(Predicate::ALL, |it| it.is_float() == other.is_float())?;
                Op::Cmp {
                    pred,
                    lhs: self.expression(other, depth),
                    rhs: self.expression(other, depth),
                }
            }
            0 => Op::Unary {
                op: self.pick(UnaryOp::ALL, |it| has_unary(it, ty))?,
                arg: self.expression(ty, depth),
            },
            1 | 2 => Op::Cast {
                op: self.pick(CastOp::ALL, |it| has_cast(it, other, ty))?,
                arg: self.expression(other, depth),
            },
            3 | 4 => {
                let [cond, then, otherwise] =
                    [Type::I1, ty, ty].map(|ty| self.expression(ty, depth));
                Op::Select { cond, then, otherwise }
            }
            _ => {
                let op = self.pick(BinaryOp::ALL, |it| it.is_float() == ty.is_float())?;
                let right_depth = if self.random.bool() { depth } else { 0 };
                Op::wrapping(op, self.expression(ty, depth), self.expression(ty, right_depth))
            }
        })
    }
}

fn has_unary(op: UnaryOp, ty: Type) -> bool {
    match op {
        UnaryOp::FNeg | UnaryOp::FAbs => ty.is_float(),
        UnaryOp::Sqrt => ty.is_float() && ty != Type::F80,
        UnaryOp::Bswap => ty.is_int() && ty.is_storable(),
        _ => ty.is_int(),
    }
}

fn has_cast(op: CastOp, from: Type, to: Type) -> bool {
    match (op, from.is_float(), to.is_float()) {
        (CastOp::Trunc, false, false) => from.bits() > to.bits(),
        (CastOp::ZExt | CastOp::SExt, false, false) => from.bits() < to.bits(),
        (CastOp::FloatToSigned | CastOp::FloatToUnsigned, true, false) => true,
        (CastOp::SignedToFloat | CastOp::UnsignedToFloat, false, true) => true,
        (CastOp::FloatResize, true, true) => from != to,
        (CastOp::Bitcast, a, b) => a != b && from.bits() == to.bits(),
        _ => false,
    }
}

/// A function that reads a row of input and stores one result. Gives it and that result.
fn random_function(random: &mut Rng) -> (Function, Value) {
    let mut maker = Maker { random, func: Function::new(), made: Vec::new() };
    let (entry, ty, depth) = (maker.func.entry(), maker.any_type(), maker.random.u8(1..=3));
    let [_, addr] = [(); 2].map(|()| maker.func.add_param(entry, Type::Ptr));
    let mut value = maker.expression(ty, depth);
    if !ty.is_storable() {
        value = maker.push(Op::Cast { op: CastOp::ZExt, arg: value }, Type::I128);
    }
    maker.push(Op::Store { addr, value, access: Access::Plain }, Type::Void);
    maker.func.terminate(entry, Op::Return(None), [], Span::NONE);
    (maker.func, value)
}

/// Gives nothing if the run faults, or depends on which NaN it is.
fn evaluate(func: &Function, result: Value, row: &[u128]) -> Option<u128> {
    let mut known: Vec<_> = func.values().map(|value| func.as_const(value)).collect();
    known[0] = Some(0);
    for inst in func.all_insts() {
        known[inst.index()] = match func.op(inst) {
            Op::Load { addr, .. } => {
                Some(row[known[addr.index()]? as usize / 16] & func.ty(inst).mask())
            }
            Op::Cast { op: CastOp::Bitcast, arg } if is_nan(func.ty(arg), known[arg.index()]?) => {
                return None;
            }
            _ => eval::instruction(func, inst, |value| known[value.index()]).transpose().ok()?,
        };
    }
    known[result.index()].filter(|&bits| !is_nan(func.ty(result), bits))
}

fn check_expressions(seed: u64, count: u64, optimize: bool) {
    let (mut random, mut module) = (Rng::with_seed(seed), Module::new());
    let (mut table, mut input, mut expected) = (Initializer::default(), Vec::new(), Vec::new());
    for number in 0..count {
        let (func, result) = random_function(&mut random);
        let id = module.decls.funcs.push(FuncDecl::new(
            format!("f{number}"),
            Signature::new(vec![Type::Ptr; 2], Type::Void),
        ));
        for _ in 0..RUNS {
            let row = INPUTS.map(|ty| constant(&mut random, ty));
            if let Some(bits) = evaluate(&func, result, &row) {
                input.extend(row.into_iter().chain([number.into()]).flat_map(u128::to_le_bytes));
                expected.push((id, row, bits));
            }
        }
        table.relocations.push(Relocation {
            offset: 8 * number,
            target: Symbol::Func(id),
            addend: 0,
        });
        module.define(id, func);
    }
    module.bodies.values_mut().flatten().for_each(|func| func.compact());
    module.decls.globals.push(Global { init: Some(table), ..Global::new("table", 8 * count, 8) });
    assert!(verify::module(&module).is_empty() && expected.len() as u64 > count);

    let options = Options { optimize, verify: true, ..Options::default() };
    let object = codegen::object(module.clone(), &SourceMap::new(), &options).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [("ours.o", &*object), ("driver.c", DRIVER.as_bytes()), ("input", &input)]
    {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let script = "cc driver.c ours.o && ./a.out < input";
    let output = Command::new("sh").args(["-c", script]).current_dir(&folder).output().unwrap();
    assert!(
        output.status.success() && output.stdout.len() == 16 * expected.len(),
        "{:?}",
        output.status
    );
    for (found, (id, row, bits)) in output.stdout.as_chunks().0.iter().zip(expected) {
        let text = || crate::ir::text::print_function(&module.decls, id, module.body(id).unwrap());
        let found = u128::from_le_bytes(*found);
        assert!(
            found == bits,
            "seed {seed}: {found:#x}, not {bits:#x}, for {row:#x?} in\n{}",
            text()
        );
    }
}

#[test]
fn random_expressions_agree_with_the_evaluator() {
    check_expressions(0, 500, false);
    check_expressions(1, 500, true);
}

#[test]
#[ignore = "slow unless optimised"]
fn many_random_expressions_agree_with_the_evaluator() {
    (2..10).for_each(|seed| check_expressions(seed, 5000, seed % 2 == 0));
}
