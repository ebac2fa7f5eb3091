//! A whole program or translation unit.

use bitflags::bitflags;
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use super::{FuncId, Function, GlobalId, Op, Signature, Value};
use crate::library::Contract;
use crate::source::Span;

/// Who else can see a function or global.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Linkage {
    /// Only this module.
    Internal,
    /// Other modules too.
    External,
    /// Other modules too. One of theirs may replace the definition, and without any the address
    /// is null.
    Weak,
    /// The body is only for inlining and analysis; the symbol is defined elsewhere.
    InlineOnly,
}

bitflags! {
    /// What is known or asked of a function.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct FuncFlags: u32 {
        /// It never returns.
        const NO_RETURN = 1;
        /// It may return a second time, as `setjmp` does.
        const RETURNS_TWICE = 1 << 1;
        /// It was declared `inline`.
        const INLINE_HINT = 1 << 2;
        /// It should be inlined whatever that costs.
        const ALWAYS_INLINE = 1 << 3;
        /// It must not be inlined.
        const NO_INLINE = 1 << 4;
        /// It must be kept, with its signature, even if nothing here uses it.
        const USED = 1 << 5;
        /// It runs before `main`.
        const CONSTRUCTOR = 1 << 6;
        /// It runs after `main`.
        const DESTRUCTOR = 1 << 7;
        /// It is not visible outside the executable or shared library.
        const HIDDEN = 1 << 8;
        /// It reads no memory that its caller could change.
        const READS_NOTHING = 1 << 9;
        /// It has no effect that its caller could see: no store, input or output.
        const WRITES_NOTHING = 1 << 10;
        /// It returns unless it faults: it has no endless loop, exit or assertion.
        const ALWAYS_RETURNS = 1 << 11;
        /// It was declared `static`, so its author expects this file to use it.
        const DECLARED_STATIC = 1 << 12;
        /// Its author said that it may go unused.
        const MAYBE_UNUSED = 1 << 13;
        /// Its name says nothing of what it does, and no loop of its body becomes a library call.
        const NO_BUILTIN = 1 << 20;
        /// The dynamic linker may bind calls of it to another definition.
        const INTERPOSABLE = 1 << 21;
        /// It is visible outside the shared library, which always uses its own definition.
        const PROTECTED = 1 << 22;
        /// Its frame has a canary, whatever the back end is told.
        const STACK_PROTECT = 1 << 23;
        /// Its frame has no canary, whatever the back end is told.
        const NO_STACK_PROTECT = 1 << 24;
    }
}

bitflags! {
    /// What is known or asked of a global.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct GlobalFlags: u32 {
        /// Nothing writes to it.
        const CONSTANT = 1;
        /// Each thread has its own.
        const THREAD_LOCAL = 1 << 1;
        /// It is not visible outside the executable or shared library.
        const HIDDEN = 1 << 2;
        /// It must be kept even if nothing here uses it.
        const USED = 1 << 3;
        /// It is a string literal.
        const STRING = 1 << 4;
        /// Its address never leaves a function, so only accesses by its name reach it.
        const CONFINED = 1 << 5;
        /// It is visible outside the shared library, which always uses its own definition.
        const PROTECTED = 1 << 8;
        /// It is weak and all zeros, and the linker gives it the largest size that any module does.
        const COMMON = 1 << 9;
        /// It is thread-local, and lies in the block that each thread starts with.
        const INITIAL_EXEC = 1 << 10;
    }
}

bitflags! {
    /// What the checks must know of a module's language and surroundings.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Conventions: u32 {
        /// C's defensive habits are no findings, and neither is a doubt that ran out of budget.
        const DEFENSIVE_HABITS = 1;
        /// The front end has already rejected each function that can fall off its end.
        const RETURNS_CHECKED = 1 << 1;
        /// The language has `break`, so a loop on a literal condition is an idiom.
        const LITERAL_LOOPS = 1 << 2;
        /// The C library has no buffer or function of the module, as a custom stream would give it.
        const NO_HOOKS = 1 << 7;
    }
}

/// All that callers know of a function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FuncDecl {
    /// The symbol's name, which no other function or global of the module has.
    pub name: String,
    /// Its type.
    pub signature: Signature,
    /// Who else can see it.
    pub linkage: Linkage,
    /// What is known or asked of it.
    pub flags: FuncFlags,
    /// What its author says that it does with its arguments.
    #[doc(hidden)]
    pub contract: Option<Box<Contract>>,
    /// The alignment of its address in bytes, a power of two. A back end may align it further.
    pub align: u32,
    /// Whether the module has its body.
    pub is_defined: bool,
    /// Its name in the source.
    pub span: Span,
}

impl FuncDecl {
    /// An external function with no flags.
    pub fn new(name: impl Into<String>, signature: Signature) -> FuncDecl {
        FuncDecl {
            name: name.into(),
            signature,
            linkage: Linkage::External,
            flags: FuncFlags::empty(),
            contract: None,
            align: 1,
            is_defined: false,
            span: Span::NONE,
        }
    }

