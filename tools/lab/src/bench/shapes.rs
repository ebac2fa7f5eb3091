//! Programs that grow in one way each.

use minicopt_core::dialect::Dialect;

use crate::generate::{Shape, generate};

/// What grows, the smaller size to measure, and the program of a size.
type Growth = (&'static str, usize, fn(usize) -> String);

pub(super) const SHAPES: [Growth; 8] = [
    ("functions", 20_000, |lines| generated(lines, Shape::default().function_lines)),
    ("one function's length", 10_000, |lines| generated(lines, lines)),
    ("variables", 2_000, variables),
    ("blocks", 2_000, blocks),
    ("loop depth", 12, loop_depth),
    ("`goto` webs", 1_000, goto_web),
    ("`switch` arms", 2_000, switch_arms),
    ("call depth", 2_000, call_depth),
];

/// A random program in the smallest dialect. With [`AS_C`] before it, it is C too.
pub(super) fn generated(lines: usize, function_lines: usize) -> String {
    let dialect = Dialect::all().next().expect("there are dialects");
    let text = generate(&dialect, Shape { lines, function_lines, ..Shape::default() }, 1);
    format!("// dialect: {}\n{text}", dialect.name)
}

pub(super) const AS_C: &str = "#include <stdbool.h>\nvoid print(int value);\n";

fn repeat(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| part(index) + "\n").collect()
}

fn function(body: String) -> String {
    format!("unsigned g(unsigned);\nunsigned f(unsigned x) {{\n{body}return x;\n}}\n")
}

/// All are live across one loop.
fn variables(count: usize) -> String {
    let declare = repeat(count, |i| format!("unsigned v{i} = g({i});"));
    let update = repeat(count, |i| format!("v{i} += v{};", (i + 1) % count));
    let read = repeat(count, |i| format!("x ^= v{i};"));
    function(format!("{declare}while (g(x)) {{\n{update}}}\n{read}"))
}

fn blocks(count: usize) -> String {
    function(repeat(count, |i| format!("if (g(x) > {i}) x += g({i}); else x *= 3;")))
}

/// Many nests, since one would be too quick to time.
fn loop_depth(depth: usize) -> String {
    let open = repeat(depth, |i| format!("for (unsigned i{i} = 0; i{i} < g(x); i{i}++) {{"));
    let nest = format!("{open}x += i0;\n{}", "}\n".repeat(depth));
    repeat(100, |i| function(nest.clone()).replace(" f(", &format!(" f{i}(")))
}

fn goto_web(count: usize) -> String {
    let target = |i| (i * 7919 + 13) % count;
    function(repeat(count, |i| format!("l{i}: x = g(x) + {i}; if (x & 1) goto l{};", target(i))))
}

fn switch_arms(count: usize) -> String {
    let arms = repeat(count, |i| format!("case {}: x = g(x + {i}); break;", i + i / 16 * 40));
    function(format!("switch (g(x)) {{\n{arms}}}\n"))
}

fn call_depth(count: usize) -> String {
    let link =
        |i| format!("unsigned f{}(unsigned x) {{ return x ? f{i}(x - 1) * 3 : {i}; }}", i + 1);
    format!("unsigned f0(unsigned);\n{}", repeat(count, link))
}
