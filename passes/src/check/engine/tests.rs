//! A function's findings depend on its callees' summaries, and on nothing else in its file.

use std::fs;
use std::sync::Arc;

use fastrand::Rng;
use minicopt_core::diagnostics::{Diagnostic, Level};
use minicopt_core::dialect::Dialect;
use minicopt_core::frontend;
use minicopt_core::ir::Module;
use minicopt_core::source::SourceMap;

use super::*;
use crate::analysis::CallGraph;
use crate::manager::{ModuleContext, Pass, PassKind, Pipeline, Registry, Runner, Settings};

/// The labelled programs that are C and need no header, in the order that `random` chooses.
fn programs(random: &mut Rng) -> Vec<String> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../testdata/cases/findings");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let in_c = paths.filter(|path| path.extension().is_some_and(|it| it == "c"));
    let mut texts: Vec<_> = in_c.map(|path| fs::read_to_string(path).unwrap()).collect();
    texts.retain(|text| !text.contains("#include"));
    texts.sort();
    random.shuffle(&mut texts);
    texts
}

/// Each finding of `passes`: its line, and all that it says.
fn findings(text: &str, passes: &str, registry: &Registry) -> Option<Vec<(usize, String)>> {
    let (mut sources, mut settings) = (SourceMap::new(), Settings::default());
    for code in [Code::MaybeDivByZero, Code::MaybeOutOfBounds] {
        settings.levels.set(code, Level::Warning);
    }
    let (file, dialect) = (sources.add_file("t.c", text), Dialect::from_name("c").unwrap());
    let module = frontend::compile(&mut sources, file, &dialect, &Default::default()).module?;
    let pipeline = Pipeline::parse(passes, registry).unwrap();
    let describe = |it: &Diagnostic| {
        let labels: Vec<_> = it.labels.iter().map(|label| &label.message).collect();
        let line = sources.location(it.span).unwrap().line as usize;
        (line, format!("{:?}: {} {labels:?}", it.code, it.message))
    };
    Some(Runner::new(&sources, &settings).check(&pipeline, &module).iter().map(describe).collect())
}

/// One line of functions that call only each other, and take some work to check.
fn stranger(random: &mut Rng, id: usize) -> String {
    let (size, bound) = (random.usize(20..40), random.usize(10..40));
    match random.usize(..3) {
        0 => format!(
            "static void put{id}(int *a, int i) {{ a[i] = i; }} int walk{id}(void) {{ \
             int a[{size}] = {{0}}, j = 0; for (int i = 0; i < {bound}; i++) put{id}(a, j += 1 + i % 2); \
             return a[1]; }}\n"
        ),
        1 => format!(
            "int share{id}(int n) {{ int d = 1; for (int i = 0; i < n; i++) d += i % {size}; \
             return {bound} / d; }}\n"
        ),
        _ => format!(
            "int pick{id}(int n) {{ int x; if (n > {size}) x = n; return n > {bound} ? x : 0; }}\n"
        ),
    }
}

#[test]
fn unrelated_functions_change_no_finding() {
    let (mut random, mut compared) = (Rng::with_seed(1), 0);
    let check = |text: &str| findings(text, "check", &Registry::new());
    let strangers: Vec<_> = (0..120).map(|id| stranger(&mut random, id)).collect();
    let mut parts: Vec<_> = strangers.into_iter().map(|it| (check(&it).unwrap(), it)).collect();
    for (index, program) in programs(&mut random).into_iter().take(40).enumerate() {
        let Some(alone) = check(&program) else { continue };
        random.shuffle(&mut parts);
        let mut chosen =
            parts[..if index == 0 { parts.len() } else { random.usize(1..6) }].to_vec();
        chosen.insert(random.usize(..=chosen.len()), (alone, program));
        let (mut text, mut wanted) = (String::new(), Vec::new());
        for (alone, part) in chosen {
            wanted.extend(alone.into_iter().map(|(line, it)| (line + text.lines().count(), it)));
            text += &part;
        }
        let mut found = check(&text).unwrap();
        [&mut found, &mut wanted].into_iter().for_each(|list| list.sort());
        assert_eq!(found, wanted, "{text}");
        compared += found.len();
    }
    assert!(compared > 100, "{compared}");
}

/// Reports all that the executor finds. Each summary is stored and read back if `STORES`.
fn execute_all<const STORES: bool>(module: &Module, cx: &ModuleContext<'_>) {
    let summaries = Summaries::new(&module.decls);
    for &id in CallGraph::new(module).components().iter().flatten() {
        let Some(func) = module.body(id) else { continue };
        let (own, mut clients) = (cx.for_function(&module.decls, id), Clients::new(false));
        let execution = symbolic::execute(func, &own, &summaries, &mut clients);
        for report in execution.reports {
            cx.report(Diagnostic::finding(
                Code::Custom,
                func.span(report.inst),
                format!("{report:?}"),
            ));
        }
        match execution.summary {
            Some(summary) if STORES => {
                let stored = serde_json::to_string(&*summary).unwrap();
                summaries.set(id, Arc::new(serde_json::from_str(&stored).unwrap()));
            }
            Some(summary) => summaries.set(id, summary),
            None => {}
        }
    }
}

#[test]
fn a_stored_summary_gives_the_same_findings() {
    let registry = Registry::new()
        .with_pass(Pass::new("kept", PassKind::ModuleCheck(execute_all::<false>), ""))
        .with_pass(Pass::new("stored", PassKind::ModuleCheck(execute_all::<true>), ""));
    let (mut random, mut in_callees) = (Rng::with_seed(2), 0);
    for (id, program) in programs(&mut random).into_iter().enumerate() {
        let text = program + &stranger(&mut random, id);
        let kept = findings(&text, "kept", &registry);
        assert_eq!(findings(&text, "stored", &registry), kept, "{text}");
        in_callees += kept.iter().flatten().filter(|it| !it.1.contains("calls: []")).count();
    }
    assert!(in_callees > 30, "{in_callees}");
}
