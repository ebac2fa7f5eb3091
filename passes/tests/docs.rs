//! Keeps the manual true to the code. `UPDATE=1` rewrites the table of passes.

use std::path::{Path, PathBuf};
use std::{env, fs};

use minicopt_core::ir::{BinaryOp, CastOp, FuncFlags, GlobalFlags, Predicate, UnaryOp, text};
use minicopt_passes::manager::{PASSES, Pass, PassKind};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name)
}

fn read(name: &str) -> String {
    fs::read_to_string(path(name)).unwrap()
}

/// The blocks of `page` that are fenced as `language`.
fn code_blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

fn row(pass: &Pass) -> String {
    let kind = match pass.kind {
        PassKind::Print(_) => "analysis",
        kind if kind.is_check() => "check",
        PassKind::Function(_) => "transform",
        _ => "transform across functions",
    };
    format!("| `{}` | {kind} | {} |\n", pass.name, pass.summary)
}

#[test]
fn the_table_lists_every_pass() {
    let page = read("docs/passes.md");
    let start = page.find("-->\n").unwrap() + "-->\n".len();
    let end = page.find("<!-- end -->").unwrap();
    let table = "| Pass | Kind | What it does |\n|---|---|---|\n".to_owned()
        + &PASSES.iter().map(row).collect::<String>();
    if env::var_os("UPDATE").is_some() {
        fs::write(path("docs/passes.md"), [&page[..start], &table, &page[end..]].concat()).unwrap();
    }
    assert!(read("docs/passes.md")[start..].starts_with(&(table + "<!-- end -->")), "use UPDATE=1");
}

#[test]
fn every_transform_has_golden_files() {
    let is_transform = |it: &&Pass| !it.kind.is_check() && !matches!(it.kind, PassKind::Print(_));
    for pass in PASSES.iter().filter(is_transform) {
        assert!(path("testdata").join(pass.name).is_dir(), "`{}` has none", pass.name);
    }
}

#[test]
fn the_reference_names_every_operation_and_flag() {
    let page = read("docs/ir.md");
    let example = code_blocks(&page, "").next().unwrap();
    assert_eq!(text::print_module(&text::parse_str(example).unwrap()), example);
    let names = (BinaryOp::ALL.iter().map(|it| it.name()))
        .chain(UnaryOp::ALL.iter().map(|it| it.name()))
        .chain(CastOp::ALL.iter().map(|it| it.name()))
        .chain(Predicate::ALL.iter().map(|it| it.name()))
        .chain(FuncFlags::all().iter_names().map(|(name, _)| name))
        .chain(GlobalFlags::all().iter_names().map(|(name, _)| name));
    for name in names.map(str::to_lowercase) {
        assert!(
            page.contains(&format!("`{name}`")) || page.contains(&format!("`{name} ")),
            "{name}"
        );
    }
}
