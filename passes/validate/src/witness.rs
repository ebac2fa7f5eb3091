//! Compares two runs, and puts an input and its outcomes into words.

use std::fmt;

use minicopt_core::interp::FaultKind;
use minicopt_core::interp::probe::{Argument, Behaviour, Contents, Effect, Ending, Input, Seen};
use minicopt_core::ir::{Type, text};

use crate::versions::Subject;

/// How many bytes of an object or of the output are shown.
const MOST_SHOWN: usize = 32;

/// An input on which the interpreter has run both versions, and what each did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The arguments, the memory, and what undefined functions do.
    pub input: String,
    /// What the earlier version does, where the two first differ.
    pub before: String,
    /// What the later version does there.
    pub after: String,
}

impl fmt::Display for Counterexample {
    /// Three indented lines.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "  input:  {}\n  before: {}\n  after:  {}", self.input, self.before, self.after)
    }
}

/// Whether the run was cut short by a limit of the interpreter, and so says nothing of its end.
fn is_cut_short(run: &Behaviour) -> bool {
    use FaultKind::*;
    matches!(run.ending, Ending::Stopped(StepLimit | StackOverflow | OutOfMemory | Undefined, _))
}

/// Whether the later version must do what this run of the earlier did.
pub(crate) fn is_binding(run: &Behaviour) -> bool {
    let is_fault = |kind| !matches!(kind, FaultKind::AssertionFailed | FaultKind::Aborted);
    !run.is_arbitrary && !matches!(run.ending, Ending::Stopped(kind, _) if is_fault(kind))
}

/// Whether `later` has all the bits that `earlier` has assigned.
fn refines(earlier: &Seen, later: &Seen) -> bool {
    let is_partial = earlier.unassigned != 0;
    // The bits of an address are not recorded.
    is_partial && later.object.is_some()
        || earlier.ty.bits() == later.ty.bits()
            && earlier.object == later.object
            && (earlier.bits ^ later.bits | later.unassigned) & !earlier.unassigned == 0
}

fn value(seen: &Seen) -> String {
    match (&seen.object, seen.bits as i64) {
        _ if seen.unassigned == seen.ty.mask() => "undef".to_owned(),
        _ if seen.unassigned != 0 => {
            format!("{:#x} with the bits {:#x} unassigned", seen.bits, seen.unassigned)
        }
        (Some(object), 0) => object.clone(),
        (Some(object), offset) => format!("{object}{offset:+}"),
        _ => text::constant_text(seen.ty, seen.bits),
    }
}

/// What each version has at the first place where their memories differ.
fn memory_difference(earlier: &[Contents], later: &[Contents]) -> Option<[String; 2]> {
    earlier.iter().find_map(|(name, old)| {
        let (_, new) = later.iter().find(|it| it.0 == *name)?;
        let (index, (old, new)) =
            old.iter().zip(new).enumerate().find(|(_, (a, b))| !refines(a, b))?;
        // Most numbers have four bytes, so only the half that differs is shown.
        let half = |it: &Seen, at: u32| {
            let part = |bits: u128| bits >> (8 * at) & Type::I32.mask();
            Seen {
                ty: Type::I32,
                bits: part(it.bits),
                unassigned: part(it.unassigned),
                object: None,
            }
        };
        let is_number = old.ty == Type::I64 && old.object.is_none() && new.object.is_none();
        let at =
            [0, 4].into_iter().find(|&at| is_number && !refines(&half(old, at), &half(new, at)));
        Some([old, new].map(|it| {
            let it = at.map_or(it.clone(), |at| half(it, at));
            format!("{} {} at {name}+{}", it.ty, value(&it), 8 * index + at.unwrap_or(0) as usize)
        }))
    })
}

fn effect(effect: &Effect) -> String {
    format!("{}({})", effect.what, effect.values.iter().map(value).collect::<Vec<_>>().join(", "))
}

fn ending(run: &Behaviour) -> String {
    match &run.ending {
        Ending::Returned(result) if result.ty == Type::Void => "returns".to_owned(),
        Ending::Returned(result) => format!("returns {}", value(result)),
        Ending::Exited(status) => format!("exits with status {status}"),
        Ending::Stopped(_, message) => format!("stops: {message}"),
    }
}

