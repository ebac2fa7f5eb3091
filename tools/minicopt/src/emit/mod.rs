//! Makes each kind of output.

mod dot;
mod html;
mod ranges;

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{Block, FuncId, Function, Module, Op, json, text};
use minicopt_core::source::{FileId, SourceMap, Span};
use minicopt_core::syntax;

use minicopt_core::{codegen, frontend};
use minicopt_passes::analysis::RangeNote;
use minicopt_passes::manager::Report;

pub(crate) use self::html::Recording;
use crate::args::Emit;
use crate::input::Input;
use crate::options::{Options, Product};
use crate::output;
use crate::program::Program;

/// All that is known of a program at the end of the pipeline, but its IR.
pub(crate) struct Subject<'a> {
    pub(crate) options: &'a Options,
    pub(crate) sources: &'a SourceMap,
    pub(crate) diagnostics: &'a [Diagnostic],
    pub(crate) report: Report,
    pub(crate) recording: Option<Recording>,
    /// The ranges in the IR as lowered, if they are the product.
    pub(crate) ranges: Option<Vec<RangeNote>>,
}

/// Takes `input` only as far as a product that needs no IR.
pub(crate) fn early(input: &mut Input<'_>, options: &Options) -> (Program, Option<Vec<u8>>) {
    let mut program = Program::new(std::slice::from_ref(input), options);
    let file = input.add_to(&mut program.sources);
    let text = file.and_then(|file| view(&mut program, file, input, options));
    let text = program.accept(text.map_err(|error| vec![*error]));
    (program, text.filter(|_| options.product != Product::Dependencies))
}

fn view(
    program: &mut Program,
    file: FileId,
    input: &Input<'_>,
    options: &Options,
) -> Result<Vec<u8>, Box<Diagnostic>> {
    let Some(dialect) = &input.dialect else {
        let message = "IR has no tokens, syntax tree or symbols to show";
        return Err(Box::new(Diagnostic::error(Code::Unsupported, Span::NONE, message)));
    };
    let (sources, preprocess) = (&mut program.sources, &input.preprocess);
    let output = match options.product {
        Product::Emit(Emit::Tokens) => {
            syntax::dump_tokens(sources, file, dialect, preprocess).into_bytes()
        }
        Product::Emit(Emit::Ast) => {
            syntax::dump_ast(sources, file, dialect, preprocess).into_bytes()
        }
        Product::Emit(_) => frontend::list_symbols(sources, file, dialect, preprocess).into_bytes(),
        _ => {
            let mut print = syntax::PrintOptions::default();
            print.no_line_markers = options.cc.omits_line_markers;
            print.macros_only = options.cc.lists_macros;
            syntax::preprocess(sources, file, preprocess, print)
        }
    };
    program.verdict.diagnostics.extend(output.diagnostics);
    program.headers = output.dependencies;
    Ok(output.value)
}

/// Makes the product from the final IR. A back end takes `module` away.
pub(crate) fn late(
    module: &mut Option<Module>,
    subject: Subject<'_>,
) -> Result<Option<Vec<u8>>, Box<Diagnostic>> {
    let Subject { options, sources, .. } = subject;
    if options.product == Product::Emit(Emit::Html) {
        return Ok(Some(html::page(module.take(), subject).into_bytes()));
    }
    let (Product::Emit(kind), Some(module)) = (options.product, module) else { return Ok(None) };
    if let Some(name) =
        options.flags.function.as_ref().filter(|_| shown(module, options).next().is_none())
    {
        output::note(&format!(
            "the pipeline has removed `{name}`, since nothing calls it any more"
        ));
    }
    let text = match kind {
        Emit::Obj | Emit::Exe => {
            return Ok(Some(codegen::object(std::mem::take(module), sources, &options.codegen())?));
        }
        Emit::Mir => {
            let listings =
                codegen::allocations(std::mem::take(module), sources, &options.codegen())?;
            let is_shown = |name: &str| options.shows(name) && !codegen::is_support(name);
            let shown = listings.into_iter().filter(|(name, _)| is_shown(name));
            shown.map(|(_, text)| text).collect::<Vec<_>>().join("\n")
        }
        Emit::Asm if options.flags.function.is_some() => {
            let listings = codegen::listings(std::mem::take(module), sources, &options.codegen())?;
            let shown = listings.into_iter().filter(|(name, _)| options.shows(name));
            shown.map(|(name, text)| format!("{}:\n{text}", name.escape_debug())).collect()
        }
        Emit::Asm => codegen::assembly(std::mem::take(module), sources, &options.codegen())?,
        Emit::Llvm => codegen::llvm_with(std::mem::take(module), sources, &options.codegen())?,
        Emit::Ranges => ranges::annotate(sources, &subject.ranges.unwrap_or_default()),
        Emit::Ir => ir(module, options),
        Emit::Json => json::print(module),
        Emit::Cfg => dot::control_flow(module, shown(module, options)),
        Emit::Domtree => dot::dominators(module, shown(module, options)),
        Emit::Callgraph => dot::calls(module, shown(module, options)),
        _ => return Ok(None),
    };
    Ok(Some(text.into_bytes()))
}

/// The text of `module`, or of the one function that is to be shown.
pub(crate) fn ir(module: &Module, options: &Options) -> String {
    if options.flags.function.is_none() {
        return text::print_module(module);
    }
    shown(module, options).map(|(id, func)| text::print_function(&module.decls, id, func)).collect()
}

fn shown<'a>(
    module: &'a Module,
    options: &'a Options,
) -> impl Iterator<Item = (FuncId, &'a Function)> {
    module.functions().filter(|&(id, _)| options.shows(&module.decls.funcs[id].name))
}

/// What takes control along the edge at `index` among those of `block`, if there is a choice.
fn edge_label(func: &Function, block: Block, index: usize) -> Option<String> {
    match func.op(func.terminator(block)) {
        Op::Branch { .. } => Some((index == 0).to_string()),
        Op::Switch { value, cases } => Some(match index.checked_sub(1) {
            Some(case) => text::constant_text(func.ty(value), func.cases(cases)[case]),
            None => "default".to_owned(),
        }),
        _ => None,
    }
}
