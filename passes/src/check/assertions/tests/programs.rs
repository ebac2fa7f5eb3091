//! Random ENS and C programs, with places where an assertion may be put.

use std::fmt::Write;

use fastrand::Rng;

/// An expression to assert something of, wherever a condition holds.
#[derive(Debug)]
pub(super) struct Probe {
    pub condition: Option<String>,
    pub expression: String,
}

/// A program in which the line `@N` stands for the probe of that number.
#[derive(Debug)]
pub(super) struct Sketch {
    pub text: String,
    pub probes: Vec<Probe>,
}

struct Writer {
    rng: Rng,
    is_c: bool,
    sketch: Sketch,
    /// The functions that may be called here.
    callees: &'static [&'static str],
    labels: u32,
    counters: u32,
}

const VARIABLES: [&str; 6] = ["a", "b", "x", "y", "g", "h"];
const C_TYPES: [&str; 8] =
    ["int", "int", "int", "unsigned", "unsigned", "unsigned char", "short", "long"];

pub(super) fn sketch(seed: u64, is_c: bool) -> Sketch {
    let sketch = Sketch { text: String::new(), probes: Vec::new() };
    let mut writer =
        Writer { rng: Rng::with_seed(seed), is_c, sketch, callees: &[], labels: 0, counters: 0 };
    writer.program();
    writer.sketch
}

impl Writer {
    fn line(&mut self, text: impl std::fmt::Display) {
        writeln!(self.sketch.text, "{text}").unwrap();
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    fn ty(&mut self) -> &'static str {
        if self.is_c { self.pick(&C_TYPES) } else { "int" }
    }

    fn program(&mut self) {
        if self.is_c {
            self.line("int getchar(void); void assert(int);");
        }
        let (first, second, start) = (self.ty(), self.ty(), self.rng.i32(0..4));
        self.line(format!("{first} g = {start}; {second} h;"));
        self.line(format!("void probe(int k, {} v) {{}}", if self.is_c { "long" } else { "int" }));
        self.function("f", &[], 2);
        self.function("r", &["f"], 1);
        self.callees = if self.rng.u32(..3) == 0 { &["f", "r"] } else { &[] };
        self.line("int main() {");
        self.locals(&["a", "b", "x", "y"]);
        self.block(3, 2);
        self.probe();
        self.probe();
        self.line("return 0; }");
    }

