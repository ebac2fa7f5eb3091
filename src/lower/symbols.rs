//! The module's functions, globals and strings.

use cranelift_entity::EntityRef;
use indexmap::IndexSet;
use la_arena::ArenaMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::signature::{element_size, signature};
use crate::dialect::Rules;
use crate::ir::{
    Abi, Declarations, FuncDecl, FuncFlags, FuncId, Function, Global, GlobalFlags, GlobalId,
    Initializer, Linkage, Op, Relocation, Signature, Symbol, Type,
};
use crate::sema::{self, GlobalFlags as Flags, Program, StaticData, Target, Visibility};
use crate::switches::Switch;

const FUNC_FLAGS: [(Flags, FuncFlags); 14] = [
    (Flags::NO_RETURN, FuncFlags::NO_RETURN),
    (Flags::RETURNS_TWICE, FuncFlags::RETURNS_TWICE),
    (Flags::INLINE, FuncFlags::INLINE_HINT),
    (Flags::ALWAYS_INLINE, FuncFlags::ALWAYS_INLINE),
    (Flags::NO_INLINE, FuncFlags::NO_INLINE),
    (Flags::KEEP, FuncFlags::USED),
    (Flags::CONSTRUCTOR, FuncFlags::CONSTRUCTOR),
    (Flags::DESTRUCTOR, FuncFlags::DESTRUCTOR),
    (Flags::STATIC, FuncFlags::DECLARED_STATIC),
    (Flags::MAYBE_UNUSED, FuncFlags::MAYBE_UNUSED),
    (Flags::KEEPS_LOOPS, FuncFlags::NO_BUILTIN),
    (Flags::NAMESAKE, FuncFlags::NO_BUILTIN),
    (Flags::STACK_PROTECT, FuncFlags::STACK_PROTECT),
    (Flags::NO_STACK_PROTECT, FuncFlags::NO_STACK_PROTECT),
];

const GLOBAL_FLAGS: [(Flags, GlobalFlags); 4] = [
    (Flags::READ_ONLY, GlobalFlags::CONSTANT),
    (Flags::THREAD_LOCAL, GlobalFlags::THREAD_LOCAL),
    (Flags::KEEP, GlobalFlags::USED),
    (Flags::COMMON, GlobalFlags::COMMON),
];

/// Something that a body needs and the program does not declare.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Extra {
    /// A string's bytes with their terminator, and the size of a character.
    String(Box<[u8]>, u32),
    /// A function of the C library or of the run-time support.
    Function(&'static str, Signature),
}

/// The extras of one body.
///
/// Bodies are lowered in parallel and cannot add to the module, so each numbers its own extras
/// past the module's symbols. [`Symbols::add_extras`] then gives them their real ids in order.
#[derive(Debug, Default)]
pub(super) struct Extras(IndexSet<Extra, FxBuildHasher>);

impl Extras {
    const FIRST_ID: usize = 1 << 31;

    /// The operation that gives the address of `extra`.
    pub(super) fn address(&mut self, extra: Extra) -> Op {
        let is_string = matches!(extra, Extra::String(..));
        let id = Extras::FIRST_ID + self.0.insert_full(extra).0;
        if is_string { Op::GlobalAddr(GlobalId::new(id)) } else { Op::FuncAddr(FuncId::new(id)) }
    }
}

/// Which symbol of the module stands for each of the program's.
#[derive(Debug, Default)]
pub(super) struct Symbols {
    declared: ArenaMap<sema::GlobalId, Symbol>,
    extras: FxHashMap<Extra, Symbol>,
}

impl Symbols {
    /// Declares all that the program needs, with the contents of its variables.
    pub(super) fn declare(program: &Program, rules: &Rules, decls: &mut Declarations) -> Symbols {
        let mut symbols = Symbols::default();
        let needed = || program.globals.iter().filter(|(_, it)| it.flags.contains(Flags::NEEDED));
        let definitions: ArenaMap<_, _> =
            program.functions.iter().map(|it| (it.global, it)).collect();
        // Of the globals that asm labels give one name, a definition or else the first stands for all.
        let mut owners = FxHashMap::default();
        for (id, global) in needed() {
            let owner = owners.entry(global.link_name()).or_insert(id);
            if global.flags.contains(Flags::DEFINED) {
                *owner = id;
            }
        }
        let mut aliases = Vec::new();
        for (id, global) in needed() {
            let owner = owners[global.link_name()];
            if owner != id && !global.flags.contains(Flags::DEFINED) {
                aliases.push((id, owner));
                continue;
            }
            let symbol = match function(program, rules, global, definitions.get(id).copied()) {
                Some(decl) => Symbol::Func(decls.funcs.push(decl)),
                None => Symbol::Global(decls.globals.push(variable(program, rules, global))),
            };
            symbols.declared.insert(id, symbol);
        }
        for (alias, owner) in aliases {
            symbols.declared.insert(alias, symbols.get(owner));
        }
        for (id, global) in needed() {
            if let (Some(data), Symbol::Global(id)) = (&global.data, symbols.get(id)) {
                decls.globals[id].init = Some(symbols.initializer(program, data, decls));
            }
        }
        symbols
    }

