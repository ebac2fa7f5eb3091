//! Joins the modules of several source files into one program.

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Declarations, FuncId, GlobalFlags, GlobalId, Linkage, Module, Symbol};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;

/// Joins `modules`. A name with external linkage means one thing in all of them; internal
/// symbols whose names clash get a number. What none of them defines stays a declaration.
///
/// # Errors
///
/// If two modules define one name, or one has it as a function and another as a variable.
pub fn link(mut modules: Vec<Module>) -> Result<Module, Vec<Diagnostic>> {
    if modules.len() <= 1 {
        return Ok(modules.pop().unwrap_or_default());
    }
    let all =
        modules.iter().flat_map(|module| symbols(&module.decls).map(|it| view(&module.decls, it)));
    let external = all.filter(|symbol| symbol.linkage != Linkage::Internal);
    let mut linker = Linker {
        taken: external.map(|symbol| symbol.name.to_owned()).collect(),
        ..Linker::default()
    };
    linker.linked.decls.conventions = modules[0].decls.conventions;
    modules.into_iter().for_each(|module| linker.add(module));
    if !linker.errors.is_empty() {
        return Err(linker.errors);
    }
    let Module { decls, bodies } = &mut linker.linked;
    crate::library::rule_out_hooks(decls, false);
    bodies.values_mut().flatten().for_each(|body| decls.loosen_unfitting_calls(body));
    Ok(linker.linked)
}

/// What functions and globals have in common.
struct View<'a> {
    name: &'a str,
    linkage: Linkage,
    is_defined: bool,
    /// Its size, if it is a common variable.
    common_size: Option<u64>,
    span: Span,
}

impl View<'_> {
    /// Of two symbols with one name, the stronger stays.
    fn strength(&self) -> u8 {
        match (self.is_defined, self.linkage) {
            (false, Linkage::Weak) => 0,
            (false, _) => 1,
            (true, Linkage::InlineOnly) => 2,
            (true, Linkage::Weak) => 3,
            (true, _) => STRONGEST,
        }
    }
}

const STRONGEST: u8 = 4;

fn symbols(decls: &Declarations) -> impl Iterator<Item = Symbol> + use<> {
    let funcs = (0..decls.funcs.len()).map(|index| Symbol::Func(FuncId::new(index)));
    funcs.chain((0..decls.globals.len()).map(|index| Symbol::Global(GlobalId::new(index))))
}

fn view(decls: &Declarations, symbol: Symbol) -> View<'_> {
    let (linkage, is_defined, span) = match symbol {
        Symbol::Func(id) => {
            (decls.funcs[id].linkage, decls.funcs[id].is_defined, decls.funcs[id].span)
        }
        Symbol::Global(id) => {
            let global = &decls.globals[id];
            (global.linkage, global.init.is_some(), global.span)
        }
    };
    let common_size = match symbol {
        Symbol::Global(id) if decls.globals[id].flags.contains(GlobalFlags::COMMON) => {
            Some(decls.globals[id].size)
        }
        _ => None,
    };
    View { name: decls.name(symbol), linkage, is_defined, common_size, span }
}

#[derive(Default)]
struct Linker {
    linked: Module,
    shared: FxHashMap<String, Symbol>,
    /// The names that an internal symbol cannot have.
    taken: FxHashSet<String>,
    renamed: usize,
    errors: Vec<Diagnostic>,
}

impl Linker {
    fn add(&mut self, mut module: Module) {
        let places: FxHashMap<Symbol, (Symbol, bool)> = symbols(&module.decls)
            .map(|symbol| (symbol, self.place(&mut module.decls, symbol)))
            .collect();
        module.map_symbols(|symbol| places[&symbol].0);
        for symbol in symbols(&module.decls) {
            match (symbol, places[&symbol]) {
                (Symbol::Func(old), (Symbol::Func(new), true)) => {
                    let decl = &mut self.linked.decls.funcs[new];
                    let weaker = std::mem::replace(decl, module.decls.funcs[old].clone());
                    if decl.contract.is_none() && decl.signature == weaker.signature {
                        decl.contract = weaker.contract;
                    }
                    self.linked.bodies[new] = module.bodies[old].take();
                }
                (Symbol::Global(old), (Symbol::Global(new), true)) => {
                    self.linked.decls.globals[new] = module.decls.globals[old].clone();
                }
                _ => {}
            }
        }
    }

    /// The symbol of the program that `symbol` becomes, and whether it provides that one.
    fn place(&mut self, decls: &mut Declarations, symbol: Symbol) -> (Symbol, bool) {
        let ours = view(decls, symbol);
        if ours.linkage == Linkage::Internal {
            self.rename_if_taken(match symbol {
                Symbol::Func(id) => &mut decls.funcs[id].name,
                Symbol::Global(id) => &mut decls.globals[id].name,
            });
            return (self.reserve(decls, symbol), true);
        }
        let Some(&known) = self.shared.get(ours.name) else {
            let new = self.reserve(decls, symbol);
            self.shared.insert(ours.name.to_owned(), new);
            return (new, true);
        };
        let theirs = view(&self.linked.decls, known);
        let problem = if std::mem::discriminant(&symbol) != std::mem::discriminant(&known) {
            "is a function in one file and a variable in another"
        } else if ours.strength() == STRONGEST && theirs.strength() == STRONGEST {
            "is defined in two files"
        } else {
            return (
                known,
                (ours.strength(), ours.common_size) > (theirs.strength(), theirs.common_size),
            );
        };
        let error =
            Diagnostic::error(Code::Redeclared, ours.span, format!("`{}` {problem}", ours.name));
        self.errors.push(error.with_label(theirs.span, "the other one is here"));
        (self.reserve(decls, symbol), false)
    }

    fn reserve(&mut self, decls: &Declarations, symbol: Symbol) -> Symbol {
        match symbol {
            Symbol::Func(id) => Symbol::Func(self.linked.decls.funcs.push(decls.funcs[id].clone())),
            Symbol::Global(id) => {
                Symbol::Global(self.linked.decls.globals.push(decls.globals[id].clone()))
            }
        }
    }

    fn rename_if_taken(&mut self, name: &mut String) {
        let stem = name.len();
        while !self.taken.insert(name.clone()) {
            self.renamed += 1;
            *name = format!("{}.{}", &name[..stem], self.renamed);
        }
    }
}
