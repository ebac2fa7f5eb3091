//! `--explain`: why each code matters, with a faulty example and its repair.
//!
//! `codes.md` has a section for each code. After the opening of each of its two examples stand a
//! dialect and the flags that it needs; the tests run them so.

use minicopt_core::diagnostics::{Code, Level};
use minicopt_core::dialect::Dialect;

const SECTIONS: &str = include_str!("codes.md");
const FENCE: &str = "```";

fn body(code: Code) -> &'static str {
    let mut sections = SECTIONS.split("## ").filter_map(|section| section.split_once('\n'));
    sections.find(|(name, _)| *name == code.name()).map_or("", |(_, body)| body.trim())
}

/// Why `code` matters.
pub(crate) fn reason(code: Code) -> &'static str {
    match code {
        Code::Added(added) => added.explanation,
        _ => body(code).split(FENCE).next().unwrap_or_default().trim(),
    }
}

/// The faulty example and the repaired one, each as its dialect, its flags and its text.
fn examples(code: Code) -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    body(code).split(FENCE).skip(1).step_by(2).filter_map(|block| {
        let (opening, text) = block.split_once('\n')?;
        let (dialect, flags) = opening.split_once(' ').unwrap_or((opening, ""));
        Some((dialect, flags, text))
    })
}

/// The level of `code` where no flag sets it.
fn levels(code: Code) -> String {
    let word = |level| match level {
        Level::Off => "off",
        Level::Warning => "warning",
        Level::Error => "error",
    };
    let usual = code.default_level();
    let exceptions = Dialect::all().map(|it| (it.rules.levels.get(code), it.name));
    let exceptions = exceptions.filter(|(level, _)| *level != usual);
    let listed = exceptions.map(|(level, name)| format!("; {} in {name}", word(level)));
    format!("Level: {}{}.", word(usual), listed.collect::<String>())
}

fn compose(code: Code, show: impl Fn(&str, &str) -> String) -> String {
    let mut text = format!("{} {}\n\n{}\n", code.summary(), levels(code), reason(code));
    for ((dialect, flags, example), title) in examples(code).zip(["Faulty", "Repaired"]) {
        let flags = format!("--dialect={dialect} {flags}");
        text += &format!("\n{title}, with `{}`:\n\n{}", flags.trim_end(), show(dialect, example));
    }
    text
}

/// A line for each code.
pub(crate) fn index() -> String {
    crate::codes::all()
        .iter()
        .map(|code| format!("{:<21} {}\n", code.name(), code.summary()))
        .collect()
}

/// The explanation for a terminal.
pub(crate) fn page(code: Code) -> String {
    let indented = |_: &str, text: &str| text.lines().map(|line| format!("    {line}\n")).collect();
    format!("{code}: {}", compose(code, indented))
}

/// The explanation as Markdown.
pub(crate) fn section(code: Code) -> String {
    compose(code, |dialect, text| {
        format!("{FENCE}{}\n{text}{FENCE}\n", if dialect == "ir" { "" } else { "c" })
    })
}

#[cfg(test)]
mod tests {
    use std::{env, fs};

    use super::*;

    #[test]
    fn the_manual_has_the_same_text() {
        let mut wanted = "# Findings\n\nEvery code, as `minicopt --explain CODE` describes it. \
            [checking.md](checking.md) says how to set\nlevels. This page is generated from \
            `tools/minicopt/src/explain/codes.md`, by\n`UPDATE=1 cargo test -p minicopt --lib`.\n"
            .to_owned();
        wanted.extend(Code::ALL.iter().map(|&code| format!("\n## {code}\n\n{}", section(code))));
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/findings.md");
        if env::var_os("UPDATE").is_some() && env::var_os("CI").is_none() {
            fs::write(path, &wanted).unwrap();
        }
        assert!(fs::read_to_string(path).unwrap() == wanted, "docs/findings.md is out of date");
    }
}
