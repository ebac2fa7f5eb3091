//! `--emit=html`: one page that needs no network, with the program's data as JSON inside.
//!
//! The scripts under `page/` draw it. They put users' text only into text nodes.

mod data;
mod recording;

use minicopt_core::codegen;
use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::ir::Module;
use minicopt_core::source::SourceMap;

use self::data::{File, Finding, Note, Page, Place};
pub(crate) use self::recording::Recording;
use super::Subject;
use crate::trace;

const SKELETON: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPT: &str = concat!(
    include_str!("page/data.js"),
    include_str!("page/source.js"),
    include_str!("page/layout.js"),
    include_str!("page/graph.js"),
    include_str!("page/columns.js"),
    include_str!("page/selection.js"),
    include_str!("page/main.js"),
);

/// The page of a program whose final IR is `module`. One with errors may have none.
pub(super) fn page(module: Option<Module>, subject: Subject<'_>) -> String {
    let Subject { options, sources, diagnostics, report, recording, .. } = subject;
    let mut history = recording.map(|it| it.finish(sources)).unwrap_or_default();
    if let Some(module) = module.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)) {
        match codegen::listings(module, sources, &options.codegen()) {
            Ok(listings) => history.add_assembly(listings),
            Err(error) => history.no_assembly = Some(error.message),
        }
    }
    let remark = |(pass, remark): &(_, minicopt_passes::manager::Remark)| Note {
        place: Place::of(remark.span).in_file(sources),
        message: format!("{pass}: {}", remark.message),
    };
    let findings: Vec<_> = diagnostics.iter().map(|it| Finding::new(it, sources)).collect();
    let remarks = report.remarks.iter().map(remark).collect();
    let page = Page { files: files(sources), findings, remarks, history };
    // With no `<` in it, nothing in the data can end its element or open a comment.
    let data = serde_json::to_string(&page).unwrap_or_default().replace('<', "\\u003c");
    SKELETON
        .replacen("/*STYLE*/", STYLE, 1)
        .replacen("/*SCRIPT*/", SCRIPT, 1)
        .replacen("/*DATA*/", &data, 1)
        .replacen("<!--TRACE-->", &trace_element(&trace::text(&report, options)), 1)
}

fn trace_element(text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    format!("<details id=\"trace\"><summary>Trace</summary><pre>{text}</pre></details>")
}

fn files(sources: &SourceMap) -> Vec<File<'_>> {
    let own = sources.files().filter(|(_, file)| !file.is_system());
    own.map(|(_, file)| File::new(file)).collect()
}
