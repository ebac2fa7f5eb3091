//! `constant-condition`: conditions that always have the same outcome.
//!
//! A condition counts as a whole: `u >= 0 && u < n` is not constant, whatever its first part is.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::origins::{ConditionKind, Origins, StatementKind, Test};
use minicopt_core::ir::{Block, Conventions, EdgeRef, Function, Op, Predicate, Type, Value};
use minicopt_core::source::Span;
use smallvec::SmallVec;

use super::dead_code::DeadRegions;
use super::support::{CheckContext, quote};
use crate::analysis::{Loops, Range, Ranges};
use crate::framework::{Analysis, Context};

/// A `switch` may kill more cases than are worth showing.
const MOST_LABELS: usize = 8;

/// A condition, or the selector of a `switch`, that always has one outcome.
#[derive(Debug)]
pub(super) struct Constant {
    pub(super) span: Span,
    /// `true`, `false` or a number.
    pub(super) outcome: String,
    /// The live blocks that end in its tests.
    pub(super) blocks: SmallVec<[Block; 2]>,
}

/// The constant conditions of a function that deserve a finding.
#[derive(Debug, Default)]
pub(super) struct Constants(pub(super) Vec<Constant>);

pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    let constants = cx.get::<Constants>(func);
    if constants.0.is_empty() {
        return;
    }
    let (check, regions) = (CheckContext::literal(func, cx), cx.get::<DeadRegions>(func));
    let mut findings: Vec<_> = constants.0.iter().map(|it| explain(&check, it)).collect();
    for (constant, dead) in regions.killed() {
        if findings[constant].labels.len() < MOST_LABELS {
            findings[constant] = findings[constant].clone().with_label(dead, "so this never runs");
        }
    }
    findings.into_iter().for_each(|finding| cx.report(finding));
}

fn explain(check: &CheckContext<'_>, constant: &Constant) -> Diagnostic {
    let (func, Constant { span, outcome, blocks }) = (check.func, constant);
    let name = match blocks.first().map(|&block| func.op(func.terminator(block))) {
        Some(Op::Branch(value) | Op::Switch { value, .. }) => check.quote_value(value, *span),
        _ => quote(check.cx.sources, *span),
    };
    let name = name.filter(|text| text.trim_matches('`') != outcome);
    let message = format!("{} is always {outcome}", name.as_deref().unwrap_or("this condition"));
    let mut finding = Diagnostic::finding(Code::ConstantCondition, *span, message);
    for &block in blocks.iter().take(3) {
        let exit = func.terminator(block);
        let (Op::Branch(tested) | Op::Switch { value: tested, .. }) = func.op(exit) else {
            continue;
        };
        if check.ranges.at(tested, exit).as_constant().is_none() {
            continue;
        }
        finding = check.with_cause(finding, tested, exit);
        let is_unexplained = finding.labels.is_empty();
        finding.notes.extend(note_on_comparison(check, tested, is_unexplained));
    }
    finding.notes.dedup();
    finding
}

/// Why the comparison `tested` has one outcome, if the reason lies in its operands' types or forms.
fn note_on_comparison(
    check: &CheckContext<'_>,
    tested: Value,
    is_unexplained: bool,
) -> Option<String> {
    use Predicate::{Uge, Ugt, Ule, Ult};
    let func = check.func;
    let Op::Cmp { pred, lhs, rhs } = func.op(tested) else { return None };
    let (ty, a, b) = (func.ty(lhs), check.ranges.at(lhs, tested), check.ranges.at(rhs, tested));
    if matches!((pred, a, b), (Ult | Uge, _, Range::ZERO) | (Ugt | Ule, Range::ZERO, _)) {
        return Some("an unsigned value is never below 0".to_owned());
    }
    let (operand, range) = if b.as_constant().is_some() { (lhs, a) } else { (rhs, b) };
    match check.ranges.distance(lhs, rhs) {
        _ if !is_unexplained || ty.is_float() => None,
        _ if ty == Type::Ptr && range == Range::NON_ZERO => {
            Some("the address of an object is never null".to_owned())
        }
        Some(0) => Some("the two sides are always equal".to_owned()),
        Some(distance) if range.as_constant().is_none() => {
            Some(format!("the two sides always differ by {}", distance.unsigned_abs()))
        }
        _ => {
            let name = check.quote_value(operand, func.span(operand))?;
            let is_telling = ty.is_int() && !Range::full(ty).is_within(&range);
            is_telling.then(|| format!("the range of {name} is {}", range.describe(ty, false)))
        }
    }
}

impl Analysis for Constants {
    fn compute(func: &Function, cx: &Context<'_>) -> Constants {
        let Some(origins) = func.origins() else { return Constants::default() };
        let check = CheckContext::new(func, cx);
        let is_one_sided = |&block: &Block| {
            let edges = 0..func.edges(block).len() as u32;
            let is_dead = |index| !check.ranges.is_edge_executable(EdgeRef { from: block, index });
            edges.len() > 1
                && edges.into_iter().any(is_dead)
                && check.is_live(func.terminator(block))
        };
        let suspects: Vec<Block> = func.blocks().filter(is_one_sided).collect();
        if suspects.is_empty() {
            return Constants::default();
        }
        let mut tests: Vec<&Test> = origins.tests.iter().collect();
        tests.sort_by_key(|test| test.condition);
        let conditions = tests.chunk_by(|a, b| a.condition == b.condition);
        let conditions = conditions.filter_map(|tests| of_condition(&check, origins, tests));
        let switches = suspects.iter().filter_map(|&block| of_switch(&check, block));
        Constants(conditions.chain(switches).collect())
    }
}

