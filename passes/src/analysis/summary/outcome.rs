//! How the calls of a function end.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{FuncDecl, FuncId, Function, Op, Type, Value};
use minicopt_core::library;
use smallvec::SmallVec;

use super::Summaries;
use crate::analysis::ranges::{LiteralRanges, Premises};
use crate::analysis::{Range, Ranges};
use crate::framework::Context;

/// How often the functions of one recursion are analysed in search of their outcomes.
const GUESS_ROUNDS: u32 = 5;
/// A larger recursion is summarised in one pass, knowing nothing of the members yet to come.
const MAX_GUESSED_VALUES: usize = 1500;

/// Arguments by index, each with a range that it is known to have.
pub(crate) type Constraints = Vec<(usize, Range)>;

/// How the calls of a function end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Outcome {
    /// Whether some call may return.
    pub(crate) returns: bool,
    /// Whether none does, but only for an assertion or a macro.
    pub(crate) stops_by_circumstance: bool,
    /// The results.
    pub(crate) result: Range,
    /// What holds of the arguments if the call returns.
    pub(crate) constraints: Constraints,
}

impl Outcome {
    const NEVER: Outcome = Outcome {
        returns: false,
        stops_by_circumstance: false,
        result: Range::EMPTY,
        constraints: Vec::new(),
    };

    pub(super) fn of(func: &Function, cx: &Context<'_>, ranges: &Ranges) -> Outcome {
        let mut outcome = Outcome::NEVER;
        let exits: SmallVec<[Value; 8]> = live_exits(func, ranges).collect();
        for &exit in &exits {
            outcome.returns = true;
            outcome.result = outcome.result.join(match func.op(exit) {
                Op::Return(Some(value)) => ranges.at(value, exit),
                _ => Range::full(cx.decl().signature.result),
            });
        }
        if outcome.returns && may_stop(func, cx, ranges) {
            outcome.constraints = constraints(func, ranges);
        }
        outcome
    }

    /// The outcome for all arguments.
    pub(super) fn in_general(func: &Function, cx: &Context<'_>) -> Outcome {
        let mut outcome = Outcome::of(func, cx, &cx.get::<Ranges>(func));
        outcome.stops_by_circumstance = !outcome.returns
            && live_exits(func, &cx.get::<LiteralRanges<false>>(func)).next().is_some();
        outcome
    }

    /// The range that its contract gives the result of a function that the module only declares.
    pub(crate) fn of_library(decl: &FuncDecl) -> Option<Outcome> {
        let contract = library::of_declaration(decl).filter(|contract| contract.is_complete())?;
        let (low, high) = contract.result.clone()?.into_inner();
        let ty = decl.signature.result;
        (matches!(ty, Type::I32 | Type::I64) && ty.to_signed(ty.wrap(high.into())) == high.into())
            .then_some(())?;
        let result = Range::between(low, high);
        Some(Outcome { returns: true, result, ..Outcome::NEVER })
    }

    fn is_within(&self, guess: &Outcome) -> bool {
        (guess.returns || !self.returns) && self.result.is_within(&guess.result)
    }
}

/// What holds of the arguments in each run that returns.
pub(super) fn constraints(func: &Function, ranges: &Ranges) -> Constraints {
    let exits: SmallVec<[Value; 8]> = live_exits(func, ranges).collect();
    let constraint = |(index, &param): (usize, &Value)| {
        let range =
            exits.iter().map(|&exit| ranges.at(param, exit)).fold(Range::EMPTY, Range::join);
        (!ranges.of(param).is_within(&range)).then_some((index, range))
    };
    func.params(func.entry()).iter().enumerate().filter_map(constraint).collect()
}

/// The instructions at which some run may return.
pub(crate) fn live_exits(func: &Function, ranges: &Ranges) -> impl Iterator<Item = Value> {
    let exits = func.blocks().map(|block| func.terminator(block));
    exits.filter(|&it| matches!(func.op(it), Op::Return(_) | Op::FallOff) && ranges.is_reached(it))
}

/// Whether a call may end the program, so that returning says something of the arguments.
fn may_stop(func: &Function, cx: &Context<'_>, ranges: &Ranges) -> bool {
    func.all_insts().filter(|&inst| ranges.is_reached(inst)).any(|inst| match func.op(inst) {
        Op::Unreachable | Op::Assert(_) | Op::Assume(_) => true,
        Op::Call { .. } => {
            let outcome =
                cx.decls.direct_callee(func, inst).and_then(|id| cx.summaries().outcome(id));
            outcome.is_some_and(|outcome| !outcome.returns || !outcome.constraints.is_empty())
        }
        _ => false,
    })
}

impl Summaries {
    /// Finds the outcomes of functions that call each other: it guesses that none returns, and
    /// widens the guesses until they hold.
    pub(crate) fn guess_outcomes(&self, members: &[(&Function, Context<'_>)]) {
        let size: usize = members.iter().map(|(func, _)| func.value_count()).sum();
        if size > MAX_GUESSED_VALUES || members.iter().any(|(_, cx)| !cx.decl().has_final_body()) {
            return;
        }
        let mut guesses: Vec<(FuncId, Outcome)> =
            members.iter().map(|(_, cx)| (cx.id, Outcome::NEVER)).collect();
        for round in 0..GUESS_ROUNDS {
            let mut is_stable = true;
            for (index, (func, cx)) in members.iter().enumerate() {
                let premises = Premises { guesses: &guesses, ..Premises::default() };
                let found = Outcome::of(func, cx, &Ranges::solve(func, cx, &premises));
                let guess = &mut guesses[index].1;
                if !found.is_within(guess) {
                    let full = Range::full(cx.decl().signature.result);
                    guess.result = match round < 2 || guess.result.is_empty() {
                        true => guess.result.join(found.result),
                        false => guess.result.widen(found.result, full.min(), full.max()),
                    };
                    (guess.returns, is_stable) = (true, false);
                }
            }
            if is_stable {
                // A recursion that only an assertion or a macro stops would end by its text.
                let literal =
                    Premises { guesses: &guesses, is_literal: true, ..Premises::default() };
                let mut endless = members.iter().zip(&guesses).filter(|(_, it)| !it.1.returns);
                let has_way_out = endless.any(|((func, cx), _)| {
                    live_exits(func, &Ranges::solve(func, cx, &literal)).next().is_some()
                });
                for (id, mut outcome) in guesses {
                    outcome.stops_by_circumstance = has_way_out && !outcome.returns;
                    self.outcomes[id.index()].get_or_init(|| outcome);
                }
                return;
            }
        }
    }
}
