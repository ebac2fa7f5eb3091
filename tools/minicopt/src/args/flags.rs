//! minicopt's own flags, and the help.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ColorChoice, Parser, ValueEnum};

const EXAMPLES: &str = "\
Examples:
  minicopt prog.mc                       Report the faults in a program
  minicopt prog.mc --run                 Check it, then run it
  minicopt prog.c -O2 -o prog            Build an executable
  minicopt prog.c -O2 --print-changed    See what each pass does
  minicopt prog.c -O2 -o prog.html       The same, as a page to click through
  minicopt src/ --fix                    Check a folder, and repair what is safe to repair
  minicopt --explain maybe-uninit        Learn what a finding means
  minicopt -p compile_commands.json      Check a whole project

The usual flags of `cc` work too: -I, -D, -U, -include, -std=, -g, -fPIC, -shared, -l, -L, -Wl,
-MD, -Werror, @file and more.";

const WHAT: &str = "What to do";
const LANGUAGE: &str = "Language";
const FINDINGS: &str = "Findings";
const SET_UP: &str = "Editors and shells";
const TESTING: &str = "Golden tests";
const WATCHING: &str = "Watching the pipeline";

/// Finds faults in programs, optimises them, and shows every step.
#[derive(Debug, Parser)]
#[command(version, after_help = EXAMPLES, args_override_self = true)]
pub(crate) struct Flags {
    /// Source or IR files, folders to check, `-` for standard input, and objects to link
    #[arg(value_name = "FILE")]
    _files: Vec<PathBuf>,
    /// Arguments for the program under --run
    #[arg(last = true, value_name = "ARGS")]
    pub(crate) program_args: Vec<OsString>,

    /// Run exactly these passes, in place of the checks
    #[arg(long, value_name = "PASS,...", help_heading = WHAT)]
    pub(crate) passes: Option<String>,
    /// Check, then optimise at level 0, 1 or 2
    #[arg(short = 'O', value_name = "LEVEL", value_parser = optimization_level, help_heading = WHAT)]
    pub(crate) level: Option<u8>,
    /// Write this form of the program
    #[arg(long, value_name = "KIND", help_heading = WHAT)]
    pub(crate) emit: Option<Emit>,
    /// Write to FILE; alone, its extension picks the kind, or else an executable is built
    #[arg(short, value_name = "FILE", allow_hyphen_values = true, help_heading = WHAT)]
    pub(crate) output: Option<PathBuf>,
    /// Only preprocess
    #[arg(short = 'E', help_heading = WHAT)]
    pub(crate) preprocess_only: bool,
    /// Compile each file to assembly
    #[arg(short = 'S', help_heading = WHAT)]
    pub(crate) assembly_only: bool,
    /// Compile each file to an object
    #[arg(short = 'c', help_heading = WHAT)]
    pub(crate) compile_only: bool,
    /// Show source lines as comments in assembly
    #[arg(long, help_heading = WHAT)]
    pub(crate) source_comments: bool,
    /// Interpret the program after the pipeline
    #[arg(long, help_heading = WHAT)]
    pub(crate) run: bool,
    /// Make `rand` and `brand` repeatable under --run
    #[arg(long, value_name = "N", help_heading = WHAT)]
    pub(crate) seed: Option<u64>,
    /// Stop a run after N steps
    #[arg(long, value_name = "N", help_heading = WHAT)]
    pub(crate) max_steps: Option<u64>,
    /// Check each C file of a compile_commands.json, or give --lsp their flags
    #[arg(short, long, value_name = "FILE", help_heading = WHAT)]
    pub(crate) project: Option<PathBuf>,
    /// Use N threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = WHAT)]
    pub(crate) jobs: Option<u16>,

    /// minic, minilang, ens, minic128, pcc, c or ir [default: from the file]
    #[arg(long, value_name = "NAME", help_heading = LANGUAGE)]
    pub(crate) dialect: Option<String>,
    /// Admit the dialect's usual extensions
    #[arg(long, help_heading = LANGUAGE)]
    pub(crate) extensions: bool,

