//! The short cuts of the handlers are tested against the general form of each instruction,
//! which an observed run uses throughout, and that against the evaluator.

use super::{Captured, FaultKind, Options, capture, library, observe};
use crate::ir::text::{constant_text, parse_str, value_name};
use crate::ir::{BinaryOp, CastOp, Module, Op, Predicate, Type, eval};

const INTEGERS: [Type; 7] =
    [Type::I1, Type::I8, Type::Int(13), Type::I32, Type::I64, Type::Int(100), Type::I128];
const FLOATS: [Type; 3] = [Type::F32, Type::F64, Type::F80];

fn module(text: &str) -> Module {
    parse_str(text).unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"))
}

/// Runs `module` with and without short cuts, which must make no difference.
fn run_both_ways(module: &Module) -> Captured {
    let fast = capture(module, &Options::default(), b"");
    assert_eq!(fast, observe(module, &Options::default(), b"", |_| {}));
    fast
}

fn edge_value(ty: Type, random: &mut fastrand::Rng) -> u128 {
    if ty.is_float() {
        let numbers = [0.0, -0.0, 0.1, -7.9, 127.5, 2147483648.0, -9.3e18, 1e300, f64::NAN];
        let bits = random.choice(numbers).unwrap().to_bits().into();
        return eval::cast(CastOp::FloatResize, Type::F64, ty, bits).unwrap();
    }
    let edges = [
        0,
        0,
        ty.signed_min(),
        i32::MIN.into(),
        i64::MIN.into(),
        ty.bits().into(),
        random.i128(..),
    ];
    ty.wrap(random.choice(edges).unwrap().wrapping_add(random.i128(-2..=2)))
}

/// Runs the one instruction that `template` makes of `A` and `B`, on edge values that are in
/// registers or constants, and compares with the evaluator. A truth value also decides a branch.
fn check_instruction(template: &str, ty: Type, result: Type, random: &mut fastrand::Rng) {
    let [a, b] = [(); 2].map(|()| edge_value(ty, random));
    let [a_text, b_text] = [a, b].map(|bits| constant_text(ty, bits));
    let inst = template.replace('A', "%a").replace('B', if random.bool() { "%b" } else { &b_text });
    let bytes = result.bytes();
    let show = match result {
        Type::I1 if random.bool() => {
            "branch %r, yes, no\nyes:\nprint true\nreturn\nno:\nprint false".into()
        }
        Type::Int(_) => "print %r".into(),
        _ => format!("store $bits, %r\n%n = call @write(1, $bits, {bytes})"),
    };
    let text = format!(
        "func @write(i32, ptr, i64) -> i64
func @f(%a: {ty}, %b: {ty}) {{\nslot $bits size 16 align 16\nentry:\n%r = {inst}\n{show}\nreturn\n}}
func @main() {{\nentry:\ncall @f({a_text}, {b_text})\nreturn\n}}"
    );
    let module = module(&text);
    let (_, func) = module.functions().next().unwrap();
    let known = |value| match func.op(value) {
        Op::Param(index) => Some([a, b][index as usize]),
        _ => func.as_const(value),
    };
    let expected = eval::instruction(func, func.insts(func.entry())[0], known).unwrap();
    let expected = match expected {
        Ok(bits) if result.is_int() => Ok(format!("{}\n", constant_text(result, bits)).into()),
        Ok(bits) => Ok(bits.to_le_bytes()[..bytes as usize].to_vec()),
        Err(eval::Fault::DivisionByZero) => Err(FaultKind::DivisionByZero),
        Err(eval::Fault::Overflow) => Err(FaultKind::Overflow),
        Err(eval::Fault::Conversion) => Err(FaultKind::Conversion),
    };
    let run = run_both_ways(&module);
    assert_eq!(
        run.outcome.fault.map_or(Ok(run.output), |fault| Err(fault.kind)),
        expected,
        "{text}"
    );
}

#[test]
fn arithmetic_agrees_with_the_evaluator() {
    use BinaryOp::*;
    let mut random = fastrand::Rng::with_seed(1);
    for &op in BinaryOp::ALL {
        let types = if op.is_float() { &FLOATS[..] } else { &INTEGERS };
        for &ty in types.iter().cycle().take(types.len() * 16) {
            let is_checked = matches!(op, Add | Sub | Mul | FDiv) && random.bool();
            let template =
                format!("{}{} A, B", op.name(), if is_checked { ".checked" } else { "" });
            check_instruction(&template, ty, ty, &mut random);
        }
    }
}