/// What each run does at the first point where the later does not follow the earlier.
pub(crate) fn first_difference(runs: &[Behaviour; 2]) -> Option<[String; 2]> {
    let ([before, after], each) = (runs, runs.each_ref());
    if after.is_arbitrary && !matches!(after.ending, Ending::Stopped(..)) {
        return None;
    }
    for index in 0..before.effects.len().max(after.effects.len()) {
        let done = |it| format!("effect {} is {}", index + 1, effect(it));
        match (before.effects.get(index), after.effects.get(index)) {
            (Some(a), Some(b))
                if (&a.what, a.values.len()) == (&b.what, b.values.len())
                    && a.values.iter().zip(&b.values).all(|(a, b)| refines(a, b)) =>
            {
                if let Some(held) = memory_difference(&a.memory, &b.memory) {
                    return Some(held.map(|held| format!("{}, with {held}", done(a))));
                }
            }
            (_, None) if is_cut_short(after) => return None,
            _ => {
                return Some(
                    each.map(|run| run.effects.get(index).map_or_else(|| ending(run), done)),
                );
            }
        }
    }
    let ends_alike = match (&before.ending, &after.ending) {
        _ if is_cut_short(after) => return None,
        (Ending::Returned(a), Ending::Returned(b)) => refines(a, b),
        (Ending::Stopped(a, _), Ending::Stopped(b, _)) => a == b,
        (a, b) => a == b,
    };
    if !ends_alike {
        return Some(each.map(ending));
    }
    if let Some(stream) = (0..2).find(|&it| before.output[it] != after.output[it]) {
        let texts = each.map(|run| &run.output[stream]);
        let common = texts[0].iter().zip(texts[1]).take_while(|(a, b)| a == b).count();
        let start = common.saturating_sub(MOST_SHOWN / 2);
        return Some(texts.map(|text| {
            let shown = text[start..text.len().min(start + MOST_SHOWN)].escape_ascii();
            format!("writes \"{shown}\" from byte {start} of {}", ["stdout", "stderr"][stream])
        }));
    }
    memory_difference(&before.memory, &after.memory)
        .map(|it| it.map(|held| format!("leaves {held}")))
}

pub(crate) fn describe(
    subject: &Subject<'_>,
    input: &Input,
    runs: &[Behaviour; 2],
) -> Option<Counterexample> {
    let [before, after] = first_difference(runs)?;
    let (func, decls) = (subject.bodies()[0], &subject.versions.before.module.decls);
    let argument = |(&param, arg): (_, &Argument)| {
        let text = match *arg {
            Argument::Bits(bits) => text::constant_text(func.ty(param), bits),
            Argument::Object(index) => input.objects[index].0.clone(),
        };
        format!("{} = {text}", text::value_name(decls, func, param))
    };
    let mut parts: Vec<_> =
        func.params(func.entry()).iter().zip(&input.args).map(argument).collect();
    for (name, bytes) in input.objects.iter().filter(|it| !it.1.is_empty()) {
        let ty = if bytes.len() % 4 == 0 { Type::I32 } else { Type::I8 };
        let number = |word: &[u8]| word.iter().rfold(0, |sum, &byte| sum << 8 | u128::from(byte));
        let numbers =
            bytes.chunks(ty.bytes() as usize).map(|it| text::constant_text(ty, number(it)));
        parts.push(match bytes.iter().all(|&byte| byte == 0) {
            true => format!("{name} = zero {}", bytes.len()),
            false => format!("{name} = {ty} [{}]", numbers.collect::<Vec<_>>().join(", ")),
        });
    }
    let results: Vec<_> = input.results.iter().map(|&it| (it as i128).to_string()).collect();
    parts.extend(
        (!results.is_empty())
            .then(|| format!("undefined functions return {} in turn", results.join(", "))),
    );
    parts.extend(
        input.fill.map(|byte| {
            format!("undefined functions fill what they can reach with the byte {byte}")
        }),
    );
    parts.extend(
        input.last_call.map(|turn| format!("call {} of an undefined function exits", turn + 1)),
    );
    parts.extend((input.seed != 0).then(|| format!("--seed={}", input.seed)));
    let input = if parts.is_empty() { "none".to_owned() } else { parts.join(", ") };
    Some(Counterexample { input, before, after })
}
