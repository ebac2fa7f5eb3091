//! Answers the flags that ask about minicopt and need no input.

use std::fmt::Write;

use minicopt_core::diagnostics::Level;
use minicopt_passes::manager::{Pass, PassKind, Registry};

use crate::args::{Args, Query, code_named};
use crate::failure::{Failure, status};
use crate::{Personality, output, toolchain};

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
        (_, Some(name)) => output::print(explain(name)?)?,
        _ if args.flags.list_passes => output::print(list_passes(registry))?,
        _ if args.cc.is_verbose && args.cc.operands.is_empty() => {}
        _ => return Ok(None),
    }
    Ok(Some(status::SUCCESS))
}

fn explain(name: &str) -> Result<String, Failure> {
    let code = code_named(name)?;
    let level = match code.default_level() {
        Level::Off => "off",
        Level::Warning => "warning",
        Level::Error => "error",
    };
    Ok(format!("{code}: {}\nLevel in most dialects: {level}\n", code.summary()))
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
    text + &row("fixpoint(a,b)", "repeats its passes until they change nothing")
}
