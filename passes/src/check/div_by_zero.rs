//! `div-by-zero`: divisors that are zero, or are not shown to be anything else.
//!
//! Ranges settle nearly all. The few that stay in doubt go to the prover, which in a whole program
//! knows each call's arguments and the globals.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::eval::Fault;
use minicopt_core::ir::{BinaryOp, Block, DomTree, Function, Module, Op, Value};
use rustc_hash::FxHashMap;

use super::support::{FirstRound, Scene, quote};
use crate::analysis::prover::{self, Aim, Claim, Goal};
use crate::analysis::ranges::divisor_of;
use crate::analysis::{Loops, Range};
use crate::framework::{Context, Doubt, ModuleContext};

/// The steps of the prover for one module, and how many divisors they are spread over.
const PROOF_STEPS: u64 = 2_000_000;
const MOST_PROOFS: usize = 64;
/// A function with more values is left to the ranges.
const MAX_PROVED_SIZE: usize = 4000;

pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    let scene = Scene::new(func, cx);
    // For each divisor that is certainly zero, the block that has its finding.
    let mut reported: FxHashMap<Value, Block> = FxHashMap::default();
    for inst in func.all_insts() {
        if let Some(divisor) = divisor_of(func.op(inst))
            && scene.ranges.of(divisor).contains(0)
            && scene.ranges.at(divisor, inst).contains(0)
        {
            let (Some(block), name) = (func.block_of(inst), identity(&scene, divisor)) else {
                continue;
            };
            let dominates = |&earlier: &Block| cx.get::<DomTree>(func).dominates(earlier, block);
            if reported.get(&name).is_some_and(dominates) {
                continue;
            }
            if let Some(finding) = (Division { scene: &scene, inst, divisor }).check() {
                if finding.code == Code::MaybeDivByZero {
                    cx.defer(Doubt { func: cx.id, inst, finding });
                    continue;
                }
                if !func.op(divisor).is_floating() {
                    reported.insert(name, block);
                }
                cx.report(finding);
            }
        }
    }
    scene.report_fatal_calls(Fault::DivisionByZero, Code::DivByZero, "divide by zero");
}

/// Reports the divisors in doubt that the prover cannot show to be other than zero.
pub(crate) fn settle_doubts(module: &Module, cx: &ModuleContext<'_>) {
    let mut doubts = cx.take_doubts(Code::MaybeDivByZero);
    doubts.sort_by_key(|doubt| doubt.func);
    let is_provable = |doubt: &Doubt| {
        let is_fit =
            |func: &Function| func.value_count() <= MAX_PROVED_SIZE && func.ty(doubt.inst).is_int();
        module.body(doubt.func).is_some_and(is_fit)
    };
    let (mut tried, mut rest): (Vec<_>, Vec<_>) = doubts.into_iter().partition(is_provable);
    rest.extend(tried.drain(MOST_PROOFS.min(tried.len())..));
    let goal = |it: &Doubt| Goal {
        func: it.func,
        anchor: it.inst,
        claim: Claim::Instruction,
        subjects: Vec::new(),
    };
    let goals: Vec<_> = tried.iter().map(goal).collect();
    let roots =
        if cx.settings.whole_program { 1 } else { tried.chunk_by(|a, b| a.func == b.func).count() };
    let verdicts =
        prover::decide(module, cx, &goals, Aim::ProofsWithin(PROOF_STEPS / roots.max(1) as u64));
    let open = tried.into_iter().zip(verdicts).filter(|(_, verdict)| verdict.may_fail);
    open.map(|it| it.0).chain(rest).for_each(|doubt| cx.report(doubt.finding));
}

/// What tells `divisor` from others: the variable's value, or the one that was stored.
fn identity(scene: &Scene<'_>, divisor: Value) -> Value {
    match (scene.func.op(divisor), scene.body().op(divisor)) {
        (Op::Load { .. }, Op::Copy(stored)) => stored,
        _ => divisor,
    }
}

/// A live division whose divisor has zero in its range.
struct Division<'a> {
    scene: &'a Scene<'a>,
    inst: Value,
    divisor: Value,
}