/// The outcome to which all the executable edges of `tests` lead.
fn only_outcome(ranges: &Ranges, tests: &[&Test]) -> Option<bool> {
    let mut outcomes = tests.iter().flat_map(|test| {
        let is_taken =
            |&index: &u32| ranges.is_edge_executable(EdgeRef { from: test.block, index });
        (0..2).filter(is_taken).filter_map(|index| test.outcomes[index as usize])
    });
    outcomes.next().filter(|&first| outcomes.all(|other| other == first))
}

fn of_condition(check: &CheckContext<'_>, origins: &Origins, tests: &[&Test]) -> Option<Constant> {
    let (func, cx) = (check.func, check.cx);
    let outcome = only_outcome(&check.ranges, tests)?;
    let condition = origins.conditions[tests[0].condition as usize];
    let is_meant = match condition.kind {
        ConditionKind::LiteralLoop => {
            let is_while_false = !outcome && !is_loop_step(origins, tests[0].block, condition.span);
            cx.decls.conventions.contains(Conventions::LITERAL_LOOPS) && !is_while_false
        }
        // The fault is the jump that ends the first round, which `unreachable` shows.
        ConditionKind::Loop => outcome && has_dead_step(check, origins, tests[0].block),
        ConditionKind::If | ConditionKind::Choice => false,
        _ => true,
    };
    if is_meant || cx.sources.is_in_macro(condition.span) {
        return None;
    }
    let live = tests.iter().map(|test| test.block).filter(|&it| check.is_live(func.terminator(it)));
    let blocks: SmallVec<_> = live.collect();
    let is_own = blocks.iter().all(|&block| check.may_blame(func.terminator(block)))
        && !blocks.iter().any(|&block| asks_about_target(check, block))
        && only_outcome(&CheckContext::literal(func, cx).ranges, tests) == Some(outcome);
    is_own.then(|| Constant { span: condition.span, outcome: outcome.to_string(), blocks })
}

/// Whether the test that ends `block` is one of C's ways to ask about the machine, which are
/// constant as `sizeof` is: `(long) n == n`, or a look at the first byte of a number.
pub(super) fn asks_about_target(check: &CheckContext<'_>, block: Block) -> bool {
    let (func, cx) = (check.func, check.cx);
    let Op::Branch(tested) = func.op(func.terminator(block)) else { return false };
    let Op::Cmp { lhs, rhs, .. } = func.op(tested) else { return false };
    let has_idle_cast = lhs == rhs && cx.sources.text(func.span(tested)).contains('(');
    let operand = if let Op::Cast { arg, .. } = func.op(lhs) { arg } else { lhs };
    let is_first_byte = match (func.op(operand), check.body().op(operand)) {
        (Op::Load { addr, .. }, Op::Copy(source)) if func.ty(operand) == Type::I8 => {
            let is_number = |slot| func.slot(slot).element_size == 0 && func.slot(slot).size > 1;
            check.body().is_virtual(source)
                && matches!(func.op(addr), Op::SlotAddr(slot) if is_number(slot))
        }
        _ => false,
    };
    cx.decls.conventions.contains(Conventions::DEFENSIVE_HABITS) && (has_idle_cast || is_first_byte)
}

/// Whether the condition at `span`, which is tested in `block`, is that of a `do` loop.
fn is_loop_step(origins: &Origins, block: Block, span: Span) -> bool {
    let first = origins.statements.partition_point(|statement| statement.at.block < block);
    origins.statements[first..]
        .iter()
        .take_while(|it| it.at.block == block)
        .any(|it| it.span == span)
}

/// Whether the `for` loop that starts with `header` has a step that no path leads to.
fn has_dead_step(check: &CheckContext<'_>, origins: &Origins, header: Block) -> bool {
    let (body, loops) = (check.body(), check.cx.get::<Loops>(check.func));
    let is_step = |edge: &EdgeRef| {
        let before = origins.statements.partition_point(|it| it.at.block <= edge.from);
        let last = origins.statements[..before].last();
        last.is_some_and(|it| it.kind == StatementKind::LoopStep)
    };
    loops.headed_by(header).is_none()
        && body.cfg.preds(header).iter().filter(|edge| edge.from > header).any(is_step)
}

fn of_switch(check: &CheckContext<'_>, block: Block) -> Option<Constant> {
    let (func, exit) = (check.func, check.func.terminator(block));
    let (Op::Switch { value, .. }, span) = (func.op(exit), func.span(exit)) else { return None };
    let number = check.ranges.at(value, exit).as_constant()?;
    let is_own = !span.is_none()
        && !check.cx.sources.is_in_macro(span)
        && check.may_blame(exit)
        && CheckContext::literal(func, check.cx).ranges.at(value, exit).as_constant().is_some();
    is_own.then(|| Constant {
        span,
        outcome: number.to_string(),
        blocks: SmallVec::from_slice(&[block]),
    })
}
