//! The x86-64 back end, for ELF and the System V convention.
//!
//! Functions are compiled in parallel, each by the stages in [`Target::compile`]. The result is
//! a list of machine instructions, which [`output`] either prints or encodes.

pub(super) mod abi;
mod allocate;
mod fallback;
mod frame;
mod graph;
mod layout;
mod legalize;
mod library;
mod limit;
mod live_ranges;
mod machine;
mod moves;
mod output;
mod peephole;
mod returns;
mod select;
mod shrink_wrap;
mod steps;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use self::graph::Graph;
use self::library::Library;
use self::machine::{Code, Inst, Note, Opcode};
use self::output::Listing;
pub(super) use self::output::{allocations, assembly, listings, object};
pub(super) use self::select::INLINE_BYTES;
use super::{Options, visibility};
use crate::diagnostics::{self, Diagnostic};
use crate::ir::{Declarations, FuncDecl, FuncId, Function, GlobalFlags, Linkage, Module, Symbol};
use crate::source::SourceMap;
use crate::switches::Visibility;

/// All that is shared by the functions of a module.
struct Target<'a> {
    decls: &'a Declarations,
    library: Library,
    sources: &'a SourceMap,
    options: &'a Options,
}

/// What the linker is told of a symbol, and what follows from it.
#[derive(Clone, Copy)]
struct Linking {
    linkage: Linkage,
    is_defined: bool,
    visibility: Visibility,
    is_thread_local: bool,
    is_initial_exec: bool,
    /// Whether it certainly ends up in the same executable or library as this module.
    is_local: bool,
}

/// Why a function has no code.
enum FunctionError {
    FrameTooLarge,
    /// The user's limit, which is too low for some instruction.
    TooFewRegisters(u8),
    /// The allocator or its checker has found a fault of ours.
    Allocation(String),
}

/// Compiles each function and hands it to `finish`, and then all results to `combine`.
fn compile_module<T: Send, R>(
    module: Module,
    sources: &SourceMap,
    options: &Options,
    finish: impl Fn(&Target<'_>, FuncId, Code) -> T + Sync,
    combine: impl FnOnce(&Target<'_>, Vec<(FuncId, T)>) -> Result<R, Diagnostic>,
) -> Result<R, Diagnostic> {
    let Module { mut decls, mut bodies } = module;
    let library = Library::declare(&mut decls);
    let target = Target { decls: &decls, library, sources, options };
    let bodies = bodies.iter_mut().filter(|&(id, _)| target.linking(Symbol::Func(id)).is_defined);
    let bodies: Vec<_> = bodies.filter_map(|(id, body)| Some((id, body.take()?))).collect();
    let compile = |(id, body): (FuncId, Box<Function>)| {
        let code = target.compile(id, *body).map_err(|it| it.explain(&decls.funcs[id]))?;
        Ok((id, finish(&target, id, code)))
    };
    // Collecting twice makes the first error in the module the one that is reported.
    let results: Vec<Result<_, Diagnostic>> =
        bodies.into_par_iter().with_max_len(16).map(compile).collect();
    combine(&target, results.into_iter().collect::<Result<_, _>>()?)
}

impl Target<'_> {
    fn compile(&self, id: FuncId, mut func: Function) -> Result<Code, FunctionError> {
        let decl = &self.decls.funcs[id];
        legalize::legalize(&mut func, &self.library);
        if self.options.optimize {
            returns::separate_returns(&mut func);
        }
        let graph = Graph::new(&func);
        let (steps, needs) = select::select(self, decl, &func, &graph);
        // The allocator can reuse the body's memory.
        let func = self.options.lists_allocation.then_some(func);
        let mut listing = String::new();
        let allocated = allocate::allocate(steps, needs, self.options, |steps, output, frame| {
            if let Some(func) = &func {
                let graph = &graph;
                listing =
                    Listing { target: self, id, func, graph, steps, output, frame }.to_string();
            }
        })?;
        let mut code =
            Code { listing, ..layout::lay_out(&graph, allocated, self.options.optimize) };
        if self.options.branch_tracking {
            code.insts.insert(0, Inst::bare(Opcode::Endbr));
        }
        if self.tracks_sources() {
            code.insts.insert(0, Inst::note(Note::Source(decl.span)));
        }
        Ok(code)
    }

    fn tracks_sources(&self) -> bool {
        self.options.debug_lines || self.options.source_comments
    }

    fn linking(&self, symbol: Symbol) -> Linking {
        let (linkage, has_contents, flags) = match symbol {
            Symbol::Func(id) => {
                let func = &self.decls.funcs[id];
                (func.linkage, func.is_defined, GlobalFlags::empty())
            }
            Symbol::Global(id) => {
                let global = &self.decls.globals[id];
                (global.linkage, global.init.is_some(), global.flags)
            }
        };
        let visibility = visibility(self.decls, symbol);
        let is_hidden = visibility == Visibility::Hidden;
        let is_defined = has_contents && linkage != Linkage::InlineOnly;
        let is_local = match linkage {
            _ if is_defined => linkage == Linkage::Internal || is_hidden || !self.options.shared,
            Linkage::Weak => false,
            _ => is_hidden,
        };
        Linking {
            linkage,
            is_defined,
            visibility,
            is_thread_local: flags.contains(GlobalFlags::THREAD_LOCAL),
            is_initial_exec: flags.contains(GlobalFlags::INITIAL_EXEC),
            is_local,
        }
    }
}

impl FunctionError {
    fn explain(self, decl: &FuncDecl) -> Diagnostic {
        use diagnostics::Code::{Limit, Unsupported};
        let name = &decl.name;
        let (code, message) = match self {
            FunctionError::FrameTooLarge => {
                let limit = frame::MAX_FRAME >> 20;
                (Limit, format!("`{name}` needs more than {limit} MiB of stack"))
            }
            FunctionError::TooFewRegisters(count) => {
                (Limit, format!("an instruction of `{name}` needs more registers than {count}"))
            }
            FunctionError::Allocation(error) => {
                let message =
                    format!("a bug in minicopt: allocating registers for `{name}` failed: {error}");
                (Unsupported, message)
            }
        };
        Diagnostic::error(code, decl.span, message)
    }
}
