//! The back ends: x86-64 assembly and ELF objects, and LLVM IR. They see only the IR.

#![allow(clippy::result_large_err, reason = "one result for each function or module")]

mod llvm;
mod runtime;
mod section;
mod x86;

use crate::diagnostics::Diagnostic;
use crate::ir::{Declarations, FuncDecl, FuncFlags, Global, GlobalFlags, Linkage, Module, Symbol};
use crate::source::SourceMap;
use crate::switches::Visibility;
#[doc(inline)]
pub use crate::switches::{PrefixMap, StackProtector};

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
    /// Whether to add idle code with which a peephole that overwrites live flags goes wrong.
    #[doc(hidden)]
    pub stress_flags: bool,
    /// Which functions get a canary.
    pub stack_protector: StackProtector,
    /// The size from which [`StackProtector::Buffers`] takes an object for a buffer, if not 8.
    pub buffer_size: Option<u64>,
    /// Whether the stack grows by at most a page between accesses, so that none skips its guard.
    pub stack_probes: bool,
    /// Whether the targets of indirect branches are marked for the processor.
    pub branch_tracking: bool,
    /// Whether the code is marked as fit for a shadow stack.
    pub shadow_stack: bool,
    /// Whether each function has a frame pointer.
    pub frame_pointers: bool,
    /// Whether a function's last call stays a call.
    pub no_sibling_calls: bool,
    /// Whether each function has a section of its own, which a linker can drop.
    pub function_sections: bool,
    /// Whether each global has one.
    pub data_sections: bool,
    /// How the names of files and of the directory are rewritten.
    pub paths: PrefixMap,
    /// How many registers of each class the allocator may choose from, if not all. It also uses
    /// those that an instruction or the calling convention demands.
    pub registers: Option<u8>,
    /// Whether each function's allocation is described.
    lists_allocation: bool,
}

impl Options {
    /// The rule that decides whether `decl` gets a canary.
    fn stack_protector_of(&self, decl: &FuncDecl) -> StackProtector {
        match self.stack_protector {
            _ if decl.flags.contains(FuncFlags::NO_STACK_PROTECT) => StackProtector::Off,
            _ if decl.flags.contains(FuncFlags::STACK_PROTECT) => StackProtector::All,
            rule => rule,
        }
    }

    fn smallest_buffer(&self) -> u64 {
        self.buffer_size.unwrap_or(8)
    }
}

/// Compiles `module` to GNU assembly.
pub fn assembly(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<String, Diagnostic> {
    x86::assembly(runtime::expand(module, sources, options)?, sources, options)
}

/// Compiles `module`, and gives each function's name and assembly, without directives.
pub fn listings(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<Vec<(String, String)>, Diagnostic> {
    x86::listings(runtime::expand(module, sources, options)?, sources, options)
}

/// Compiles `module`, and gives each function's name and a description of its machine code: before
/// register allocation, the live ranges, and after it.
pub fn allocations(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<Vec<(String, String)>, Diagnostic> {
    let options = &Options { lists_allocation: true, ..options.clone() };
    x86::allocations(runtime::expand(module, sources, options)?, sources, options)
}

/// Whether `name` is that of a function that the back ends add to a program.
#[doc(hidden)]
pub fn is_support(name: &str) -> bool {
    name.starts_with(runtime::PREFIX)
}

/// Compiles `module` to a relocatable ELF object.
pub fn object(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<Vec<u8>, Diagnostic> {
    x86::object(runtime::expand(module, sources, options)?, sources, options)
}

/// Translates `module` to LLVM IR, as text for LLVM 19.
pub fn llvm(module: Module, sources: &SourceMap) -> Result<String, Diagnostic> {
    llvm_with(module, sources, &Options::default())
}

/// Like [`llvm`], with attributes that ask LLVM for the protections and sections of `options`.
pub fn llvm_with(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<String, Diagnostic> {
    llvm::print(runtime::expand(module, sources, options)?, options)
}

/// Who outside the executable or library sees `symbol`.
fn visibility(decls: &Declarations, symbol: Symbol) -> Visibility {
    let (linkage, [is_hidden, is_protected]) = match symbol {
        Symbol::Func(id) => {
            let FuncDecl { linkage, flags, .. } = decls.funcs[id];
            (linkage, [FuncFlags::HIDDEN, FuncFlags::PROTECTED].map(|it| flags.contains(it)))
        }
        Symbol::Global(id) => {
            let Global { linkage, flags, .. } = decls.globals[id];
            (linkage, [GlobalFlags::HIDDEN, GlobalFlags::PROTECTED].map(|it| flags.contains(it)))
        }
    };
    match linkage {
        Linkage::Internal => Visibility::Default,
        _ if is_hidden => Visibility::Hidden,
        _ if is_protected => Visibility::Protected,
        _ => Visibility::Default,
    }
}
