//! Writes a module as LLVM IR, in the text format of LLVM 19, for x86-64 Linux.

mod call;
mod data;
mod function;
mod instruction;
mod syntax;

use std::collections::BTreeSet;

use self::call::Prototype;
use self::function::Writer;
use self::syntax::{linkage, section, symbol_name};
use super::section::Section;
use super::x86::abi::STACK_ALIGNMENT;
use super::{Options, StackProtector, visibility};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Declarations, FuncDecl, FuncFlags, FuncId, Function, Module, Op, Symbol};

const TARGET: &str = "\
target datalayout = \"e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128\"
target triple = \"x86_64-unknown-linux-gnu\"
";

const ATTRIBUTES: [(FuncFlags, &str); 3] = [
    (FuncFlags::NO_RETURN, " noreturn"),
    (FuncFlags::RETURNS_TWICE, " returns_twice"),
    (FuncFlags::NO_INLINE, " noinline"),
];

/// The text of `module`, which has no operation that needs the run-time support.
pub(super) fn print(module: Module, options: &Options) -> Result<String, Diagnostic> {
    let Module { mut decls, mut bodies } = module;
    for (id, func) in bodies.iter().filter_map(|(id, body)| Some((id, body.as_deref()?))) {
        keep_arguments_aligned(&mut decls.funcs[id], func)?;
    }
    syntax::rename_private_symbols(&mut decls);
    let mut out = String::from(TARGET);
    data::globals(&mut out, &decls, options);
    let mut intrinsics = BTreeSet::new();
    for (id, decl) in &decls.funcs {
        let signature = &decl.signature;
        let prototype = Prototype::new(&signature.params, signature.result, &signature.abi);
        out.push('\n');
        match bodies[id].take() {
            Some(mut func) => {
                function::split_parallel_edges(&mut func);
                let (params, body) = Writer::new(&decls, &func, &prototype, &mut intrinsics).body();
                // Without `nobuiltin`, a public `abs` is taken to do what the C library's does.
                // Without `uwtable`, a function that cannot throw gets no unwind table.
                let (heading, requests) =
                    (heading(&decls, id, &prototype, params), requests(decl, options));
                out += &format!("define {heading} nobuiltin uwtable{requests} {{\n{body}}}\n");
            }
            None => {
                let params = prototype.parts().map(|part| part.declaration()).collect();
                let suffix = if decl.may_be_builtin() { "" } else { " nobuiltin" };
                out += &format!("declare {}{suffix}\n", heading(&decls, id, &prototype, params));
            }
        }
    }
    out.extend(intrinsics.into_iter().map(|declaration| format!("\ndeclare {declaration}\n")));
    module_flags(&mut out, &decls, options);
    Ok(out)
}

/// LLVM 19 misplaces an argument that needs more alignment than the stack has, if its caller
/// allocates there too. Inlining must not bring the two together either.
fn keep_arguments_aligned(decl: &mut FuncDecl, func: &Function) -> Result<(), Diagnostic> {
    let is_overaligned = |&inst: &_| match func.op(inst) {
        Op::Call { site, .. } => {
            func.call(site).abi().aggregates.iter().any(|it| it.1.align > STACK_ALIGNMENT)
        }
        _ => false,
    };
    let Some(call) = func.all_insts().find(is_overaligned) else { return Ok(()) };
    decl.flags |= FuncFlags::NO_INLINE;
    if func.all_insts().any(|inst| matches!(func.op(inst), Op::Alloca { .. })) {
        let message = "LLVM 19 would misplace this call's over-aligned argument, since the caller \
            has a variable-length array or calls `alloca`";
        return Err(Diagnostic::error(Code::Unsupported, func.span(call), message));
    }
    Ok(())
}

/// What LLVM is asked to do with the body of `decl`, each after a space.
fn requests(decl: &FuncDecl, options: &Options) -> String {
    let mut text = match options.stack_protector_of(decl) {
        StackProtector::Off | StackProtector::Explicit => String::new(),
        StackProtector::Buffers => {
            format!(" ssp \"stack-protector-buffer-size\"=\"{}\"", options.smallest_buffer())
        }
        StackProtector::Strong => " sspstrong".into(),
        StackProtector::All => " sspreq".into(),
    };
    let attributes = [
        (decl.flags.contains(FuncFlags::NO_BUILTIN), r#" "no-builtins""#),
        (options.stack_probes, r#" "probe-stack"="inline-asm""#),
        (options.frame_pointers, r#" "frame-pointer"="all""#),
        (options.no_sibling_calls, r#" "disable-tail-calls"="true""#),
    ];
    text.extend(attributes.iter().filter(|it| it.0).map(|it| it.1));
    text += &section(" ", Section::Text, &decl.name, options);
    text.extend((decl.align > 1).then(|| format!(" align {}", decl.align)));
    text
}

fn module_flags(out: &mut String, decls: &Declarations, options: &Options) {
    let is_interposable = decls.funcs.values().any(|it| it.flags.contains(FuncFlags::INTERPOSABLE));
    // Each number says how LLVM merges the flag with another module's.
    let flags = [
        (is_interposable, 1, "SemanticInterposition"),
        (options.branch_tracking, 8, "cf-protection-branch"),
        (options.shadow_stack, 8, "cf-protection-return"),
    ];
    let mut numbers = Vec::new();
    for (_, merging, name) in flags.into_iter().filter(|it| it.0) {
        *out += &format!("\n!{} = !{{i32 {merging}, !\"{name}\", i32 1}}", numbers.len());
        numbers.push(format!("!{}", numbers.len()));
    }
    if !numbers.is_empty() {
        *out += &format!("\n!llvm.module.flags = !{{{}}}\n", numbers.join(", "));
    }
}

/// What follows `define` or `declare`.
fn heading(
    decls: &Declarations,
    id: FuncId,
    prototype: &Prototype,
    mut params: Vec<String>,
) -> String {
    let decl = &decls.funcs[id];
    params.extend(decl.signature.is_variadic().then(|| "...".into()));
    let attributes: String =
        ATTRIBUTES.iter().filter(|it| decl.flags.contains(it.0)).map(|it| it.1).collect();
    format!(
        "{}{} {}({}){attributes}",
        linkage(decl.linkage, decl.is_defined, visibility(decls, Symbol::Func(id))),
        prototype.result_declaration(),
        symbol_name(&decl.name),
        params.join(", ")
    )
}
