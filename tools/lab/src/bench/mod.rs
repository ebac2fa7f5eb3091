//! Measures minicopt beside its peers, and makes the tables of `docs/performance.md`.

mod measure;
mod shapes;
mod tables;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;

use self::measure::Meter;
use crate::{docs, sibling};

/// Measure the `minicopt` that was built with this program beside its peers
#[derive(clap::Args, Debug)]
pub struct Options {
    /// The tables to make [default: all]
    tables: Vec<Table>,
    /// How often to run each command; the least counts
    #[arg(long, default_value_t = 3)]
    rounds: u32,
    /// Count instructions with valgrind, in billions, in place of CPU time
    #[arg(long, conflicts_with = "write")]
    instructions: bool,
    /// Put the tables into docs/performance.md
    #[arg(long)]
    write: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Table {
    /// Checking, beside Clang's warnings
    Check,
    /// Optimising and compiling, beside Clang, opt and tcc
    Compile,
    /// The compiled kernels, beside GCC's
    Kernels,
    /// Lua, zlib, bzip2 and SQLite compiled, beside GCC's builds
    Programs,
    /// The interpreter, beside CPython
    Interpreter,
    /// The language server's answer to a change
    Editor,
    /// Ten times the input
    Growth,
}

struct Bench<'a> {
    meter: Meter<'a>,
    minicopt: PathBuf,
    scratch: &'a Path,
}

impl Bench<'_> {
    fn save(&self, name: &str, text: &str) -> Result<PathBuf> {
        fs::write(self.scratch.join(name), text)?;
        Ok(self.scratch.join(name))
    }
}

/// Makes the tables that `options` asks for, and prints each when it is done.
pub fn run(options: &Options) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (scratch, rounds) = (folder.path(), options.rounds);
    let meter = Meter { scratch, rounds, counts_instructions: options.instructions };
    let bench = Bench { meter, minicopt: sibling("minicopt")?, scratch };
    let is_wanted = |table: &&Table| options.tables.is_empty() || options.tables.contains(table);
    for table in Table::value_variants().iter().filter(is_wanted) {
        let mut text = match table {
            Table::Check => bench.check(),
            Table::Compile => bench.compile(),
            Table::Kernels => bench.kernels(),
            Table::Programs => bench.programs(),
            Table::Interpreter => bench.interpreter(),
            Table::Editor => bench.editor(),
            Table::Growth => bench.growth(),
        }?;
        if options.instructions {
            text.insert_str(0, "CPU columns are billions of instructions, not seconds.\n");
        }
        println!("{text}");
        if options.write {
            docs::replace_table("performance.md", &format!("{table:?}").to_lowercase(), &text)?;
        }
    }
    Ok(())
}
