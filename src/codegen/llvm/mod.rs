//! Writes a module as LLVM IR, in the text format of LLVM 19, for x86-64 Linux.

mod call;
mod data;
mod function;
mod instruction;
mod syntax;

use std::collections::BTreeSet;

use self::call::Prototype;
use self::function::Writer;
use self::syntax::{linkage, symbol_name};
use crate::ir::{FuncDecl, FuncFlags, Linkage, Module};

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
pub(super) fn print(module: Module) -> String {
    let Module { mut decls, mut bodies } = module;
    syntax::rename_private_symbols(&mut decls);
    let mut out = String::from(TARGET);
    data::globals(&mut out, &decls);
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
                let heading = heading(decl, &prototype, params);
                let align =
                    if decl.align > 1 { format!(" align {}", decl.align) } else { String::new() };
                out += &format!("define {heading} nobuiltin uwtable{align} {{\n{body}}}\n");
            }
            None => {
                let params = prototype.parts().map(|part| part.declaration()).collect();
                out += &format!("declare {}\n", heading(decl, &prototype, params));
            }
        }
    }
    out.extend(intrinsics.into_iter().map(|declaration| format!("\ndeclare {declaration}\n")));
    out
}

/// What follows `define` or `declare`.
fn heading(decl: &FuncDecl, prototype: &Prototype, mut params: Vec<String>) -> String {
    params.extend(decl.signature.is_variadic().then(|| "...".into()));
    let is_hidden = decl.flags.contains(FuncFlags::HIDDEN) && decl.linkage != Linkage::Internal;
    let attributes: String =
        ATTRIBUTES.iter().filter(|it| decl.flags.contains(it.0)).map(|it| it.1).collect();
    format!(
        "{}{} {}({}){attributes}",
        linkage(decl.linkage, decl.is_defined, is_hidden),
        prototype.result_declaration(),
        symbol_name(&decl.name),
        params.join(", ")
    )
}
