//! What the fuzz targets do with their bytes. None may panic or hang, whatever those are.

use minicopt_core::dialect::Dialect;
use minicopt_core::ir::{self, Module};
use minicopt_core::source::{self, FileId, SourceMap};
use minicopt_core::{frontend, syntax};
use minicopt_passes::manager::{Pipeline, Registry, Runner, Settings};

/// Preprocesses `bytes`.
pub fn preprocessor(bytes: &[u8]) {
    let Some((mut sources, file)) = load(bytes) else { return };
    let output = syntax::preprocess(&mut sources, file, &options(), Default::default());
    output.diagnostics.iter().for_each(|it| drop(it.render(&sources, false)));
}

/// Parses, checks and lowers `bytes` after the first, which chooses the dialect. Whatever is
/// lowered must verify, and goes through the checks.
pub fn front_end(bytes: &[u8]) {
    let Some((&choice, text)) = bytes.split_first() else { return };
    let Some((mut sources, file)) = load(text) else { return };
    let mut dialects = Dialect::all().chain(Dialect::all().map(Dialect::with_extensions));
    let Some(dialect) = dialects.nth(usize::from(choice) % (2 * Dialect::NAMES.len())) else {
        return;
    };
    let compiled = frontend::compile(&mut sources, file, &dialect, &options());
    compiled.diagnostics.iter().for_each(|it| drop(it.render(&sources, false)));
    if let Some(module) = compiled.module {
        assert_eq!(ir::verify::module(&module), []);
        check(&module, &sources);
    }
}

/// Parses and verifies `bytes` as IR. What is accepted must read back from its own text, and goes
/// through the checks.
pub fn ir_text(bytes: &[u8]) {
    let Some((sources, file)) = load(bytes) else { return };
    match ir::text::parse(sources.file(file)) {
        Ok(module) => {
            let printed = ir::text::print_module(&module);
            let again = ir::text::parse_str(&printed).map(|it| ir::text::print_module(&it));
            assert_eq!(again, Ok(printed));
            check(&module, &sources);
        }
        Err(errors) => errors.iter().for_each(|it| drop(it.render(&sources, false))),
    }
}

fn load(bytes: &[u8]) -> Option<(SourceMap, FileId)> {
    let mut sources = SourceMap::new();
    let file = sources.add_bytes("fuzzed", source::decode(bytes).ok()?);
    Some((sources, file))
}

/// The system's headers would take most of the time.
fn options() -> syntax::PreprocessOptions {
    let mut options = syntax::PreprocessOptions::default();
    options.no_standard_dirs = true;
    options
}

fn check(module: &Module, sources: &SourceMap) {
    let checks = Pipeline::parse(Registry::CHECK, &Registry::new()).expect("that is a group");
    let findings = Runner::new(sources, &Settings::default()).check(&checks, module);
    findings.iter().for_each(|it| drop(it.render(sources, false)));
}
