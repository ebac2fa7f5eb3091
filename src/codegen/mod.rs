//! The back ends: x86-64 assembly and ELF objects, and LLVM IR. They see only the IR.

#![allow(clippy::result_large_err, reason = "one result for each function or module")]

mod llvm;
mod runtime;
mod x86;

use crate::diagnostics::Diagnostic;
use crate::ir::Module;
use crate::source::SourceMap;

/// How native code is generated.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Whether to spend time on better code: block layout, tail calls, careful allocation.
    pub optimize: bool,
    /// Whether the code may go into a shared library. It always fits a position-independent
    /// executable.
    pub shared: bool,
    /// Whether to map the code to source lines for a debugger.
    pub debug_lines: bool,
    /// The directory from which a debugger looks for source files with relative names.
    pub directory: String,
    /// Whether assembly shows each source line as a comment above its code.
    pub source_comments: bool,
    /// Whether to check the register allocator's input and output.
    pub verify: bool,
}

/// Compiles `module` to GNU assembly.
pub fn assembly(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<String, Diagnostic> {
    x86::assembly(runtime::expand(module, sources)?, sources, options)
}

/// Compiles `module`, and gives each function's name and assembly, without directives.
pub fn listings(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<Vec<(String, String)>, Diagnostic> {
    x86::listings(runtime::expand(module, sources)?, sources, options)
}

/// Compiles `module` to a relocatable ELF object.
pub fn object(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<Vec<u8>, Diagnostic> {
    x86::object(runtime::expand(module, sources)?, sources, options)
}

/// Translates `module` to LLVM IR, as text for LLVM 19.
pub fn llvm(module: Module, sources: &SourceMap) -> Result<String, Diagnostic> {
    runtime::expand(module, sources).map(llvm::print)
}