impl Division<'_> {
    fn check(&self) -> Option<Diagnostic> {
        let Division { scene, inst, divisor } = *self;
        let finding = if scene.ranges.at(divisor, inst) == Range::ZERO {
            let finding = self.finding(Code::DivByZero, "is 0");
            scene.with_cause(finding, divisor, inst)
        } else if let Some(FirstRound { start, entry, .. }) = self.zero_in_first_round() {
            let finding = self.finding(Code::DivByZero, "is 0 in the loop's first round");
            scene.with_cause(finding, start, entry)
        } else if scene.cx.is_on(Code::MaybeDivByZero) {
            self.is_in_doubt().then(|| self.doubt())?
        } else if self.is_zero_in_later_round() {
            self.finding(Code::DivByZero, "gets to 0 before the loop ends")
        } else {
            return None;
        };
        (!scene.is_spoiled_besides(divisor, Some(inst))).then_some(finding)
    }

    fn finding(&self, code: Code, predicate: &str) -> Diagnostic {
        let func = self.scene.func;
        let span = func.origins().and_then(|origins| origins.operand_span(self.inst, 1));
        let name = span.and_then(|span| quote(self.scene.cx.sources, span));
        let message = match (code, name.as_deref().unwrap_or("the divisor")) {
            (Code::DivByZero, "`0`") => "division by zero".to_owned(),
            (Code::DivByZero, name) => format!("division by zero: {name} {predicate}"),
            (_, name) => format!("possible division by zero: {name} {predicate}"),
        };
        Diagnostic::finding(code, span.unwrap_or(func.span(self.inst)), message)
    }

    /// The start of the loop's variable that makes the divisor zero in the first round.
    fn zero_in_first_round(&self) -> Option<FirstRound> {
        let (scene, body) = (self.scene, self.scene.body());
        let makes_zero =
            |it: &FirstRound| scene.ranges.at(it.start, it.entry) == Range::constant(-it.offset);
        scene.first_round(self.divisor, self.inst).filter(makes_zero).or_else(|| {
            let difference = body.op(body.strip_copies(self.divisor));
            let Op::Binary { op: BinaryOp::Sub, lhs, rhs, .. } = difference else { return None };
            [(lhs, rhs), (rhs, lhs)].into_iter().find_map(|(varying, other)| {
                let equals_other = |it: &FirstRound| {
                    scene.ranges.distance(other, it.start).map(i64::from) == Some(it.offset)
                };
                scene.first_round(varying, self.inst).filter(equals_other)
            })
        })
    }

    /// Whether the divisor is a loop's counter, plus a constant, that certainly gets to zero. The
    /// rounds before are sound, so where doubts are reported this is left as one of them.
    fn is_zero_in_later_round(&self) -> bool {
        let (scene, body) = (self.scene, self.scene.body());
        let (counter, offset) = body.strip_offset(self.divisor);
        body.block_of(counter).zip(body.block_of(self.inst)).is_some_and(|(header, block)| {
            let loops = scene.cx.get::<Loops>(scene.func);
            loops.innermost(block) == loops.innermost(header)
                && scene.counts_to(counter, -offset, block) == Some(true)
        })
    }

    /// Whether a zero is left once the paths are set aside that leave the divisor unassigned.
    fn is_in_doubt(&self) -> bool {
        let (scene, body) = (self.scene, self.scene.body());
        let merge = body.strip_copies(self.divisor);
        let is_merge = matches!(body.op(merge), Op::Param(_))
            && body.block_of(merge) != Some(scene.func.entry());
        let may_pass_zero = |(edge, arg): (_, Option<Value>)| {
            arg.is_none_or(|arg| {
                scene.ranges.on_edge(arg, edge).contains(0) && !scene.is_spoiled(arg)
            })
        };
        !scene.cx.summaries.is_never_called(scene.cx.id)
            && scene.ranges.derived(self.divisor, self.inst).contains(0)
            && (!is_merge || body.incoming(merge).any(may_pass_zero))
    }

    fn doubt(&self) -> Diagnostic {
        let Division { scene, inst, divisor } = *self;
        let (ty, range) = (scene.func.ty(divisor), scene.ranges.at(divisor, inst));
        let mut finding = self.finding(Code::MaybeDivByZero, "may be 0");
        if ty.is_int() && !Range::full(ty).is_within(&range) {
            finding = finding.with_note(format!("its range here is {}", range.describe(ty, false)));
        }
        let body = scene.body();
        let mut incoming = body.incoming(body.strip_copies(divisor));
        let zero = incoming.find_map(|(edge, arg)| {
            let arg = arg.filter(|&arg| scene.ranges.on_edge(arg, edge) == Range::ZERO)?;
            Some((arg, scene.func.terminator(edge.from)))
        });
        if let Some((zero, jump)) = zero {
            finding = scene.with_cause(finding, zero, jump);
        }
        finding.with_help("divide only after a test that rules out zero")
    }
}
