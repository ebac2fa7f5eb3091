//! Makes random structs and signatures, and calls between our code and `cc`'s in both directions.

use std::fmt::Write;
use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use minicopt_lab::process;

const SCALARS: [&str; 16] = [
    "char",
    "unsigned char",
    "short",
    "unsigned short",
    "_Bool",
    "float",
    "float",
    "float",
    "int",
    "long",
    "char *",
    "double",
    "double",
    "double",
    "long double",
    "__int128",
];
/// The scalars before this one change their type when they are passed to `...`.
const FIRST_UNPROMOTED: usize = 8;
const RECORDS: usize = 40;
const FUNCTIONS: usize = 60;

/// Records that chance rarely makes, each with a member `m` of the given type.
const AWKWARD: [(&str, &str); 6] = [
    ("union { long double x; double d; __int128 m; }", "__int128"),
    ("union { __int128 m; double d; long double x; }", "__int128"),
    ("union { union { long double x; long n; } inner[1]; __int128 m; }", "__int128"),
    ("union { long double x; struct { float f; int i; long n; } s; __int128 m; }", "__int128"),
    ("struct { float m; int : 0; float next; }", "float"),
    ("struct { float m; int rest[]; }", "float"),
];

/// A type, and the scalars in it that carry a value, each with its path and type.
#[derive(Clone)]
struct Shape {
    name: String,
    leaves: Vec<(String, &'static str)>,
}

struct Generator {
    random: Rng,
    shapes: Vec<Shape>,
    header: String,
    callee: String,
    caller: String,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let scalar =
            |name: &'static str| Shape { name: name.into(), leaves: vec![(String::new(), name)] };
        let header = "#include <stdarg.h>\nextern int wrong;\n".to_owned();
        let shapes = SCALARS.map(scalar).into();
        Generator {
            random: Rng::with_seed(seed),
            shapes,
            header,
            callee: String::new(),
            caller: String::new(),
        }
    }

    /// A scalar from `first` on or, one time in `rarity`, a record.
    fn shape(&mut self, first: usize, rarity: u8) -> Shape {
        let is_record = self.shapes.len() > SCALARS.len() && self.random.u8(..rarity) == 0;
        let range = if is_record { SCALARS.len()..self.shapes.len() } else { first..SCALARS.len() };
        self.shapes[self.random.usize(range)].clone()
    }

    fn record(&mut self, number: usize) -> Result<()> {
        let is_union = self.random.u8(..6) == 0;
        let name = format!("{} r{number}", if is_union { "union" } else { "struct" });
        let (mut fields, mut leaves) = (String::new(), Vec::new());
        for index in 0..self.random.usize(1..=3) {
            let (field, length) = (self.shape(0, 8), self.random.usize(1..=3));
            let (suffix, paths) = match self.random.u8(..5) {
                0 => (format!("[{length}]"), (0..length).map(|at| format!("[{at}]")).collect()),
                1 if field.name == "int" => (format!(" : {}", 9 + length), vec![String::new()]),
                _ => (String::new(), vec![String::new()]),
            };
            write!(fields, " {} m{index}{suffix};", field.name)?;
            for path in paths.iter().filter(|_| !is_union || index == 0) {
                leaves.extend(
                    field.leaves.iter().map(|(rest, ty)| (format!(".m{index}{path}{rest}"), *ty)),
                );
            }
        }
        let attributes = ["packed", "aligned(16)", "aligned(32)"];
        let attribute = attributes.get(self.random.usize(..24)).unwrap_or(&"");
        writeln!(self.header, "{name} {{{fields} }} __attribute__(({attribute}));")?;
        self.shapes.push(Shape { name, leaves });
        Ok(())
    }

    /// Code that declares `variable` and gives it a value, and code that checks that value.
    fn fill_and_check(&mut self, variable: &str, shape: &Shape) -> (String, String) {
        let (mut fill, mut check) = (format!("{} {variable};", shape.name), String::new());
        for (path, ty) in &shape.leaves {
            let number = self.random.i32(-200..200);
            let value = match *ty {
                "float" | "double" | "long double" => format!("({ty}) {number}.1L"),
                "int" | "_Bool" => format!("({ty}) {}", number / 2),
                "__int128" => format!("({ty}) {number} * 0x123456789abcdef * 0x1234567"),
                _ => format!("({ty}) ({number} * 0x123456789abcd)"),
            };
            fill += &format!(" {variable}{path} = {value};");
            check += &format!(" if ({variable}{path} != {value}) wrong = __LINE__;");
        }
        (fill + "\n", check + "\n")
    }

