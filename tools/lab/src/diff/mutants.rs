//! Tests the prover against the interpreter: no mutant that a run can tell from its original may
//! ever be proved.

use anyhow::Result;
use fastrand::Rng;
use minicopt_core::ir::{self, BinaryOp, CastOp, Function, Module, Op, Overflow, Predicate, Value};
use minicopt_validate::{Options, Verdict, compare_changes};

use super::program::Program;

/// What a mutant's proof may cost. Most mutants are wrong, and their proofs would use it all.
const STEPS: u64 = 200_000;

/// How the mutants fared.
#[derive(Debug, Default)]
pub struct Mutants {
    /// How many were proved.
    pub proved: usize,
    /// How many the interpreter told apart.
    pub told_apart: usize,
    /// How many there were.
    pub total: usize,
    /// Each that was both, with its original.
    pub false_proofs: Vec<String>,
}

/// Makes `count` mutants of `program`, each at some stage of the pipeline.
pub(super) fn check(
    program: &Program<'_>,
    count: u32,
    rng: &mut Rng,
    tally: &mut Mutants,
) -> Result<()> {
    let (mut only_proof, mut only_runs) = (Options::default(), Options::default());
    (only_proof.runs, only_proof.steps, only_runs.steps) = (false, STEPS, 0);
    let mut stages = vec![program.module.clone()];
    for passes in ["sroa,instcombine,simplify-cfg", "gvn,range-prop", "loop-rotate,licm,if-convert"]
    {
        stages.push(program.transform(stages[stages.len() - 1].clone(), passes, &mut ())?);
    }
    for _ in 0..count {
        // The mutant is made from the same stage, or from the next as a faulty pass would.
        let stage = rng.usize(..stages.len());
        let (before, source) =
            (&stages[stage - usize::from(stage > 0 && rng.bool())], &stages[stage]);
        let Some((before, after)) = mutant(before, source, rng) else { continue };
        let [proofs, runs] =
            [&only_proof, &only_runs].map(|it| compare_changes(&before, &after, it));
        for (proof, run) in proofs.iter().zip(&runs) {
            let (is_proved, differs) =
                (proof.verdict == Verdict::Proved, matches!(run.verdict, Verdict::Differs(_)));
            tally.total += 1;
            tally.proved += usize::from(is_proved);
            tally.told_apart += usize::from(differs);
            if is_proved && differs {
                let [before, after] = [&before, &after].map(ir::text::print_module);
                tally.false_proofs.push(format!("{run}\n; before\n{before}\n; after\n{after}"));
            }
        }
    }
    Ok(())
}

/// `before`, and that with one function replaced by a mutant of its version in `source`.
fn mutant(before: &Module, source: &Module, rng: &mut Rng) -> Option<(Module, Module)> {
    let (id, func) = rng.choice(source.functions().collect::<Vec<_>>())?;
    (0..64).find_map(|_| {
        let mut body = func.clone();
        mutate(&mut body, rng)?;
        body.compact();
        ir::verify::function(&source.decls, id, &body).is_empty().then(|| {
            let mut after = before.clone();
            after.define(id, body);
            (before.clone(), after)
        })
    })
}

/// Makes one small change, which may leave invalid IR.
fn mutate(func: &mut Function, rng: &mut Rng) -> Option<()> {
    let inst = rng.choice(func.all_insts().collect::<Vec<_>>())?;
    let (block, mut op) = (func.block_of(inst)?, func.op(inst));
    let replace = |func: &mut Function, old: Value, rng: &mut Rng| match func.as_signed(old) {
        Some(number) if func.ty(old).is_int() => {
            Some(func.int(func.ty(old), number.wrapping_add(rng.i128(-1..=1))))
        }
        _ if rng.u8(..8) == 0 => Some(func.undef(func.ty(old))),
        _ => {
            rng.choice(func.values().filter(|&it| func.ty(it) == func.ty(old)).collect::<Vec<_>>())
        }
    };
    match (rng.u8(..7), &mut op) {
        (0, Op::Binary { op, .. }) => *op = *rng.choice(BinaryOp::ALL)?,
        (0, Op::Cmp { pred, .. }) => *pred = *rng.choice(Predicate::ALL)?,
        (0, Op::Cast { op, .. }) => *op = *rng.choice(CastOp::ALL)?,
        (1, Op::Binary { overflow, .. }) => *overflow = *rng.choice(Overflow::ALL)?,
        (1, Op::Branch(_)) => func.edges_mut(block).swap(0, 1),
        (2, op) if !op.is_terminator() => {
            func.remove(inst);
            return Some(());
        }
        (3 | 4, op) if !op.is_terminator() => {
            let target =
                if rng.bool() { block } else { rng.choice(func.blocks().collect::<Vec<_>>())? };
            let others = func.take_insts(block).into_iter().filter(|&it| it != inst);
            others.for_each(|it| func.append(block, it));
            func.insert(target, rng.usize(..func.insts(target).len()), inst);
        }
        (5, op) if op.is_terminator() => {
            let edge = rng.choice(0..func.edges(block).len())?;
            let index = rng.choice(0..func.edges(block)[edge].args.len())?;
            let new = replace(func, func.edges(block)[edge].args[index], rng)?;
            func.edges_mut(block)[edge].args[index] = new;
        }
        (5 | 6, _) => {
            let mut operands = Vec::new();
            func.for_each_operand(inst, |it| operands.push(it));
            let old = rng.choice(operands)?;
            let new = replace(func, old, rng)?;
            func.map_operands(inst, |it| if it == old { new } else { it });
            return Some(());
        }
        _ => return None,
    }
    func.set_op(inst, op);
    Some(())
}