#[test]
fn comparisons_agree_with_the_evaluator() {
    let mut random = fastrand::Rng::with_seed(2);
    for &pred in Predicate::ALL {
        let types = if pred.is_float() { &FLOATS[..] } else { &INTEGERS };
        for &ty in types.iter().cycle().take(types.len() * 10) {
            check_instruction(&format!("cmp {} A, B", pred.name()), ty, Type::I1, &mut random);
        }
    }
}

#[test]
fn conversions_agree_with_the_evaluator() {
    let mut random = fastrand::Rng::with_seed(3);
    let types = || INTEGERS.into_iter().chain(FLOATS);
    for (from, to) in types().flat_map(|from| types().map(move |to| (from, to))) {
        let names: &[_] = match (from.is_int(), to.is_int()) {
            _ if from == to => &[],
            (true, true) if from < to => &["zext", "sext"],
            (true, true) => &["trunc"],
            (true, false) => &["sitofp", "uitofp"],
            (false, true) => &["fptosi", "fptoui"],
            (false, false) => &["fpresize"],
        };
        for name in names.iter().cycle().take(8) {
            check_instruction(&format!("{name} A to {to}"), from, to, &mut random);
        }
    }
}

#[test]
fn block_arguments_pass_at_once() {
    let text = "func @main() {
entry:
  jump loop(1, 2, 3, 0, 0)
loop(%a: i128, %b: i128, %c: i128, %i: i32, %old: i32):
  %more = cmp slt %i, 4
  branch %more, body, done
body:
  %next = add %i, 1
  %sum = add %c, 10
  print %c
  jump loop(%b, %a, %sum, %next, %i)
done:
  print %a
  print %old
  return
}";
    assert_eq!(run_both_ways(&module(text)).output, b"3\n13\n23\n33\n1\n3\n");
}

/// Loops whose blocks pass random values to one another, which is where registers are shared.
#[test]
fn shared_registers_change_no_result() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..300 {
        let mut text = String::from(
            "func @main() {\nentry:\njump b0(1, 2, 3, 0)\nb0(%v00: i64, %v01: i64, %v02: i64, %n: i64):
%more = cmp slt %n, 5\nbranch %more, b1(%v01, %v00, %v02), done\n",
        );
        for block in 1..5 {
            text += &format!("b{block}(%v{block}0: i64, %v{block}1: i64, %v{block}2: i64):\n");
            let mut pick = |own| match random.usize(..4) {
                0 => format!("%v0{}", random.usize(..3)),
                _ => format!("%v{block}{}", random.usize(..own)),
            };
            text += &format!("%v{block}3 = add {}, {block}0\n", pick(3));
            text += &format!("%v{block}4 = mul {}, 3\n", pick(4));
            let [args, others] = [(); 2].map(|()| [(); 3].map(|()| pick(5)).join(", "));
            text += &match block {
                4 => format!("%next = add %n, 1\njump b0({args}, %next)\n"),
                _ if random.bool() => format!("jump b{}({args})\n", block + 1),
                _ => format!(
                    "%c{block} = cmp ult %n, {block}\nbranch %c{block}, b{}({args}), b4({others})\n",
                    block + 1
                ),
            };
        }
        text += "done:\nprint %v00\nprint %v01\nprint %v02\nreturn\n}";
        assert_eq!(run_both_ways(&module(&text)).outcome.status, 0, "{text}");
    }
}

#[test]
fn assigned_bits_survive_beside_unassigned_ones() {
    let text = "func @main() {
  slot $pair size 8 align 8
entry:
  store $pair, i8 7
  %whole = load i64, $pair
  %moved = shl %whole, 16
  %masked = and %moved, 16777215
  print %masked
  %spoiled = add.checked %whole, 9223372036854775807
  %low = trunc %spoiled to i8
  print %low
  print %spoiled
  return
}";
    let run = run_both_ways(&module(text));
    assert_eq!(run.output, b"458752\n6\n");
    assert_eq!(run.outcome.fault.unwrap().kind, FaultKind::Unassigned);
}