    /// The symbol for a function or variable that the program needs.
    pub(super) fn get(&self, id: sema::GlobalId) -> Symbol {
        self.declared[id]
    }

    /// Adds the extras of `body` to the module, and points `body` at them.
    pub(super) fn add_extras(
        &mut self,
        extras: Extras,
        body: &mut Function,
        decls: &mut Declarations,
    ) {
        if extras.0.is_empty() {
            return;
        }
        let added: Vec<_> = extras.0.into_iter().map(|extra| self.add(extra, decls)).collect();
        body.map_symbols(|symbol| {
            let id = match symbol {
                Symbol::Func(id) => id.index(),
                Symbol::Global(id) => id.index(),
            };
            id.checked_sub(Extras::FIRST_ID).map_or(symbol, |index| added[index])
        });
        if added.iter().any(|symbol| matches!(symbol, Symbol::Func(_))) {
            decls.loosen_unfitting_calls(body);
        }
    }

    fn add(&mut self, extra: Extra, decls: &mut Declarations) -> Symbol {
        let number = self.extras.len();
        *self.extras.entry(extra).or_insert_with_key(|extra| match extra {
            Extra::String(bytes, align) => {
                let mut string = Global::new(format!(".str.{number}"), bytes.len() as u64, *align);
                string.element_size = u64::from(*align);
                string.linkage = Linkage::Internal;
                string.flags = GlobalFlags::CONSTANT | GlobalFlags::STRING;
                string.init = Some(Initializer { bytes: bytes.to_vec(), relocations: Vec::new() });
                Symbol::Global(decls.globals.push(string))
            }
            Extra::Function(name, signature) => {
                Symbol::Func(decls.library_function(name, signature))
            }
        })
    }

    fn initializer(
        &mut self,
        program: &Program,
        data: &StaticData,
        decls: &mut Declarations,
    ) -> Initializer {
        let mut init = Initializer { bytes: data.bytes.clone(), relocations: Vec::new() };
        for &sema::Relocation { offset, target, addend } in &data.relocations {
            let target = match target {
                Target::Global(id) => self.get(id),
                Target::String(id) => self.add(string(program, id), decls),
            };
            init.relocations.push(Relocation { offset, target, addend });
        }
        init
    }
}

/// The extra for a string literal.
pub(super) fn string(program: &Program, id: sema::StringId) -> Extra {
    Extra::String(program.strings[id].bytes.clone(), program.strings[id].align)
}

fn linkage(global: &sema::Global, rules: &Rules) -> Linkage {
    // Without linkage a file is a whole program, and only `main` is called from outside.
    let is_private =
        !rules.has_linkage && global.flags.contains(Flags::DEFINED) && global.link_name() != "main";
    match global.linkage {
        sema::Linkage::Internal if global.flags.contains(Flags::DEFINED) => Linkage::Internal,
        _ if is_private => Linkage::Internal,
        _ if global.flags.intersects(Flags::WEAK | Flags::COMMON) => Linkage::Weak,
        _ => Linkage::External,
    }
}

fn visibility(global: &sema::Global, rules: &Rules) -> Visibility {
    match (global.visibility, rules.switches.visibility) {
        _ if linkage(global, rules) == Linkage::Internal => Visibility::Unspecified,
        (Visibility::Unspecified, of_unit) if global.flags.contains(Flags::DEFINED) => of_unit,
        (own, _) => own,
    }
}

