//! Globals, and LLVM's lists of symbols that need special treatment.

use std::fmt::Write;

use super::syntax::{linkage, quoted, section, symbol_name, visibility_word};
use crate::codegen::section::{Section, is_common};
use crate::codegen::x86::abi::global_alignment;
use crate::codegen::{Options, visibility};
use crate::ir::{
    Declarations, FuncFlags, GlobalFlags, GlobalId, Initializer, Linkage, Relocation, Symbol,
};

pub(super) fn globals(out: &mut String, decls: &Declarations, options: &Options) {
    if !decls.globals.is_empty() {
        out.push('\n');
    }
    decls.globals.keys().for_each(|id| define(out, decls, id, options));

    let marked = |flag| {
        let funcs = decls.funcs.values().filter(move |it| it.is_defined && it.flags.contains(flag));
        funcs.map(|decl| symbol_name(&decl.name))
    };
    for (name, flag) in
        [("global_ctors", FuncFlags::CONSTRUCTOR), ("global_dtors", FuncFlags::DESTRUCTOR)]
    {
        let entries = marked(flag).map(|name| format!("{{ i32 65535, ptr {name}, ptr null }}"));
        list(out, name, "{ i32, ptr, ptr }", entries, "");
    }
    let used = decls.globals.values().filter(|it| it.flags.contains(GlobalFlags::USED));
    let used = used.map(|global| symbol_name(&global.name)).chain(marked(FuncFlags::USED));
    list(out, "compiler.used", "ptr", used, ", section \"llvm.metadata\"");
}

fn list(
    out: &mut String,
    name: &str,
    ty: &str,
    entries: impl Iterator<Item = String>,
    suffix: &str,
) {
    let entries: Vec<_> = entries.map(|entry| format!("{ty} {entry}")).collect();
    if !entries.is_empty() {
        let (count, entries) = (entries.len(), entries.join(", "));
        _ = writeln!(out, "@llvm.{name} = appending global [{count} x {ty}] [{entries}]{suffix}");
    }
}

fn define(out: &mut String, decls: &Declarations, id: GlobalId, options: &Options) {
    let (global, visibility) = (&decls.globals[id], visibility(decls, Symbol::Global(id)));
    let has = |flag| global.flags.contains(flag);
    let word = |is_there, word| if is_there { word } else { "" };
    let (contents, section) = match &global.init {
        Some(init) => (
            contents(decls, global.size, init),
            section(", ", Section::of(global, init), &global.name, options),
        ),
        None => (format!("[{} x i8]", global.size), String::new()),
    };
    let (name, align) = (symbol_name(&global.name), global_alignment(global));
    if is_common(global) {
        let visibility = visibility_word(visibility);
        _ = writeln!(out, "{name} = common {visibility}global {contents}, align {align}");
        return;
    }
    let model =
        if has(GlobalFlags::INITIAL_EXEC) { "thread_local(initialexec) " } else { "thread_local " };
    _ = writeln!(
        out,
        "{name} = {}{}{}{} {contents}{section}, align {align}",
        word(global.init.is_none() && global.linkage != Linkage::Weak, "external "),
        linkage(global.linkage, global.init.is_some(), visibility),
        word(has(GlobalFlags::THREAD_LOCAL), model),
        if has(GlobalFlags::CONSTANT) { "constant" } else { "global" },
    );
}

/// The type and value of a global: its bytes, in a packed struct if addresses lie among them.
fn contents(decls: &Declarations, size: u64, init: &Initializer) -> String {
    let mut fields = Vec::new();
    let mut position = 0;
    for &Relocation { offset, target, addend } in &init.relocations {
        fields.extend(bytes(init, position, offset));
        let name = symbol_name(decls.name(target));
        let address = match addend {
            0 => name,
            _ => format!("getelementptr (i8, ptr {name}, i64 {addend})"),
        };
        fields.push(("ptr".into(), address));
        position = offset + 8;
    }
    fields.extend(bytes(init, position, size));
    let values: Vec<_> = fields.iter().map(|(ty, value)| format!("{ty} {value}")).collect();
    if let [value] = &values[..] {
        return value.clone();
    }
    let types: Vec<_> = fields.iter().map(|(ty, _)| ty.as_str()).collect();
    format!("<{{ {} }}> <{{ {} }}>", types.join(", "), values.join(", "))
}

/// The fields for the bytes from `start` up to `end`.
fn bytes(init: &Initializer, start: u64, end: u64) -> impl Iterator<Item = (String, String)> {
    let clamp = |offset: u64| init.bytes.len().min(offset as usize);
    let given = &init.bytes[clamp(start)..clamp(end)];
    let given = if given.iter().all(|&byte| byte == 0) { &[] } else { given };
    let parts = [
        (given.len() as u64, format!("c{}", quoted(given))),
        (end - start - given.len() as u64, "zeroinitializer".into()),
    ];
    parts
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, value)| (format!("[{count} x i8]"), value))
}
