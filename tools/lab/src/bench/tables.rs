//! What is measured beside what.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use super::Bench;
use super::measure::Cost;
use super::shapes::{AS_C, SHAPES, generated};
use crate::docs::table;
use crate::editor::Editor;
use crate::generate::Shape;
use crate::real::{Project, files};
use crate::{process, repository, sibling};

const BESIDE_PEER: [&str; 5] =
    ["Work", "minicopt: CPU, wall, memory", "Peer", "Its cost", "CPU ratio"];
const SCALAR_PASSES: &str =
    "-passes=sroa,sccp,simplifycfg,instsimplify,gvn,loop-mssa(licm),dse,adce";
const OUR_SCALAR_PASSES: &str = "--passes=sroa,sccp,simplify-cfg,instcombine,gvn,licm,dse,dce";
/// Not `/dev/null`: tcc unlinks its output first, and so as root would replace the device.
const TO_OBJECT: &str = "-w -c -o out.o";
const TEN_LINES: &str = "int gcd(int a, int b) {\n    while (b != 0) {\n        int rest = a % b;\n        \
    a = b;\n        b = rest;\n    }\n    return a;\n}\n\nint main(void) { return gcd(12, 18); }\n";

fn command(program: impl AsRef<OsStr>, flags: &str, file: &Path) -> Command {
    let mut command = Command::new(program);
    command.args(flags.split_whitespace()).arg(file);
    command
}

fn seconds(value: f64) -> String {
    if value < 0.1 { format!("{:.1} ms", value * 1e3) } else { format!("{value:.2} s") }
}

fn describe(cost: &Cost) -> String {
    format!("{}, {}, {:.0} MB", seconds(cost.cpu), seconds(cost.wall), cost.megabytes)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().display().to_string()
}