    /// Whether the module's body is certainly the one that runs.
    pub fn has_final_body(&self) -> bool {
        self.is_defined
            && self.linkage != Linkage::Weak
            && !self.flags.contains(FuncFlags::INTERPOSABLE)
    }

    /// Whether it is the C library's function of its name, if there is one.
    pub fn may_be_builtin(&self) -> bool {
        !self.is_defined && !self.flags.contains(FuncFlags::NO_BUILTIN)
    }

    /// Whether something outside the module's code may call it.
    pub fn is_root(&self) -> bool {
        let kept = FuncFlags::USED | FuncFlags::CONSTRUCTOR | FuncFlags::DESTRUCTOR;
        let is_visible = matches!(self.linkage, Linkage::External | Linkage::Weak);
        self.is_defined && (is_visible || self.flags.intersects(kept))
    }
}

/// A function or a global.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub enum Symbol {
    /// A function.
    Func(FuncId),
    /// A global.
    Global(GlobalId),
}

impl Symbol {
    /// The symbol whose address `op` is.
    pub fn of(op: Op) -> Option<Symbol> {
        match op {
            Op::FuncAddr(id) => Some(Symbol::Func(id)),
            Op::GlobalAddr(id) => Some(Symbol::Global(id)),
            _ => None,
        }
    }

    /// The floating operation that gives the symbol's address.
    pub fn address(self) -> Op {
        match self {
            Symbol::Func(id) => Op::FuncAddr(id),
            Symbol::Global(id) => Op::GlobalAddr(id),
        }
    }
}

/// Eight bytes of a global that hold an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Relocation {
    /// Where they start in the global.
    pub offset: u64,
    /// Whose address they hold.
    pub target: Symbol,
    /// What is added to that address.
    pub addend: i64,
}

impl Relocation {
    /// The address of `target` plus `addend`, at `offset`.
    pub fn new(offset: u64, target: Symbol, addend: i64) -> Relocation {
        Relocation { offset, target, addend }
    }
}

/// What a global holds when the program starts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Initializer {
    /// Its first bytes. The rest are zeros.
    pub bytes: Vec<u8>,
    /// The addresses in it, by ascending offset. They may lie past the end of `bytes`.
    pub relocations: Vec<Relocation>,
}

/// A variable or constant that lives as long as the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Global {
    /// The symbol's name, which no other function or global of the module has.
    pub name: String,
    /// Its size in bytes; 0 if it is only declared and its size is unknown.
    pub size: u64,
    /// Its alignment in bytes, a power of two.
    pub align: u32,
    /// The size of an element if it is an array, so that messages can name an index; else 0.
    pub element_size: u64,
    /// Who else can see it.
    pub linkage: Linkage,
    /// What is known or asked of it.
    pub flags: GlobalFlags,
    /// Its first contents; none if it is defined elsewhere.
    pub init: Option<Initializer>,
    /// Its name in the source.
    pub span: Span,
}

impl Global {
    /// An external global that is defined elsewhere.
    pub fn new(name: impl Into<String>, size: u64, align: u32) -> Global {
        Global {
            name: name.into(),
            size,
            align,
            element_size: 0,
            linkage: Linkage::External,
            flags: GlobalFlags::empty(),
            init: None,
            span: Span::NONE,
        }
    }
}

/// All of a module but the bodies. It stays frozen while functions are worked on in parallel.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Declarations {
    /// The functions.
    pub funcs: PrimaryMap<FuncId, FuncDecl>,
    /// The globals.
    pub globals: PrimaryMap<GlobalId, Global>,
    /// The habits of the source language.
    pub conventions: Conventions,
}

impl Declarations {
    /// The symbols whose addresses the initialisers of globals hold.
    #[doc(hidden)]
    pub fn symbols_in_data(&self) -> impl Iterator<Item = Symbol> {
        let inits = self.globals.values().filter_map(|global| global.init.as_ref());
        inits.flat_map(|init| &init.relocations).map(|relocation| relocation.target)
    }

    /// The function with this name, by a linear search.
    pub fn func_named(&self, name: &str) -> Option<FuncId> {
        self.funcs.iter().find(|(_, decl)| decl.name == name).map(|(id, _)| id)
    }

