//! Answers the flags that ask about minicopt and need no input.

use std::fmt::Write;

use clap::CommandFactory;
use clap_complete::Shell;
use minicopt_passes::manager::{Pass, PassKind, Registry};

use crate::args::{Args, Flags, Query, code_named};
use crate::failure::{Failure, status};
use crate::{Personality, explain, output, toolchain};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The exit status, if `args` asked such a question.
pub(crate) fn answer(
    args: &Args,
    personality: Personality,
    registry: &Registry,
) -> Result<Option<u8>, Failure> {
    if args.cc.is_verbose {
        output::tell(format!("{} {VERSION}\n", personality.name()));
    }
    match (&args.cc.query, &args.flags.explain) {
        (Some(Query::Version), _) => output::print(format!("{VERSION}\n"))?,
        (Some(Query::Machine), _) => output::print("x86_64-linux-gnu\n")?,
        (Some(Query::Toolchain(flag)), _) => toolchain::run("the query", [flag])?,
        (_, Some(None)) => output::print(explain::index())?,
        (_, Some(Some(name))) => output::print(explain::page(code_named(name)?))?,
        _ if args.flags.man_page => output::print(man_page(personality.name())?)?,
        _ if let Some(shell) = args.flags.completions => {
            output::print(completions(shell, personality.name()))?
        }
        _ if args.flags.list_passes => output::print(list_passes(registry))?,
        _ if args.cc.is_verbose && args.cc.operands.is_empty() => {}
        _ => return Ok(None),
    }
    Ok(Some(status::SUCCESS))
}

fn completions(shell: Shell, name: &'static str) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Flags::command().name(name), name, &mut script);
    script
}

fn man_page(name: &'static str) -> Result<Vec<u8>, Failure> {
    let mut page = Vec::new();
    let manual = clap_mangen::Man::new(Flags::command().name(name));
    manual.render(&mut page).map_err(output::stdout_failure)?;
    Ok(page)
}

fn list_passes(registry: &Registry) -> String {
    let heading_of = |pass: &Pass| match pass.kind {
        PassKind::Print(_) => "Analyses",
        kind if kind.is_check() => "Checks",
        _ => "Transforms",
    };
    let mut text = String::new();
    let row = |name: &str, summary: &str| format!("  {name:<20} {summary}\n");
    for heading in ["Checks", "Transforms", "Analyses"] {
        _ = writeln!(text, "{heading}:");
        let passes = registry.passes().iter().filter(|pass| heading_of(pass) == heading);
        text.extend(passes.map(|pass| row(pass.name, pass.summary)));
        text += "\n";
    }
    text += "Groups:\n";
    text += &row(Registry::CHECK, "every check");
    for group in registry.groups() {
        text += &row(group.name, group.summary);
        text.extend(group.steps.iter().map(|step| row("", &format!("  {step}"))));
    }
    text += &row("exec<COMMAND>", "has a command transform the IR, as JSON");
    text + &row("fixpoint(a,b)", "repeats its passes until they change nothing")
}