impl Bench<'_> {
    fn ours(&self, flags: &str, file: &Path) -> Command {
        command(&self.minicopt, flags, file)
    }

    /// A row that sets `ours` beside the command line `peer` on `file`.
    fn beside(&self, work: &str, ours: Command, peer: &str, file: &Path) -> Result<Vec<String>> {
        let (program, flags) = peer.split_once(' ').unwrap_or((peer, ""));
        let [ours, theirs] = self.meter.compare([ours, command(program, flags, file)])?;
        let ratio = format!("{:.2}", ours.cpu / theirs.cpu);
        let peer = peer.replace(TO_OBJECT, "-w -c");
        Ok(vec![work.to_owned(), describe(&ours), format!("`{peer}`"), describe(&theirs), ratio])
    }

    /// 100,000 generated lines, and the same as C.
    fn generated_pair(&self) -> Result<[std::path::PathBuf; 2]> {
        let text = generated(100_000, Shape::default().function_lines);
        Ok([self.save("big.mc", &text)?, self.save("big.c", &format!("{AS_C}{text}"))?])
    }

    pub(super) fn check(&self) -> Result<String> {
        let ([minic, c], [.., sqlite]) = (self.generated_pair()?, Project::all()?);
        let (sqlite, clang) = (&sqlite.sources[0], "clang-19 -fsyntax-only -Wall");
        let rows = [
            self.beside("100,000 generated MiniC lines", self.ours("", &minic), clang, &c)?,
            self.beside("SQLite", self.ours("", sqlite), clang, sqlite)?,
        ];
        Ok(table(&BESIDE_PEER, rows))
    }

    pub(super) fn compile(&self) -> Result<String> {
        let ([minic, c], [.., sqlite]) = (self.generated_pair()?, Project::all()?);
        let (sqlite, bitcode) = (&sqlite.sources[0], self.scratch.join("sqlite.bc"));
        let mut lower = command("clang-19", "-w -c -emit-llvm -Xclang -disable-O0-optnone", sqlite);
        process::succeed(lower.arg("-o").arg(&bitcode))?;
        let small = self.save("small.c", TEN_LINES)?;
        let object = |flags: &str| format!("{flags} {TO_OBJECT}");
        let [o0, o2] = ["-O0", "-O2"].map(object);
        let [clang_o0, clang_o2, tcc] = ["clang-19 -O0", "clang-19 -O2", "tcc"].map(object);
        let scalar = self.ours(&format!("-w -fsyntax-only {OUR_SCALAR_PASSES}"), sqlite);
        let opt = format!("opt-19 -disable-output {SCALAR_PASSES}");
        let front = self.ours("-w -fsyntax-only", sqlite);
        let to_ir = self.ours("-O2 -w", &minic);
        let rows = [
            self.beside("`-O2` to IR text, 100,000 generated lines", to_ir, &clang_o0, &c)?,
            self.beside("Front end and scalar passes, SQLite", scalar, &opt, &bitcode)?,
            self.beside("Of that, the front end with SSA construction", front, &opt, &bitcode)?,
            self.beside("`-O0 -c`, SQLite", self.ours(&o0, sqlite), &clang_o0, sqlite)?,
            self.beside("`-O0 -c`, SQLite", self.ours(&o0, sqlite), &tcc, sqlite)?,
            self.beside("`-O2 -c`, SQLite", self.ours(&o2, sqlite), &clang_o2, sqlite)?,
            self.beside("`-c`, ten lines", self.ours(&o0, &small), &tcc, &small)?,
        ];
        let on_threads = |count: u32| self.ours(&format!("{o2} -j {count}"), sqlite);
        let [one, two] = self.meter.compare([1, 2].map(on_threads))?;
        let share = two.wall / one.wall;
        Ok(table(&BESIDE_PEER, rows)
            + &format!(
                "\nOn two threads, `-O2 -c` of SQLite takes {share:.2} of one thread's wall time.\n"
            ))
    }

    pub(super) fn kernels(&self) -> Result<String> {
        let kernels = files(&repository().join("tools/bench/kernels"), |it| it.ends_with(".c"))?;
        let measure = |kernel: &Path| {
            let [ours, fast, slow] = ["ours", "fast", "slow"].map(|name| self.scratch.join(name));
            process::succeed(self.ours("-O2 -w --dialect=pcc", kernel).arg("-o").arg(&ours))?;
            for (level, path) in [("-O2 -w", &fast), ("-O0 -w", &slow)] {
                process::succeed(command("gcc", level, kernel).args(["-lm", "-o"]).arg(path))?;
            }
            Ok((stem(kernel), self.meter.compare([ours, fast, slow].map(Command::new))?))
        };
        let costs = kernels.iter().map(|kernel| measure(kernel)).collect::<Result<_>>()?;
        runs(["`minicopt -O2`", "`gcc -O2`", "`gcc -O0`"], costs)
    }

    pub(super) fn programs(&self) -> Result<String> {
        let measure = |project: &Project| {
            let [ours, theirs] = ["ours", "theirs"].map(|name| self.scratch.join(name));
            project.build(&sibling("minicopt-cc")?, "-O2", &ours)?;
            project.build(Path::new("gcc"), "-O2", &theirs)?;
            let commands = [ours, theirs].map(|path| project.work(&path, project.rounds));
            Ok((project.name.to_owned(), self.meter.compare(commands)?))
        };
        let costs = Project::all()?.iter().map(measure).collect::<Result<_>>()?;
        runs(["`minicopt -O2`", "`gcc -O2`"], costs)
    }

    pub(super) fn interpreter(&self) -> Result<String> {
        let scripts =
            files(&repository().join("tools/bench/interpreted"), |it| it.ends_with(".py"))?;
        // `python3` may be a version manager's script, whose own start must not count.
        let mut locate = Command::new("python3");
        let python = process::succeed(locate.args(["-c", "import sys; print(sys.executable)"]))?;
        let measure = |script: &Path| {
            let ours = self.ours("--run", &script.with_extension("mc"));
            Ok((stem(script), self.meter.compare([ours, command(python.trim(), "", script)])?))
        };
        let costs = scripts.iter().map(|script| measure(script)).collect::<Result<_>>()?;
        runs(["`minicopt --run`", "CPython"], costs)
    }

    pub(super) fn editor(&self) -> Result<String> {
        const CHANGES: usize = 41;
        let text = generated(5_000, Shape::default().function_lines);
        let mut editor = Editor::start(&self.minicopt, serde_json::json!({}))?;
        let mut waits = Vec::new();
        for change in 0..CHANGES {
            let changed = format!("{text}int added() {{ return {change}; }}\n");
            let start = Instant::now();
            editor.edit("untitled:program", &changed)?;
            waits.push(start.elapsed().as_secs_f64());
        }
        editor.stop()?;
        waits.sort_by(f64::total_cmp);
        let row = vec![
            "5,000 generated lines".to_owned(),
            seconds(waits[CHANGES / 2]),
            seconds(waits[CHANGES - 1]),
        ];
        Ok(table(&["A change to", "Median wait for its findings", "Longest"], [row]))
    }

    pub(super) fn growth(&self) -> Result<String> {
        let mut rows = Vec::new();
        for (name, size, program) in SHAPES {
            let small = self.save("small.c", &program(size))?;
            let large = self.save("large.c", &program(10 * size))?;
            let mut row = vec![format!("{name}, from {size}")];
            for flags in ["", &format!("-O2 {TO_OBJECT}")] {
                let [small, large] =
                    self.meter.compare([&small, &large].map(|it| self.ours(flags, it)))?;
                let (time, memory) = (large.cpu / small.cpu, large.megabytes / small.megabytes);
                row.push(format!("{time:.1}×, {memory:.1}× (to {})", seconds(large.cpu)));
            }
            rows.push(row);
        }
        Ok(table(&["Ten times the", "Checking: CPU, memory", "`-O2 -c`: CPU, memory"], rows))
    }
}

/// The times of programs that were built or run in several ways, ours first, and must agree.
fn runs<const N: usize>(ways: [&str; N], programs: Vec<(String, [Cost; N])>) -> Result<String> {
    let (mut rows, mut logarithms) = (Vec::new(), 0.0);
    for (name, costs) in &programs {
        let output = &costs[0].output;
        ensure!(
            !output.is_empty() && costs.iter().all(|it| it.output == *output),
            "{name} is wrong"
        );
        let ratio = costs[0].cpu / costs[1].cpu;
        logarithms += ratio.ln();
        let times = costs.iter().map(|cost| seconds(cost.cpu));
        rows.push([name.clone()].into_iter().chain(times).chain([format!("{ratio:.2}")]).collect());
    }
    let mean = format!("**{:.2}**", (logarithms / programs.len() as f64).exp());
    rows.push([vec!["geometric mean".to_owned()], vec![String::new(); N], vec![mean]].concat());
    Ok(table(&[&["Program"], &ways[..], &[&format!("Ratio to {}", ways[1])]].concat(), rows))
}