    /// The name of `symbol`.
    pub fn name(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Func(id) => &self.funcs[id].name,
            Symbol::Global(id) => &self.globals[id].name,
        }
    }

    /// The function that `inst` calls, if it is a call of a known function whose type it fits.
    /// Only then do the arguments line up with the parameters.
    pub fn direct_callee(&self, func: &Function, inst: Value) -> Option<FuncId> {
        let Op::Call { callee, site } = func.op(inst) else { return None };
        let Op::FuncAddr(id) = func.op(callee) else { return None };
        (!func.call(site).is_loose || self.call_fits(func, inst, id)).then_some(id)
    }

    /// The C library's function with this name, which is declared with `signature` unless the
    /// module already has it. An internal symbol of that name gives way.
    pub fn library_function(&mut self, name: &str, signature: &Signature) -> FuncId {
        let known = self.func_named(name);
        if let Some(id) = known.filter(|&id| self.funcs[id].linkage != Linkage::Internal) {
            return id;
        }
        let funcs = self.funcs.values_mut().map(|func| &mut func.name);
        let names = funcs.chain(self.globals.values_mut().map(|global| &mut global.name));
        names.filter(|other| *other == name).for_each(|other| other.push_str(".own"));
        self.funcs.push(FuncDecl::new(name, signature.clone()))
    }

    /// Marks the calls in `func` as loose that do not fit the function that they name.
    #[doc(hidden)]
    pub fn loosen_unfitting_calls(&self, func: &mut Function) {
        for inst in func.values() {
            if let Op::Call { callee, site } = func.op(inst)
                && let Op::FuncAddr(id) = func.op(callee)
            {
                func.call_mut(site).is_loose = !self.call_fits(func, inst, id);
            }
        }
    }

    /// Whether the call `inst` has the arguments and result that `callee` is declared with.
    pub fn call_fits(&self, func: &Function, inst: Value, callee: FuncId) -> bool {
        let Op::Call { site, .. } = func.op(inst) else { return false };
        let (call, signature) = (func.call(site), &self.funcs[callee].signature);
        let named = signature.params.len();
        let has_extra = signature.is_variadic() && call.args.len() > named;
        let aggregates = call.abi().aggregates.iter().filter(|&&(at, _)| (at as usize) < named);
        (call.args.len() == named || has_extra)
            && (!signature.is_variadic() || call.abi().fixed_args.is_some())
            && call.args.iter().zip(&signature.params).all(|(&arg, &ty)| func.ty(arg) == ty)
            && func.ty(inst) == signature.result
            && call.abi().result == signature.abi.result
            && aggregates.eq(&signature.abi.aggregates)
    }
}

/// Declarations, and the bodies of the functions that are defined.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Module {
    /// All but the bodies.
    pub decls: Declarations,
    /// The bodies. A pass manager takes those out that it is working on.
    pub bodies: SecondaryMap<FuncId, Option<Box<Function>>>,
}

impl Module {
    /// An empty module.
    pub fn new() -> Module {
        Module::default()
    }

    /// Gives the function `id` its body.
    pub fn define(&mut self, id: FuncId, body: Function) {
        self.decls.funcs[id].is_defined = true;
        self.bodies[id] = Some(Box::new(body));
    }

    /// The body of the function `id`.
    pub fn body(&self, id: FuncId) -> Option<&Function> {
        self.bodies[id].as_deref()
    }

    /// Every body, in the order of declaration.
    pub fn functions(&self) -> impl Iterator<Item = (FuncId, &Function)> {
        self.bodies.iter().filter_map(|(id, body)| Some((id, body.as_deref()?)))
    }

    /// Drops the functions and globals that `keep` rejects, and numbers the rest afresh.
    /// Nothing that stays may name one that goes, and the bodies must be compact.
    pub fn retain(&mut self, keep: impl Fn(Symbol) -> bool) {
        let mut old = std::mem::take(self);
        self.decls.conventions = old.decls.conventions;
        let mut moved_funcs = vec![None; old.decls.funcs.len()];
        for (id, decl) in old.decls.funcs.into_iter().filter(|&(id, _)| keep(Symbol::Func(id))) {
            let new = self.decls.funcs.push(decl);
            self.bodies[new] = old.bodies[id].take();
            moved_funcs[id.index()] = Some(Symbol::Func(new));
        }
        let keep_global = |(id, global)| {
            keep(Symbol::Global(id)).then(|| Symbol::Global(self.decls.globals.push(global)))
        };
        let moved_globals: Vec<_> = old.decls.globals.into_iter().map(keep_global).collect();
        self.map_symbols(|symbol| {
            let moved = match symbol {
                Symbol::Func(id) => moved_funcs[id.index()],
                Symbol::Global(id) => moved_globals[id.index()],
            };
            moved.expect("a symbol that is still used is kept")
        });
    }

    /// Rewrites each mention of a function or global in bodies and initialisers.
    pub(crate) fn map_symbols(&mut self, map: impl Fn(Symbol) -> Symbol) {
        for body in self.bodies.values_mut().flatten() {
            body.map_symbols(&map);
        }
        let inits = self.decls.globals.values_mut().filter_map(|global| global.init.as_mut());
        for relocation in inits.flat_map(|init| &mut init.relocations) {
            relocation.target = map(relocation.target);
        }
    }
}