    fn function(&mut self, number: usize) -> Result<()> {
        let count = self.random.usize(1..16);
        let named = if self.random.u8(..4) == 0 { self.random.usize(1..=count) } else { count + 1 };
        let (mut params, mut args) = (Vec::new(), Vec::new());
        let (mut fills, mut checks) = (String::new(), String::new());
        for index in 0..count {
            let shape = self.shape(if index + 1 < named { 0 } else { FIRST_UNPROMOTED }, 2);
            let (arg, ty) = (format!("a{index}"), &shape.name);
            if index < named {
                params.push(format!("{ty} {arg}"));
            } else {
                write!(checks, "{ty} {arg} = va_arg(rest, {ty});")?;
            }
            if index + 1 == named {
                params.push("...".into());
                write!(checks, "va_list rest; va_start(rest, {arg});")?;
            }
            let (fill, check) = self.fill_and_check(&arg, &shape);
            (fills, checks) = (fills + &fill, checks + &check);
            args.push(arg);
        }
        let result = self.shape(0, 2);
        let (fill, check) = self.fill_and_check("result", &result);
        let head = format!("{} f{number}({})", result.name, params.join(", "));
        writeln!(self.header, "{head};")?;
        writeln!(self.callee, "{head} {{\n{checks}{fill}return result; }}")?;
        let call = format!("{} result = f{number}({});", result.name, args.join(", "));
        Ok(writeln!(self.caller, "{{\n{fills}{call}\n{check}}}")?)
    }
}

fn check_seed(seed: u64, level: &str, is_through_llvm: bool) -> Result<()> {
    let mut generator = Generator::new(seed);
    (0..RECORDS).try_for_each(|number| generator.record(number))?;
    (0..FUNCTIONS).try_for_each(|number| generator.function(number))?;
    check_calls(generator, level, is_through_llvm).with_context(|| format!("with seed {seed}"))
}

fn check_calls(generator: Generator, level: &str, is_through_llvm: bool) -> Result<()> {
    let Generator { header, callee, caller, .. } = generator;
    let folder = tempfile::tempdir()?;
    let main = format!(
        "int wrong, printf(const char *, ...);\nint main(void) {{\n{caller}printf(\"%d\", wrong); }}\n"
    );
    fs::write(folder.path().join("callee.c"), format!("{header}{callee}"))?;
    fs::write(folder.path().join("caller.c"), header + &main)?;

    let run = |program: &str, args: &[&str]| {
        process::succeed(Command::new(program).args(args).current_dir(&folder))
    };
    for (ours, theirs) in [("caller.c", "callee.c"), ("callee.c", "caller.c")] {
        run("cc", &["-w", "-Wno-psabi", "-c", theirs, "-o", "theirs.o"])?;
        let minicopt = env!("CARGO_BIN_EXE_minicopt");
        if is_through_llvm {
            run(minicopt, &["-w", level, ours, "-o", "ours.ll"])?;
            run("llc-19", &["-O0", "--relocation-model=pic", "--filetype=obj", "ours.ll"])?;
            run("cc", &["ours.o", "theirs.o", "-o", "both"])?;
        } else {
            run(minicopt, &["-w", "--verify-each", level, ours, "theirs.o", "-o", "both"])?;
        }
        let line = run(&folder.path().join("both").to_string_lossy(), &[])?;
        ensure!(line == "0", "a value is wrong on line {line}, with our {ours} at {level}");
    }
    Ok(())
}

#[test]
fn calls_cross_between_us_and_cc() -> Result<()> {
    check_seed(0, "-O0", false)
}

#[test]
fn awkward_records_cross_between_us_and_cc() -> Result<()> {
    let mut generator = Generator::new(0);
    for (number, (record, member)) in AWKWARD.into_iter().enumerate() {
        writeln!(generator.header, "typedef {record} r{number};")?;
        let leaves = vec![(".m".into(), member)];
        generator.shapes.push(Shape { name: format!("r{number}"), leaves });
    }
    (0..FUNCTIONS / 3).try_for_each(|number| generator.function(number))?;
    check_calls(generator, "-O0", false)
}

#[test]
#[ignore = "slow unless optimised"]
fn many_calls_cross_between_us_and_cc() -> Result<()> {
    (1..=12).try_for_each(|seed| check_seed(seed, ["-O0", "-O2"][seed as usize % 2], false))
}

#[test]
#[ignore = "needs llc-19"]
fn calls_cross_between_our_llvm_output_and_cc() -> Result<()> {
    check_seed(1, "-O0", true).and_then(|()| check_seed(2, "-O2", true))
}
