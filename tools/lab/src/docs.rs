//! Puts measured figures into the pages under `docs/`.

use std::fs;

use anyhow::{Context, Result};

use crate::repository;

/// A Markdown table.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let lines = rows.into_iter().map(|row| format!("| {} |\n", row.join(" | ")));
    let rule = "---|".repeat(headings.len());
    format!("| {} |\n|{rule}\n{}", headings.join(" | "), lines.collect::<String>())
}

/// Puts `text` between the comments `<!-- name -->` and `<!-- end -->` of `page`.
pub fn replace_table(page: &str, name: &str, text: &str) -> Result<()> {
    let (path, start, end) =
        (repository().join("docs").join(page), format!("<!-- {name} -->\n"), "<!-- end -->");
    let old = fs::read_to_string(&path)?;
    let missing = || format!("{page} has no place for the table `{name}`");
    let (before, rest) = old.split_once(&start).with_context(missing)?;
    let (_, after) = rest.split_once(end).with_context(missing)?;
    Ok(fs::write(path, format!("{before}{start}{text}{end}{after}"))?)
}