    /// How to write findings, or the report of --test
    #[arg(long, value_name = "FORMAT", default_value = "human", help_heading = FINDINGS)]
    pub(crate) format: Format,
    /// Do not report these codes; `warnings` stands for all
    #[arg(long, value_name = "CODE,...", value_delimiter = ',', help_heading = FINDINGS)]
    allow: Vec<String>,
    /// Report these codes as warnings
    #[arg(long, value_name = "CODE,...", value_delimiter = ',', help_heading = FINDINGS)]
    warn: Vec<String>,
    /// Report these codes as errors
    #[arg(long, value_name = "CODE,...", value_delimiter = ',', help_heading = FINDINGS)]
    deny: Vec<String>,
    /// Report no warnings
    #[arg(short = 'w', help_heading = FINDINGS)]
    pub(crate) no_warnings: bool,
    /// Start from `main`, and judge functions by their real arguments
    #[arg(long, help_heading = FINDINGS)]
    pub(crate) whole_program: bool,
    /// Run the checks where they are not the default: in minicopt-cc, or beside --passes
    #[arg(long, help_heading = FINDINGS)]
    pub(crate) check: bool,
    /// Apply the repairs that are certainly safe
    #[arg(long, help_heading = FINDINGS)]
    pub(crate) fix: bool,
    /// Show what --fix would change, and change nothing
    #[arg(long, help_heading = FINDINGS)]
    pub(crate) diff: bool,
    /// Report only the findings that FILE does not list
    #[arg(long, value_name = "FILE", help_heading = FINDINGS)]
    pub(crate) baseline: Option<PathBuf>,
    /// Accept today's findings, by listing them in FILE
    #[arg(long, value_name = "FILE", conflicts_with_all = ["baseline", "fix", "diff"], help_heading = FINDINGS)]
    pub(crate) write_baseline: Option<PathBuf>,
    /// Say why a code matters, with an example and its repair; alone, list the codes
    #[arg(long, value_name = "CODE", help_heading = FINDINGS)]
    pub(crate) explain: Option<Option<String>>,
    /// When to use colour
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = FINDINGS)]
    pub(crate) color: ColorChoice,

    /// List the passes and groups
    #[arg(long, help_heading = WATCHING)]
    pub(crate) list_passes: bool,
    /// Print the IR before these passes
    #[arg(long, value_name = "PASS,...", help_heading = WATCHING)]
    pub(crate) print_before: Vec<String>,
    /// Print the IR after these passes
    #[arg(long, value_name = "PASS,...", help_heading = WATCHING)]
    pub(crate) print_after: Vec<String>,
    /// Print the IR after every transform
    #[arg(long, help_heading = WATCHING)]
    pub(crate) print_after_all: bool,
    /// Print a diff for each pass that changed something
    #[arg(long, help_heading = WATCHING)]
    pub(crate) print_changed: bool,
    /// Show only this function
    #[arg(long, value_name = "NAME", help_heading = WATCHING)]
    pub(crate) function: Option<String>,
    /// Save the IR after each step as a numbered file in DIR
    #[arg(long, value_name = "DIR", help_heading = WATCHING)]
    pub(crate) dump_dir: Option<PathBuf>,
    /// Verify the IR after each pass
    #[arg(long, help_heading = WATCHING)]
    pub(crate) verify_each: bool,
    /// Prove each step of the pipeline, and stop at the first that changes what a function does
    #[arg(long, help_heading = WATCHING)]
    pub(crate) validate_each: bool,
    /// Prove that each function of the second file does what it does in the first, or show an input
    #[arg(long, help_heading = WATCHING)]
    #[arg(conflicts_with_all = ["passes", "level", "emit", "output", "run", "project", "validate_each", "fix", "diff", "lsp"])]
    pub(crate) equivalent: bool,
    /// Give the proof of one function N steps [default: 1000000]
    #[arg(long, value_name = "N", help_heading = WATCHING)]
    pub(crate) proof_steps: Option<u64>,
    /// Report how long each pass took
    #[arg(long, help_heading = WATCHING)]
    pub(crate) time_passes: bool,
    /// Report how often each pass did what, and which instructions a run executed
    #[arg(long, help_heading = WATCHING)]
    pub(crate) stats: bool,
    /// Report what each transform did, or why it left something alone
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', num_args = 0..=1, require_equals = true, default_missing_value = "done", help_heading = WATCHING)]
    pub(crate) remarks: Vec<Remarks>,
    /// Report each step of these algorithms, such as domtree, mem2reg, sccp, ranges or liveness
    #[arg(long, value_name = "PASS,...", value_delimiter = ',', help_heading = WATCHING)]
    pub(crate) trace: Vec<String>,
    /// Lower every variable to a slot, so that mem2reg builds the SSA form
    #[arg(long, help_heading = WATCHING)]
    pub(crate) no_ssa: bool,
    /// Let the register allocator choose from only N registers of each class
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..), help_heading = WATCHING)]
    pub(crate) registers: Option<u8>,
    /// Number each run of a transform, and skip those past N
    #[arg(long, value_name = "N", help_heading = WATCHING)]
    pub(crate) opt_bisect_limit: Option<usize>,

    /// Run each FILE, or each test in that folder, as a golden test; ARGS go to each
    #[arg(long, help_heading = TESTING)]
    pub(crate) test: bool,
    /// Rewrite what the tests expect from what they give
    #[arg(long, requires = "test", help_heading = TESTING)]
    pub(crate) update: bool,
    /// Let the tests run commands: those of `exec<COMMAND>`, and the linker
    #[arg(long, requires = "test", help_heading = TESTING)]
    pub(crate) allow_exec: bool,
    /// Stop a test, or the command of an `exec<COMMAND>`, after so long
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..), help_heading = TESTING)]
    pub(crate) timeout: u32,

    /// Serve an editor, by the Language Server Protocol on standard input and output
    #[arg(long, help_heading = SET_UP)]
    pub(crate) lsp: bool,
    /// Changes nothing; some editors add it to --lsp
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
    /// Print completions for a shell
    #[arg(long, value_name = "SHELL", help_heading = SET_UP)]
    pub(crate) completions: Option<clap_complete::Shell>,
    /// Print the manual page
    #[arg(long, help_heading = SET_UP)]
    pub(crate) man_page: bool,
}

/// What `--emit` writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Emit {
    Tokens,
    Ast,
    Symbols,
    Ir,
    Json,
    Ranges,
    Cfg,
    Domtree,
    Callgraph,
    Html,
    Llvm,
    Mir,
    Asm,
    Obj,
    Exe,
}

/// Which remarks `--remarks` writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Remarks {
    Done,
    Missed,
    All,
}

/// How findings are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Human,
    Short,
    Json,
    Sarif,
    Github,
    Junit,
}

/// The nearest of our levels to one of `cc`'s.
fn optimization_level(text: &str) -> Result<u8, &'static str> {
    match text {
        "g" | "z" => Ok(1),
        "s" | "fast" => Ok(2),
        _ => {
            text.parse().map(|level: u8| level.min(2)).map_err(|_| "expected 0, 1, 2, 3, s, z or g")
        }
    }
}