    fn function(&mut self, name: &str, callees: &'static [&'static str], length: u32) {
        let [result, first, second] = [(); 3].map(|()| self.ty());
        self.line(format!("{result} {name}({first} a, {second} b) {{"));
        self.callees = callees;
        self.locals(&["x", "y"]);
        self.block(length, length - 1);
        if name == "r" {
            let (step, argument) = (self.rng.i32(1..3), self.expression(1));
            self.line(format!("if (a > 0 && a < 40) x = r(a - {step}, {argument});"));
            self.block(1, 0);
        }
        let result = self.expression(1);
        self.line(format!("return {result}; }}"));
    }

    fn locals(&mut self, names: &[&str]) {
        for name in names {
            let value =
                if self.rng.bool() { self.input() } else { self.rng.i32(-1..3).to_string() };
            let ty = self.ty();
            self.line(format!("{ty} {name} = {value};"));
        }
        if self.is_c {
            self.line("int t[2] = {0, 1}, *p = &t[getchar() & 1];");
        }
    }

    fn input(&mut self) -> String {
        let (low, width) = (self.pick(&[0, 0, 1, -2, -7]), self.pick(&[1, 3, 9, 30]));
        match self.rng.u32(..8) {
            0 if self.is_c => "((getchar() - 128) * 16777215)".to_owned(),
            _ if self.is_c => format!("(getchar() % {} + {low})", width + 1),
            _ => format!("rand({low}, {})", low + width),
        }
    }

    fn coin(&self) -> &'static str {
        if self.is_c { "getchar() > 100" } else { "brand" }
    }

    fn variable(&mut self) -> &'static str {
        match self.rng.u32(..12) {
            0 if self.is_c => self.pick(&["t[0]", "t[1]", "(*p)"]),
            0..4 => self.pick(&VARIABLES[..4]),
            _ => self.pick(&VARIABLES),
        }
    }

    /// An expression with no effect.
    fn expression(&mut self, depth: u32) -> String {
        if depth == 0 {
            return if self.rng.u32(..4) == 0 {
                format!("({})", self.rng.i32(-3..9))
            } else {
                self.variable().to_owned()
            };
        }
        let (a, b, constant) = (
            self.expression(depth - 1),
            self.expression(depth - 1),
            self.pick(&[2, 2, 3, 4, 7, -2]),
        );
        match self.rng.u32(..if self.is_c { 17 } else { 13 }) {
            0..3 => format!("({a} + {b})"),
            3..7 => format!("({a} - {b})"),
            7 | 8 => format!("({a} + {constant} * {b})"),
            9 => format!("({a} {} {constant})", self.pick(&["/", "%"])),
            10 => format!("({a} {} {b})", self.pick(&["*", "*", "/", "%"])),
            11 | 12 => a,
            13 => format!("({a} {} {b})", self.pick(&["&", "|", "^", "<"])),
            14 => {
                format!("({a} {} {})", self.pick(&["&", "|", "^"]), self.pick(&[1, 6, 255, -4, -1]))
            }
            15 => format!("({a} {} {})", self.pick(&["<<", ">>"]), self.pick(&[1, 3, 31])),
            _ => format!("(({}) {a})", self.ty()),
        }
    }

    fn condition(&mut self) -> String {
        let depth = self.rng.u32(..4) / 3;
        let (a, b) = (self.expression(depth), self.expression(0));
        let test = format!("{a} {} {b}", self.pick(&["<", "<=", ">", ">=", "==", "!="]));
        match self.rng.u32(..8) {
            0 => format!("({test} {} {})", self.pick(&["&&", "||"]), self.condition()),
            _ => test,
        }
    }

    fn test(&mut self) -> String {
        if self.rng.u32(..3) == 0 { self.coin().to_owned() } else { self.condition() }
    }

    fn probe(&mut self) {
        let (condition, depth) =
            ((self.rng.u32(..3) == 0).then(|| self.condition()), self.rng.u32(..2));
        let mut expression = self.expression(depth);
        // Rounding goes wrong around zero, if anywhere.
        if self.rng.u32(..6) == 0 {
            expression = format!("(({expression} - 4) {} 3)", self.pick(&["/", "%"]));
        }
        self.line(format!("@{}", self.sketch.probes.len()));
        self.sketch.probes.push(Probe { condition, expression });
    }

    fn block(&mut self, length: u32, depth: u32) {
        (0..length).for_each(|_| self.statement(depth));
    }

    fn statement(&mut self, depth: u32) {
        let (target, step) = (self.variable(), self.pick(&[1, 1, 1, 2, 3, -1, -2]));
        let line = match self.rng.u32(..if depth == 0 { 9 } else { 20 }) {
            0..4 => format!("{target} += {step};"),
            4 => format!("{target} += {};", self.input()),
            5 if !self.callees.is_empty() => {
                format!(
                    "{target} = {}({}, {});",
                    self.pick(self.callees),
                    self.expression(0),
                    self.expression(1)
                )
            }
            5..8 => format!("{target} = {};", self.expression(1)),
            8 => return self.probe(),
            9..13 => {
                let test = self.test();
                self.line(format!("if ({test}) {{"));
                self.block(1, depth - 1);
                self.line("} else {");
                self.block(u32::from(step % 2 != 0), depth - 1);
                "}".to_owned()
            }
            13 if self.is_c => {
                let value = self.expression(1);
                self.line(format!("switch ({value}) {{ case 0: {target}++; case -1: {{"));
                self.block(1, depth - 1);
                format!("}} break; case 2: break; default: {target} -= 2; }}")
            }
            _ => return self.cycle(depth - 1),
        };
        self.line(line);
    }

    /// A loop, which may be entered in its middle and left in several ways.
    fn cycle(&mut self, depth: u32) {
        let (label, counter, limit) =
            (self.labels, self.counters, self.pick(&["a", "b", "3", "10", "25"]));
        (self.labels, self.counters) = (label + 1, counter + 1);
        let (has_side_entry, test, other) = (self.rng.u32(..4) == 0, self.test(), self.test());
        self.line(format!("int i{counter} = 0;"));
        if has_side_entry {
            self.line(format!("if ({other}) goto in{label};"));
        }
        let head = match self.rng.u32(..4) {
            0 => format!("while ({}) {{", self.coin()),
            1 => format!("while (x < {limit}) {{ x++;"),
            _ => format!("for (; i{counter} < {limit}; i{counter}++) {{"),
        };
        self.line(head);
        self.block(1, depth);
        let middle = match self.rng.u32(..8) {
            0 => format!("if ({test}) break;"),
            1 => format!("if ({test}) {{ y++; goto out{label}; }}"),
            _ => String::new(),
        };
        self.line(format!("{middle} in{label}: ;"));
        self.block(1, depth);
        self.line(format!("}} out{label}: ;"));
    }
}