#[test]
fn the_observer_sees_each_value_and_the_fault_names_its_instruction() {
    let text = "func @less(%n: i8) -> i8 {
entry:
  %m = sub %n, 2
  return %m
}
func @main() {
entry:
  %unset = copy i8 undef
  jump next(2)
next(%two: i8):
  %zero = call @less(%two)
  %never = sdiv %two, %zero
  return
}";
    let module = module(text);
    let name = |func, value| value_name(&module.decls, module.body(func).unwrap(), value);
    let (mut seen, mut terminators) = (Vec::new(), 0);
    let run = observe(&module, &Options::default(), b"", |event| {
        match module.body(event.func).unwrap().op(event.value).is_terminator() {
            true => terminators += 1,
            false => seen.push(format!(
                "{} {} {:?}",
                event.depth,
                name(event.func, event.value),
                event.result
            )),
        }
    });
    let expected =
        ["1 %unset None", "1 %two Some(2)", "2 %n Some(2)", "2 %m Some(0)", "1 %zero Some(0)"];
    assert_eq!((seen, terminators), (expected.map(String::from).into(), 2));
    let fault = run.outcome.fault.unwrap();
    assert_eq!((run.outcome.status, fault.kind), (70, FaultKind::DivisionByZero));
    assert_eq!(name(fault.stack[0].func, fault.stack[0].inst), "%never");
}

#[test]
fn a_step_is_a_call_or_a_round() {
    let text = "func @main() {
entry:
  jump loop(0)
loop(%i: i32):
  print %i
  %next = add %i, 1
  jump loop(%next)
}";
    let options = Options { max_steps: Some(3), ..Options::default() };
    let run = capture(&module(text), &options, b"");
    assert_eq!(run, observe(&module(text), &options, b"", |_| {}));
    assert_eq!(
        (&run.output[..], run.outcome.fault.unwrap().kind),
        (&b"0\n1\n2\n"[..], FaultKind::StepLimit)
    );
}

#[test]
fn endless_recursion_overflows_only_the_program_s_stack() {
    let direct = "func @main() {\nentry:\n  call @main()\n  return\n}";
    let through_the_library = "func @bsearch(ptr, ptr, i64, i64, ptr) -> ptr
func @main() {\nentry:\n  %found = call @bsearch(null, null, 1, 1, @main)\n  return\n}";
    for (text, depth) in [(direct, crate::limits::RUN_CALL_DEPTH), (through_the_library, 1001)] {
        let fault = capture(&module(text), &Options::default(), b"").outcome.fault.unwrap();
        assert_eq!((fault.kind, fault.stack.len()), (FaultKind::StackOverflow, depth));
    }
}

#[test]
fn no_arguments_make_the_library_panic() {
    let mut random = fastrand::Rng::with_seed(4);
    let values = [
        "ptr null",
        "i64 -1",
        "i32 3",
        "i64 9223372036854775807",
        "@text",
        "@text",
        "$room",
        "f64 -2.5",
        "i32 undef",
    ];
    for name in library::names().flat_map(|name| [name; 6]) {
        let args: Vec<_> =
            (0..random.usize(1..6)).map(|_| random.choice(values).unwrap()).collect();
        let text = format!(
            "global @text size 12 align 1 = \"%5s %d%n 1e9\"\nfunc @{name}()
func @main() {{\nslot $room size 9 align 1\nentry:\n%r = call.loose @{name}({}) -> i64\nreturn\n}}",
            args.join(", ")
        );
        let fault = capture(&module(&text), &Options::default(), b"some input").outcome.fault;
        assert_ne!(fault.map(|fault| fault.kind), Some(FaultKind::Undefined), "{name}");
    }
}

#[test]
fn the_manual_lists_exactly_the_library_s_functions() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/running.md")).unwrap();
    let rows = manual.lines().filter_map(|line| line.split_once(".h` |")).map(|(_, row)| row);
    let mut listed: Vec<_> = rows.flat_map(|row| row.split('`').skip(1).step_by(2)).collect();
    let mut provided: Vec<_> = library::names().filter(|name| !name.starts_with("__")).collect();
    listed.sort_unstable();
    provided.sort_unstable();
    assert_eq!(listed, provided);
}