/// The flags that a function's visibility and the switches give it.
fn switched_flags(global: &sema::Global, decl: &FuncDecl, rules: &Rules) -> FuncFlags {
    let switches = &rules.switches;
    // As in GCC, whoever replaces an `inline` function must keep its meaning.
    let is_interposable = switches.allows_interposition()
        && decl.is_defined
        && decl.linkage == Linkage::External
        && !global.flags.intersects(Flags::INLINE | Flags::ALWAYS_INLINE);
    let mut flags = match visibility(global, rules) {
        Visibility::Hidden => FuncFlags::HIDDEN,
        Visibility::Protected => FuncFlags::PROTECTED,
        _ if is_interposable => FuncFlags::INTERPOSABLE,
        _ => FuncFlags::empty(),
    };
    let names: &[&str] =
        if decl.is_defined { &["memcpy", "memset"] } else { &[&global.name, &decl.name] };
    flags.set(FuncFlags::NO_BUILTIN, !names.iter().all(|name| switches.is_builtin(name)));
    flags
}

fn function(
    program: &Program,
    rules: &Rules,
    global: &sema::Global,
    definition: Option<&sema::Function>,
) -> Option<FuncDecl> {
    let types = &program.types;
    let declared = types.signature(global.ty).filter(|_| types.is_function(global.ty))?;
    let parameters = definition.map_or_else(
        || declared.parameters.iter().map(|&ty| types.passed_as(ty)).collect::<Vec<_>>(),
        |it| it.parameters.iter().map(|&parameter| it.body[parameter].ty).collect(),
    );
    let takes_more = declared.is_variadic || (!declared.has_prototype && definition.is_none());
    let named = takes_more.then_some(parameters.len());
    let signature = signature(types, rules, parameters.into_iter(), declared.result, named);
    let mut decl = FuncDecl::new(global.link_name(), signature);
    decl.linkage = linkage(global, rules);
    decl.is_defined = definition.is_some();
    (decl.align, decl.span) = (global.align, global.span);
    decl.flags =
        FUNC_FLAGS.iter().filter(|it| global.flags.contains(it.0)).map(|it| it.1).collect();
    decl.flags |= purity(global, &decl);
    decl.contract = global.contract.clone().map(|contract| match decl.signature.abi.result {
        Some(_) => Box::new(contract.after_hidden_parameter()),
        None => contract,
    });
    decl.contract.take_if(|contract| contract.roles.len() != decl.signature.params.len());
    decl.flags |= switched_flags(global, &decl, rules);
    Some(decl)
}

/// What `pure` or `const` promises of a function whose body is elsewhere.
fn purity(global: &sema::Global, decl: &FuncDecl) -> FuncFlags {
    let signature = &decl.signature;
    let is_plausible = global.flags.intersects(Flags::PURE | Flags::CONST)
        && !global.flags.intersects(Flags::DEFINED | Flags::NO_RETURN | Flags::RETURNS_TWICE)
        && signature.result != Type::Void
        && signature.abi == *Abi::PLAIN;
    // `const` is often written on functions that do read through their arguments.
    let is_const = global.flags.contains(Flags::CONST) && !signature.params.contains(&Type::Ptr);
    match (is_plausible, is_const) {
        (false, _) => FuncFlags::empty(),
        (true, false) => FuncFlags::WRITES_NOTHING,
        (true, true) => FuncFlags::WRITES_NOTHING | FuncFlags::READS_NOTHING,
    }
}

fn variable(program: &Program, rules: &Rules, global: &sema::Global) -> Global {
    let size = global.data.as_ref().map(|data| data.size).or(program.types.size(global.ty));
    let mut variable = Global::new(global.link_name(), size.unwrap_or(0), global.align);
    variable.element_size = element_size(&program.types, global.ty);
    variable.linkage = linkage(global, rules);
    variable.span = global.span;
    variable.flags =
        GLOBAL_FLAGS.iter().filter(|it| global.flags.contains(it.0)).map(|it| it.1).collect();
    variable.flags.set(GlobalFlags::HIDDEN, visibility(global, rules) == Visibility::Hidden);
    variable.flags.set(GlobalFlags::PROTECTED, visibility(global, rules) == Visibility::Protected);
    let is_initial_exec =
        global.flags.contains(Flags::INITIAL_EXEC) || rules.switches.has(Switch::INITIAL_EXEC);
    variable.flags.set(
        GlobalFlags::INITIAL_EXEC,
        is_initial_exec && global.flags.contains(Flags::THREAD_LOCAL),
    );
    variable
}
