//! Scores minicopt beside its peers on the annotated C programs, for `docs/accuracy.md`.

mod score;
mod tools;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

use self::score::{Kind, Score};
use self::tools::{TOOLS, Tool};
use crate::case::Case;
use crate::{docs, repository, sibling};

/// Score the `minicopt` that was built with this program beside its peers
#[derive(clap::Args, Debug)]
pub struct Options {
    /// The C programs, or folders of them [default: testdata/cases/findings]
    paths: Vec<PathBuf>,
    /// Score this command in place of that `minicopt`
    #[arg(long)]
    minicopt: Option<PathBuf>,
    /// List each missed fault and each false alarm
    #[arg(long)]
    list: bool,
    /// Put the table into docs/accuracy.md
    #[arg(long, conflicts_with = "paths")]
    write: bool,
}

/// Runs every tool on every program, and prints the table.
pub fn run(options: &Options) -> Result<()> {
    let default = [repository().join("testdata/cases/findings")];
    let mut cases = Vec::new();
    for path in if options.paths.is_empty() { &default[..] } else { &options.paths } {
        cases.extend(Case::find(path)?);
    }
    // The peers have nothing like our flags.
    cases.retain(|it| it.path.extension().is_some_and(|it| it == "c") && it.flags().is_empty());
    ensure!(!cases.is_empty(), "there is no C program to score");
    let minicopt = options.minicopt.clone().map_or_else(|| sibling("minicopt"), Ok)?;
    let scratch = tempfile::tempdir()?;
    let progress = indicatif::ProgressBar::new((TOOLS.len() * cases.len()) as u64);
    let mut results = Vec::new();
    for tool in TOOLS {
        let (mut score, mut time) = (Score::default(), Duration::ZERO);
        for case in &cases {
            let (report, spent) = check(tool, &minicopt, &case.path, scratch.path())?;
            score.add(case, &tool.warnings(&report, &case.path.to_string_lossy()));
            time += spent;
            progress.inc(1);
        }
        results.push((tool, score, time));
    }
    progress.finish_and_clear();
    for (tool, score, _) in results.iter().filter(|_| options.list) {
        score.shortfalls.iter().for_each(|line| println!("{}: {line}", tool.name));
    }
    let table = table(cases.len(), &results);
    println!("{table}");
    if options.write { docs::replace_table("accuracy.md", "accuracy", &table) } else { Ok(()) }
}

/// What `tool` says of `file`, and the processor time that it takes, its children's too.
fn check(tool: &Tool, minicopt: &Path, file: &Path, scratch: &Path) -> Result<(String, Duration)> {
    let mut command = Command::new(tool.program.map_or(minicopt, Path::new));
    let errors = scratch.join("errors");
    command.args(tool.flags).arg(file).env("LC_ALL", "C");
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(File::create(&errors)?);
    let ended = command.spawn().with_context(|| format!("cannot start {command:?}"))?.wait4()?;
    let report = String::from_utf8_lossy(&fs::read(errors)?).into_owned();
    ensure!(ended.status.success(), "{command:?} failed:\n{report}");
    Ok((report, ended.rusage.utime + ended.rusage.stime))
}

fn table(programs: usize, results: &[(&Tool, Score, Duration)]) -> String {
    let row = |title: String, cell: &dyn Fn(&Score, Duration) -> String| -> Vec<String> {
        let cells = results.iter().map(|(_, score, time)| cell(score, *time));
        std::iter::once(title).chain(cells).collect()
    };
    let faults = &results[0].1.faults;
    let kinds = Kind::ALL.into_iter().filter(|&(kind, _)| faults[kind as usize] > 0);
    let mut rows = Vec::from_iter(kinds.map(|(kind, title)| {
        let title = format!("{title}, of {}", faults[kind as usize]);
        row(title, &|score, _| score.found[kind as usize].to_string())
    }));
    let all = format!("**Faults found**, of {}", faults.iter().sum::<usize>());
    rows.push(row(all, &|score, _| score.found.iter().sum::<usize>().to_string()));
    rows.push(row("**False alarms**".to_owned(), &|score, _| score.false_alarms.to_string()));
    let time = format!("**CPU time** for {programs} programs");
    rows.push(row(time, &|_, time| format!("{:.1} s", time.as_secs_f64())));
    let head = Vec::from_iter(std::iter::once("").chain(results.iter().map(|it| it.0.name)));
    docs::table(&head, rows)
}
