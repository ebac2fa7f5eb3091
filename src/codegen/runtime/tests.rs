//! The support is IR, so the interpreter can run it beside its own version of each operation.

use std::fmt::Write;

use crate::interp::{self, Captured, Options};
use crate::ir::{text, verify};
use crate::source::SourceMap;

/// Runs `main` with these slots and instructions, as it is and with the support.
fn run_both(declarations: &str, slots: &str, body: &str, input: &str) -> [Captured; 2] {
    let source = format!("{declarations}\nfunc @main() {{\n{slots}\nentry:\n{body}\nreturn\n}}\n");
    let mut sources = SourceMap::new();
    let file = sources.add_file("a.ir", source);
    let module = text::parse(sources.file(file)).unwrap();
    let expanded = super::expand(module.clone(), &sources, &Default::default()).unwrap();
    assert_eq!(verify::module(&expanded), []);
    let environment = vec![b"MINICOPT_SEED=77".into()];
    let options = Options { seed: 77, environment, ..Options::default() };
    [module, expanded].map(|module| interp::capture(&module, &options, input.as_bytes()))
}

/// The output, which must be the same both ways.
fn agreed_output(declarations: &str, slots: &str, body: &str, input: &str) -> String {
    let [plain, expanded] = run_both(declarations, slots, body, input).map(|run| {
        assert_eq!((run.outcome.status, run.outcome.fault), (0, None));
        String::from_utf8(run.output).unwrap()
    });
    assert_eq!(plain, expanded);
    plain
}

#[test]
fn prints_integers_and_truth_values() {
    let body =
        format!("print true\nprint false\nprint i8 -3\nprint i128 0\nprint i128 {}", i128::MIN);
    assert_eq!(agreed_output("", "", &body, ""), format!("true\nfalse\n-3\n0\n{}\n", i128::MIN));
}

#[test]
fn prints_the_shortest_text_of_a_float() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut numbers = vec![0.1, -0.0, 1e21, 1.5e-7, f64::NAN, f64::NEG_INFINITY, 5e-324, f64::MAX];
    numbers.extend((-50..0).map(|power| 2f64.powi(power)));
    numbers.extend((0..20).map(|_| random.f64() * 10f64.powi(random.i32(-9..20))));
    let body: String =
        numbers.iter().map(|it| format!("print f64 {:#x}\n", it.to_bits())).collect();
    let output = agreed_output("", "", &body, "");
    assert!(output.starts_with("0.1\n-0.0\n1000000000000000000000.0\n0.00000015\nnan\n-inf\n"));
    for (line, number) in output.lines().zip(numbers).filter(|(_, number)| number.is_finite()) {
        assert_eq!(line.parse(), Ok(number));
        assert_eq!(line.trim_end_matches(".0").len(), number.to_string().len());
    }
}

#[test]
fn draws_the_same_numbers_from_one_seed() {
    let mut body = String::new();
    let ranges =
        [("i32", 0, 1), ("i8", -128, 127), ("i128", -5, 1 << 100), ("i128", i128::MIN, i128::MAX)];
    for (index, (ty, low, high)) in ranges.iter().cycle().take(12).enumerate() {
        _ = writeln!(body, "%n{index} = random {ty} {low}, {high}\nprint %n{index}");
    }
    let output = agreed_output("", "", &body, "");
    for (line, (_, low, high)) in output.lines().zip(ranges.iter().cycle()) {
        assert!((*low..=*high).contains(&line.parse().unwrap()));
    }
}

#[test]
fn reads_and_formats_wide_integers() {
    let declarations = "func @puts(ptr) -> i32\nfunc @getchar() -> i32
func @__minicopt_scan_i128(ptr) -> i32
func @__minicopt_format_i128(ptr, i128, i32, i32) -> ptr";
    let mut body = String::from("store $n, i128 0\n");
    for (n, (least, plus)) in
        [(0, 0), (-1, 43), (45, 32), (3, 0), (3, 0), (-1, 0)].iter().enumerate()
    {
        _ = writeln!(
            body,
            "%r{n} = call @__minicopt_scan_i128($n)\nprint %r{n}\n%n{n} = load i128, $n"
        );
        _ = writeln!(body, "%t{n} = call @__minicopt_format_i128($text, %n{n}, {least}, {plus})");
        _ = writeln!(body, "%p{n} = call @puts(%t{n})\n%c{n} = call @getchar()");
    }
    let slots = "slot $n size 16 align 16\nslot $text size 93 align 1";
    let output =
        agreed_output(declarations, slots, &body, "0 +7\n\t 99999999999999999999999,-4 x ");
    let padded = format!(" {:045}", 99999999999999999999999u128);
    assert_eq!(output, format!("1\n\n1\n+7\n1\n{padded}\n1\n-004\n0\n-004\n-1\n-4\n"));
}

#[test]
fn a_failed_assertion_prints_its_place() {
    let [_, run] = run_both("", "", "assert true\nprint i32 1\nassert false\nprint i32 2", "");
    assert_eq!((run.outcome.status, run.outcome.fault, &run.output[..]), (70, None, &b"1\n"[..]));
    assert_eq!(String::from_utf8(run.errors).unwrap(), "a.ir:7:1: error: assertion failed\n");
}

#[test]
fn only_a_large_slot_moves_to_the_heap() {
    let source = "func @main() -> i8 {
  slot $large size 9000000 align 1
  slot $small size 9000 align 1
entry:
  slot.start $large
  memcopy $large, $small, 1
  jump next($large)
next(%p: ptr):
  %byte = load i8, %p
  return %byte
}";
    let expanded =
        super::expand(text::parse_str(source).unwrap(), &SourceMap::new(), &Default::default())
            .unwrap();
    assert_eq!(verify::module(&expanded), []);
    let text = text::print_module(&expanded);
    assert!(!text.contains("$large") && text.contains("$small"), "{text}");
    assert!(text.contains("call @__minicopt_release"), "{text}");
}
