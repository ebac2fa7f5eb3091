//! What a command costs.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

/// Commands take further turns until they have run this many seconds, so that a short one also
/// gets a turn without noise.
const LEAST_SECONDS: f64 = 3.0;

/// The least that a command took in any round.
#[derive(Clone, Debug)]
pub(super) struct Cost {
    /// Seconds of processor time, its children's too; or billions of instructions.
    pub(super) cpu: f64,
    pub(super) wall: f64,
    pub(super) megabytes: f64,
    pub(super) output: Vec<u8>,
}

pub(super) struct Meter<'a> {
    pub(super) scratch: &'a Path,
    pub(super) rounds: u32,
    pub(super) counts_instructions: bool,
}

impl Meter<'_> {
    /// Runs the commands in turn, round after round, so that noise hits all alike.
    pub(super) fn compare<const N: usize>(&self, mut commands: [Command; N]) -> Result<[Cost; N]> {
        let unknown = f64::INFINITY;
        let mut best = std::array::from_fn(|_| Cost {
            cpu: unknown,
            wall: unknown,
            megabytes: unknown,
            output: Vec::new(),
        });
        let (start, mut round) = (Instant::now(), 0);
        let is_enough = |round| match self.counts_instructions {
            true => round > 0,
            false => round >= self.rounds && start.elapsed().as_secs_f64() >= LEAST_SECONDS,
        };
        while !is_enough(round) {
            for (command, best) in commands.iter_mut().zip(&mut best) {
                let cost = if self.counts_instructions {
                    self.count(command)
                } else {
                    self.time(command)
                }?;
                *best = Cost {
                    cpu: best.cpu.min(cost.cpu),
                    wall: best.wall.min(cost.wall),
                    megabytes: best.megabytes.min(cost.megabytes),
                    output: cost.output,
                };
            }
            round += 1;
        }
        let inherited = self.time(&mut Command::new("true"))?.megabytes;
        for (command, best) in commands.iter().zip(&mut best) {
            if best.megabytes <= inherited {
                best.megabytes = self.own_megabytes(command)?;
            }
        }
        Ok(best)
    }

    fn time(&self, command: &mut Command) -> Result<Cost> {
        let (output, errors) = (self.scratch.join("output"), self.scratch.join("errors"));
        command.current_dir(self.scratch).stdin(Stdio::null()).stdout(File::create(&output)?);
        command.stderr(File::create(&errors)?);
        let start = Instant::now();
        let ended =
            command.spawn().with_context(|| format!("cannot start {command:?}"))?.wait4()?;
        let wall = start.elapsed().as_secs_f64();
        ensure!(ended.status.success(), "{command:?} failed:\n{}", fs::read_to_string(&errors)?);
        let cpu = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
        let megabytes = ended.rusage.maxrss as f64 / f64::from(1 << 20);
        Ok(Cost { cpu, wall, megabytes, output: fs::read(output)? })
    }

    /// A child starts with its parent's peak, so a small one needs a smaller parent: GNU `time`.
    fn own_megabytes(&self, command: &Command) -> Result<f64> {
        let mut time = Command::new("time");
        time.args(["--format=%M", "--output=peak"]).arg(command.get_program());
        self.time(time.args(command.get_args()))?;
        Ok(fs::read_to_string(self.scratch.join("peak"))?.trim().parse::<f64>()? / 1024.0)
    }

    fn count(&self, command: &Command) -> Result<Cost> {
        let mut valgrind = Command::new("valgrind");
        valgrind.args(["--tool=callgrind", "--trace-children=yes", "--callgrind-out-file=profile"]);
        let cost = self.time(valgrind.arg(command.get_program()).args(command.get_args()))?;
        let report = fs::read_to_string(self.scratch.join("errors"))?;
        let counts = report.lines().filter_map(|line| line.split_once("Collected : "));
        let total = counts.map(|(_, count)| count.trim().parse::<f64>()).sum::<Result<f64, _>>()?;
        Ok(Cost { cpu: total / 1e9, ..cost })
    }
}
